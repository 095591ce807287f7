"""What becomes of a file's earlier content when its path is read again.

It goes only if the new content holds every one of its rows. If the new content is a correction, the
earlier one is kept as replaced. A name that was reused for other data, like latest.rnx, leaves
both to count.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from ...solve.antennas import Whereabouts, antennas
from ...storage.catalog import records
from ...storage.layers import OBSERVED
from ..running.run import Run
from .comparing import Comparison, StoredPiece, Succession, compare_versions
from .product_versions import keep_what_is_not_replaced

Row = dict[str, Any]

_SLACK_NS = 60 * 10**9
_LEAST_KEPT_SHARE = 0.95  # of the time: a correction may cut out a few bad epochs

# The inputs of the paths that have both earlier and new contents. A missing piece has no part.
_VERSIONS = f"""
    with versions as (
        select *, serial >= $1 as is_new from store.inputs where len(pieces) + len(products) > 0
        window same_path as (partition by path)
        qualify bool_or(is_new) over same_path and not bool_and(is_new) over same_path
    ),
    known as (
        select pieces.*, part from store.pieces
        join store.units on layer = '{OBSERVED.name}' and tag = piece
        union all by name select * exclude (path) from store.missing_pieces
    ),
    of_pieces as (
        select serial, list(known order by piece) as pieces
        from (select serial, unnest(pieces) as piece from versions) join known using (piece)
        group by serial
    )
    select serial, path, member, sha256, version, replaced_by, outcome, is_new,
        coalesce(of_pieces.pieces, []) as pieces,
        array(select p from store.products as p where list_contains(v.products, p.product))
            as products,
        array(select product from store.missing_products where list_contains(v.products, product))
            as missing_products
    from versions as v left join of_pieces using (serial) order by serial
"""


def settle_versions(run: Run, first_new_serial: int) -> None:
    draft, earlier, new_inputs = run.draft, [], defaultdict(list)
    for row in records(draft.db, _VERSIONS, first_new_serial):
        (new_inputs[row["path"]] if row["is_new"] else earlier).append(row)
    tasks = {
        (old["serial"], task.piece.unit.tag): task
        for old in earlier
        for task in _comparisons(run, old, new_inputs[old["path"]])
    }
    compared = dict(run.jobs("Comparing versions", compare_versions, list({*tasks.values()})))
    successions = {key: compared[task] for key, task in tasks.items()}

    gone, replaced = [], []
    for old in earlier:
        new = new_inputs[old["path"]]
        whole = [row for row in new if row["outcome"] == "read"]
        is_reread = any((n["sha256"], n["member"]) == (old["sha256"], old["member"]) for n in new)
        found = [successions.get((old["serial"], p["piece"])) for p in _changed_pieces(old, new)]
        if (old["products"] or old["missing_products"]) and not is_reread:
            keep_what_is_not_replaced(draft, old, [p for row in whole for p in row["products"]])
        elif all(each and each.hold_every_row for each in found):
            gone.append({"serial": old["serial"]})
        elif not old["replaced_by"] and (is_reread or _is_corrected(old["pieces"], whole, found)):
            replaced.append((new[0]["version"], old["serial"]))
    draft.delete("inputs", gone)
    for version, serial in replaced:
        draft.db.execute(
            "update store.inputs set replaced_by = ? where serial = ?", [version, serial]
        )
    # What a version that went had replaced, its successor now replaces.
    draft.db.execute(
        """update store.inputs set replaced_by = new.version
        from (select distinct path, version from store.inputs where serial >= ?) as new
        where inputs.path = new.path and replaced_by not in (select version from store.inputs)""",
        [first_new_serial],
    )


def _changed_pieces(old: Row, new_inputs: list[Row]) -> list[Row]:
    names = {piece["piece"] for row in new_inputs for piece in row["pieces"]}
    return [piece for piece in old["pieces"] if piece["piece"] not in names]


def _comparisons(run: Run, old: Row, new_inputs: list[Row]) -> Iterator[Comparison]:
    """One for each earlier piece that can be read, and that a new one may hold."""
    for piece in _changed_pieces(old, new_inputs):
        rivals = tuple(
            StoredPiece.of(rival)
            for row in new_inputs
            for rival in row["pieces"]
            if rival["day"] == piece["day"] and _may_hold(rival, piece)
        )
        if rivals and piece["part"]:
            yield Comparison(run.draft.root, StoredPiece.of(piece), rivals)


def _may_hold(new: Row, old: Row) -> bool:
    names = ("station", "marker", "value_sum")
    return any(new[name] == old[name] for name in names) or _is_same_receiver(old, new)


def _is_corrected(old: list[Row], new_inputs: list[Row], found: list[Succession | None]) -> bool:
    """The same values under another header or other time tags, or nearly all the same times."""
    if _value_sum(old) and any(_value_sum(old) == _value_sum(row["pieces"]) for row in new_inputs):
        return True
    new = [piece for row in new_inputs for piece in row["pieces"]]
    subjects = {(piece["station"], span["system"]) for piece in old for span in piece["spans"]}
    return not any(each and each.are_an_extract for each in found) and all(
        _is_covered([piece for piece in old if piece["station"] == station], new, system)
        for station, system in subjects
    )


def _value_sum(pieces: list[Row]) -> int:
    return sum(piece["value_sum"] or 0 for piece in pieces)


def _is_covered(old: list[Row], new: list[Row], system: str) -> bool:
    interval_s = min(piece["interval_s"] for piece in old)
    rivals = [p for p in new if p["interval_s"] <= interval_s and _is_same_receiver(old[0], p)]
    before, after = (
        [span for piece in pieces for span in piece["spans"] if span["system"] == system]
        for pieces in (old, rivals)
    )
    kept_ns = sum(_covered_ns(a, [b for b in after if b["dual"] >= a["dual"]]) for a in before)
    whole_ns = sum(span["end_ns"] - span["start_ns"] for span in before)
    return (
        kept_ns > 0
        and kept_ns >= _LEAST_KEPT_SHARE * whole_ns - _SLACK_NS
        and not _has_moved_on(before, after)
    )


def _covered_ns(span: Row, others: list[Row]) -> int:
    """How much of a span the others cover. Time that several cover counts once."""
    total_ns, reached_ns = 0, span["start_ns"]
    for other in sorted(others, key=lambda other: other["start_ns"]):
        end_ns = min(other["end_ns"], span["end_ns"])
        total_ns += max(end_ns - max(other["start_ns"], reached_ns), 0)
        reached_ns = max(reached_ns, end_ns)
    return total_ns


def _has_moved_on(before: list[Row], after: list[Row]) -> bool:
    """A window that rolls forward drops its oldest epochs, and those are not wrong."""
    return all(
        edge(span[name] for span in after) > edge(span[name] for span in before) + _SLACK_NS
        for edge, name in ((min, "start_ns"), (max, "end_ns"))
    )


def _is_same_receiver(a: Row, b: Row) -> bool:
    """By the position, since a marker may have been corrected, or else by the code."""
    if len({a["receiver_serial"], b["receiver_serial"]} - {""}) > 1:
        return False
    if not (a["position_m"] and b["position_m"]):
        return a["station"] == b["station"]
    places = [Whereabouts.from_header(tuple(p["position_m"]), p["day"]) for p in (a, b)]
    return len(antennas(places)) == 1
