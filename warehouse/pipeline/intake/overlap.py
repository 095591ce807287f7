"""Keeping `store.winners`: where files cover the same time, the piece that counts."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from ...solve.overlaps import Offer, Winner, choose, contested_pieces, usable_times_ns
from ...storage.draft import Draft
from ...storage.layers import OBSERVED, Unit, digest, part_path
from ...storage.parquet import scan_unit
from ...storage.parts import stored_units
from ..running.run import Run

# A piece is superseded if every file that held it has since been read whole, with other content
# for the same day.
_OFFERS = """
    with versions as (
        select * from (select path, sha256, serial, outcome, unnest(pieces) as piece
            from store.inputs) join store.pieces using (piece)
        where day in (select unnest($1::date[]))
    ),
    judged as (
        select piece, coalesce(sha256 != arg_max(sha256, serial) filter (outcome = 'read')
            over (partition by path, day), false) as overwritten
        from versions
    ),
    superseded as (select piece from judged group by piece having bool_and(overwritten))
    select station, day, span.system, span.start_ns, span.end_ns, piece, span.dual, interval_s,
        rinex_version, piece in (from superseded)
    from (select *, unnest(spans) as span from store.pieces
        where not held and day in (select unnest($1::date[])))
    order by all
"""


@dataclass(frozen=True)
class ContestTask:
    root: Path
    unit: Unit
    offers: list[Offer]
    parts: dict[str, str]  # of the pieces that must be read

    def __str__(self) -> str:
        return f"the files of {self.unit}"

    @property
    def reads(self) -> list[str]:
        station, year = self.unit.station, self.unit.day.year
        return [part_path("observations", station, year, part) for part in self.parts.values()]


def choose_winners(run: Run, days: set[date]) -> set[date]:
    """Decide again the station-days whose offers changed. Workers read those that overlap."""
    draft = run.draft
    offers = _offers(draft, days)
    basis = {unit: digest(of_unit) for unit, of_unit in offers.items()}
    decided = draft.db.execute(
        """select distinct station, day, basis from store.winners
        where day in (select unnest(?::date[]))""",
        [list(days)],
    )
    before = {Unit(station, day): name for station, day, name in decided.fetchall()}
    stale = [unit for unit in before if before[unit] != basis.get(unit, "")]
    draft.delete("winners", [{"station": unit.station, "day": unit.day} for unit in stale])

    stored = stored_units(draft, OBSERVED, days)
    tasks = [
        ContestTask(
            draft.root,
            unit,
            of_unit,
            {piece: stored[unit._replace(tag=piece)].part for piece in contested_pieces(of_unit)},
        )
        for unit, of_unit in offers.items()
        if before.get(unit) != basis[unit]
    ]
    results = [(task, settle_contest(task)) for task in tasks if not task.parts]
    results += run.jobs("Comparing files", settle_contest, [task for task in tasks if task.parts])
    rows = [
        {"station": task.unit.station, "day": task.unit.day, "basis": basis[task.unit]}
        | winner._asdict()
        for task, winners in results
        for winner in winners
    ]
    draft.insert("winners", rows)
    return days


def _offers(draft: Draft, days: Collection[date]) -> dict[Unit, list[Offer]]:
    offers = defaultdict(list)
    for station, day, *offer in draft.db.execute(_OFFERS, [list(days)]).fetchall():
        offers[Unit(station, day)].append(Offer(*offer))
    return offers


def settle_contest(task: ContestTask) -> list[Winner]:
    times_ns = {}
    for piece, part in task.parts.items():
        rows = scan_unit(task.root, OBSERVED, "observations", task.unit._replace(tag=piece), part)
        for system, of_system in usable_times_ns(rows.collect()).items():
            times_ns[piece, system] = of_system
    return choose(task.offers, times_ns)
