"""Where two receivers record at the same times under one code, one of them is held back.

Antennas a few metres apart can't be told by their positions, and receivers come with a default
marker. Headers that differ prove nothing, since converters fill them as they like, so the phases
decide. The serial numbers do only where the files have no phases in common.
"""

from collections import defaultdict
from typing import Any

from ...storage.catalog import records
from ...storage.layers import OBSERVED
from ..running.run import Run
from .comparing import Comparison, StoredPiece, compare_recordings

Row = dict[str, Any]

# Each piece with every better one that has another header, and shares ten epochs' time with it.
# The best has two frequencies, and comes from the receiver that has observed longest.
_RIVALS = f"""
    with described as (
        select piece, station, day, interval_s, epochs, receiver_serial,
            (marker, receiver, receiver_serial, position_m) as header,
            list_bool_or([span.dual for span in spans]) as dual,
            list_min([span.start_ns for span in spans]) as start_ns,
            list_max([span.end_ns for span in spans]) as end_ns,
            sum(round(epochs * interval_s)::bigint)
                over (partition by station, marker, receiver, receiver_serial) as observed_s
        from store.pieces where piece not in (select unnest($1::varchar[]))
        window same_day as (partition by station, day)
        qualify min(hash(header)) over same_day != max(hash(header)) over same_day
    ),
    ranked as (
        select described.*, part,
            row_number() over (order by not dual, -observed_s, header, -epochs, piece) as place
        from described join store.units on layer = '{OBSERVED.name}' and tag = piece
    )
    select station, day, worse.piece, worse.part, better.piece as other_piece,
        better.part as other_part,
        nullif(worse.receiver_serial, '') != nullif(better.receiver_serial, '') as serials_differ
    from ranked as worse join ranked as better using (station, day)
    where better.place < worse.place and hash(better.header) != hash(worse.header)
        and least(worse.end_ns, better.end_ns) - greatest(worse.start_ns, better.start_ns)
            >= 10e9 * greatest(worse.interval_s, better.interval_s)
    order by worse.place, better.place
"""


def second_receivers(run: Run, held: list[str]) -> list[str]:
    """The pieces to hold back, beside those that are `held` already."""
    pairs = records(run.draft.db, _RIVALS, held)
    is_same, rivals = _same_recordings(run, pairs), defaultdict(set)
    for pair in pairs:
        verdict = is_same[_names(pair)]
        if pair["serials_differ"] if verdict is None else not verdict:
            rivals[pair["piece"]].add(pair["other_piece"])
    losers: set[str] = set()
    for piece, better in rivals.items():
        if better - losers:
            losers.add(piece)
    return sorted(losers)


def _names(pair: Row) -> frozenset[str]:
    return frozenset((pair["piece"], pair["other_piece"]))


def _same_recordings(run: Run, pairs: list[Row]) -> dict[frozenset[str], bool | None]:
    """Each pair is compared once."""
    draft = run.draft
    compared = records(draft.db, "from store.comparisons")
    known = {_names(row): row["same_recording"] for row in compared}
    tasks = {}
    for pair in pairs:
        if _names(pair) not in known:
            other = StoredPiece.of(
                pair | {"piece": pair["other_piece"], "part": pair["other_part"]}
            )
            tasks[Comparison(draft.root, StoredPiece.of(pair), (other,))] = pair
    for task, is_same in run.jobs("Comparing receivers", compare_recordings, list(tasks)):
        known[_names(tasks[task])] = is_same
    rows = [
        {"piece": p["piece"], "other_piece": p["other_piece"], "same_recording": known[_names(p)]}
        for p in pairs
    ]
    draft.refill("comparisons", rows)
    return known
