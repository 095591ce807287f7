"""Where one code names several antennas, all but one are held back.

Pooling them would give gradients over baselines that do not exist. Headers can be wrong either
way, so where they differ in marker or position, the code observations say where each file is from.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from itertools import groupby
from typing import Any

from ...solve.antennas import Position, Whereabouts, antennas, main_antenna
from ...storage.catalog import records
from ..running.failures import Failure
from ..running.run import Run
from ..stages.station_job import locate_station
from ..stages.stations import lone_piece_tasks
from .second_receivers import second_receivers

Row = dict[str, Any]

# The headers of each station that has several, real data first. Each names the piece that is best
# to locate it by: one with orbits, and long, though six hours are as good as a day.
_HEADERS = """
    with orbit_days as (
        select distinct simulated, true as has_orbits,
            unnest(generate_series(first_time::date, last_time::date, interval 1 day))::date as day
        from store.products where contents in ('kepler', 'precise')
    )
    select station, simulated, marker, position_m, min(day) as first_day,
        list(distinct day) as days, list(piece) as pieces,
        min((has_orbits is null, -least(epochs * interval_s, 21600), day, piece)) as best
    from store.pieces left join orbit_days using (simulated, day)
    where piece not in (select unnest($1::varchar[]))
    group by station, simulated, marker, position_m
    qualify count(*) over (partition by station) > 1
    order by station, simulated, min(list_min([span.start_ns for span in spans])),
        position_m, marker
"""
_REPLACED = """
    select piece from (select unnest(pieces) as piece, replaced_by from store.inputs)
    group by piece having count(replaced_by) = count(*)
"""


@dataclass(frozen=True)
class _Claim:
    """Files whose headers agree on a marker and a place."""

    header: Whereabouts | None
    days: set[date]
    pieces: list[str]
    best_piece: str


def hold_pieces(run: Run, user_positions: Mapping[str, Position]) -> None:
    """Mark the pieces that do not count, each with the reason."""
    db = run.draft.db
    held = {piece: "replaced" for (piece,) in db.execute(_REPLACED).fetchall()}
    held |= dict.fromkeys(_second_sites(run, list(held), user_positions), "site")
    held |= dict.fromkeys(second_receivers(run, list(held)), "receiver")
    db.execute("update store.pieces set held = false, held_for = null where held")
    db.execute(
        """update store.pieces set held = true, held_for = given.reason
        from (select unnest(?::varchar[]) as piece, unnest(?::varchar[]) as reason) as given
        where pieces.piece = given.piece""",
        [list(held), list(held.values())],
    )


def _second_sites(
    run: Run, replaced: list[str], user_positions: Mapping[str, Position]
) -> list[str]:
    held, claims = [], {}
    found = records(run.draft.db, _HEADERS, replaced)
    for station, rows in groupby(found, lambda row: row["station"]):
        headers = list(rows)
        # Real data always keeps its code.
        kept = [row for row in headers if row["simulated"] == headers[0]["simulated"]]
        held += [piece for row in headers[len(kept) :] for piece in row["pieces"]]
        if len(of_station := _claims(kept)) > 1:
            claims[station] = of_station
    fixes = _code_positions(run, [claim.best_piece for each in claims.values() for claim in each])
    for station, of_station in claims.items():
        held += _pieces_elsewhere(of_station, fixes, user_positions.get(station))
    return held


def _claims(headers: list[Row]) -> list[_Claim]:
    """In the order of their first observations."""
    groups = []
    for marker in dict.fromkeys(row["marker"] for row in headers):
        named = [row for row in headers if row["marker"] == marker]
        placed = [row for row in named if row["position_m"]]
        groups += [[placed[n] for n in group] for group in antennas(list(map(_stated, placed)))]
        groups += [[row] for row in named if not row["position_m"]]
    return [
        _Claim(
            header=_stated(group[0]) if group[0]["position_m"] else None,
            days={day for row in group for day in row["days"]},
            pieces=[piece for row in group for piece in row["pieces"]],
            best_piece=min(row["best"] for row in group)[-1],
        )
        for group in sorted(groups, key=lambda group: headers.index(group[0]))
    ]


def _stated(header: Row) -> Whereabouts:
    return Whereabouts.from_header(tuple(header["position_m"]), header["first_day"])


def _pieces_elsewhere(
    claims: list[_Claim], fixes: Mapping[str, Whereabouts], user_position_m: Position | None
) -> list[str]:
    """Files that nothing places are taken to be the main antenna's."""
    placed = [(c, place) for c in claims if (place := fixes.get(c.best_piece, c.header))]
    if not placed:
        return []
    main = main_antenna([p for _, p in placed], [c.days for c, _ in placed], user_position_m)
    return [piece for n, (claim, _) in enumerate(placed) if n not in main for piece in claim.pieces]


def _code_positions(run: Run, pieces: list[str]) -> dict[str, Whereabouts]:
    """Each piece is located once, and again when its orbits change."""
    tasks = lone_piece_tasks(run, pieces)
    known = {row["hash"]: row for row in records(run.draft.db, "from store.fixes")}
    pending = [task for task in tasks.values() if task.hash not in known]
    for task, fix in run.attempts("Locating antennas", locate_station, pending):
        if not isinstance(fix, Failure):  # the day's own solution will report it
            known[task.hash] = {"hash": task.hash, **fix}
    rows = {piece: known[task.hash] for piece, task in tasks.items() if task.hash in known}
    run.draft.refill("fixes", list(rows.values()))
    return {
        piece: Whereabouts.from_code(tuple(row["position_m"]), row["sigma_m"])
        for piece, row in rows.items()
        if row["position_m"]
    }
