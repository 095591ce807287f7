"""Whether a warehouse still gives a report, and what changed if it does not."""

import json
import re
from contextlib import closing
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import zip_longest
from pathlib import Path
from typing import Any

from ...warehouse.errors import WarehouseError
from ..data.source import Snapshot
from .document import Printer, render
from .record import Printed, differ_by_rounding, without_numbers
from .request import Request

_MOST_CAUSES = 20
_MOST_IN_A_SECTION = 2
# One table more or less renumbers all that follow it.
_NUMBERING = re.compile(r"^(Table|Figure) \d+\. ")


@dataclass(frozen=True)
class Verification:
    holds: bool
    lines: list[str]


def verify_report(warehouse: Path, file: Path, almanac: Path | None = None) -> Verification:
    """Works the report out again, without its pictures, and compares what is printed."""
    then = Printed.of(file.read_text(encoding="utf-8", errors="replace"))
    record, request = _recorded(then, file, almanac)
    if record["printed"] != then.digest:
        return Verification(False, [f"{file} was edited after it was written."])
    with closing(Snapshot(warehouse)) as source:
        now = Printed.of(render(source, request, Printer(source, draws=False)))
    causes = _causes(record["manifest"], json.loads(now.record or "")["manifest"])
    # Where something has changed, a count that moves by one is no rounding.
    changes = _changes(then, now, allow_rounding=not causes)
    if not changes:
        harmless = ["None of this has changed its figures:", *causes] if causes else []
        return Verification(True, [f"The warehouse still gives {file}.", *harmless])
    unlisted = (
        "Its inputs, settings and reviews are the same. The cause may be a station's position, its "
        "data of other days, or a load that has not finished."
    )
    why = ["The causes:", *causes] if causes else [unlisted]
    return Verification(
        False, [f"The warehouse no longer gives {file}.", *why, "What changed:", *changes]
    )


def _recorded(then: Printed, file: Path, almanac: Path | None) -> tuple[dict[str, Any], Request]:
    if then.record is None:
        raise WarehouseError(
            f"{file} holds no record of how it was made. Give the HTML file that `ionograd report` "
            "wrote. Those of release 0.2.0 and earlier have no record, and must be written again."
        )
    try:
        given = json.loads(then.record)
        record = {"printed": given["printed"], "manifest": [*map(str, given["manifest"])]}
        name = (given["request"]["question"] or {}).get("almanac")
        almanac = name and (almanac or file.parent / Path(name).name)
        if almanac and not almanac.is_file():
            raise WarehouseError(f"The report was made with the almanac {name}. Give --almanac.")
        return record, Request.from_record(given["request"], almanac)
    except (AttributeError, KeyError, TypeError, ValueError):
        raise WarehouseError(
            f"The record in {file} is damaged, or from a later release. Use the original file, "
            "and the release that it names."
        ) from None


def _causes(then: list[str], now: list[str]) -> list[str]:
    were, are = set(then), set(now)
    causes = [f"  Gone: {entry}" for entry in then if entry not in are]
    causes += [f"  New: {entry}" for entry in now if entry not in were]
    more = len(causes) - _MOST_CAUSES
    return causes[:_MOST_CAUSES] + [f"  and {more:,} more"] * (more > 0)


def _changes(then: Printed, now: Printed, *, allow_rounding: bool) -> list[str]:
    lines = []
    for section in then.passages | now.passages:
        if section == "provenance":  # it has the date of writing, and the manifest
            continue
        old, new = (
            [_NUMBERING.sub("", passage) for passage in each.passages.get(section, [])]
            for each in (then, now)
        )
        changed = [
            pair
            for pair in _aligned(old, new)
            if pair[0] != pair[1] and not (allow_rounding and differ_by_rounding(*pair))
        ]
        if changed:
            title = (old or new)[0] if section else "The title"
            lines.append(f"  {title}, in {len(changed):,} of its passages:")
        for was, is_now in changed[:_MOST_IN_A_SECTION]:
            lines += [f"    was: {was or '(nothing)'}", f"    now: {is_now or '(nothing)'}"]
    return lines


def _aligned(old: list[str], new: list[str]) -> list[tuple[str, str]]:
    """Each passage beside its counterpart, which has the same words if any has."""
    was, now = ([without_numbers(passage) for passage in each] for each in (old, new))
    matcher = SequenceMatcher(None, was, now, autojunk=False)
    return [
        pair
        for _, start, end, new_start, new_end in matcher.get_opcodes()
        for pair in zip_longest(old[start:end], new[new_start:new_end], fillvalue="")
    ]
