"""Almanacs in the YUMA format: a block of `label: value` lines per satellite."""

import math
import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import polars as pl

from ..records import InputError
from ..tables.text_table import text_lines


class _Field(NamedTuple):
    label: str  # how its label starts; writers differ in the rest
    low: float
    high: float


_TURN = (-2 * math.pi - 1e-6, 2 * math.pi + 1e-6)
_FIELDS = {
    "satellite": _Field("ID", 1, 255),
    "health": _Field("Health", 0, 255),
    "eccentricity": _Field("Eccentricity", 0, 0.2),
    "toe_of_week_s": _Field("Time of Applicability", 0, 604_800),
    "inclination_rad": _Field("Orbital Inclination", 0, math.pi / 2),
    "node_rate_rad_s": _Field("Rate of Right Ascen", -1e-6, 1e-6),
    "sqrt_semi_major_axis_sqrt_m": _Field("SQRT(A)", 4500, 7000),
    "node_rad": _Field("Right Ascen at", *_TURN),
    "perigee_rad": _Field("Argument of Perigee", *_TURN),
    "mean_anomaly_rad": _Field("Mean Anom", *_TURN),
    "week": _Field("week", 0, 9999),
}
# YUMA names no system, and writers number the others' satellites as they like. The size of the
# orbit tells them apart. These are the nominal values of √a, in √m.
_SQRT_AXES = {
    "GPS": 5153.6,
    "GLONASS": 5050.6,
    "BeiDou": 5282.6,
    "Galileo": 5440.6,
    "geosynchronous": 6493.4,
}
_WEEKS_PER_ROLLOVER = 1024
_YUMA = re.compile(rb"^\s*ID:\s*\d+\s+Health:\s*\d+\s+Eccentricity:", re.MULTILINE | re.IGNORECASE)
_GET_AGAIN = "Download the almanac again."

_Block = dict[str, tuple[int, str]]  # each field's line number and text


def is_almanac(head: bytes) -> bool:
    return _YUMA.search(head[:1024]) is not None


def read_almanac(path: Path) -> pl.DataFrame:
    """The healthy satellites, with their `constellation` and the elements of broadcast orbits."""
    blocks = _blocks(text_lines(path))
    if not blocks:
        raise InputError(
            "it is not a YUMA almanac: no line starts with 'ID:'. Give one as plain text; "
            "SEM almanacs and packed files are not read."
        )
    healthy = [block for block in blocks if _value(block, "health") == 0]
    rows = pl.DataFrame([_elements(b) | {"constellation": _constellation(b)} for b in healthy])
    _check_repeats(healthy)
    counts = Counter(map(_constellation, healthy))
    if counts["GPS"] < 4:
        others = " and ".join(sorted(counts.keys() - {"GPS"}))
        remedy = f"It has {others} orbits. Give an almanac of GPS." if others else _GET_AGAIN
        raise InputError(
            f"only {counts['GPS']} of its {len(blocks)} satellites are healthy ones of GPS, and a "
            f"position takes four. {remedy}"
        )
    rows = rows.drop("health").cast({"satellite": pl.Int64})
    rows = rows.sort(pl.col("constellation") != "GPS", "constellation", "satellite")
    half = _WEEKS_PER_ROLLOVER // 2
    first = pl.col("week").first()
    return rows.with_columns(week=first + (pl.col("week") - first + half) % (2 * half) - half)


def _blocks(lines: list[str]) -> list[_Block]:
    blocks: list[_Block] = []
    for number, line in enumerate(lines, 1):
        label, colon, value = line.partition(":")
        name = _field_named(" ".join(label.lower().split())) if colon else None
        if name is None:
            continue
        if not blocks or name == "satellite" or name in blocks[-1]:
            blocks.append({})
        blocks[-1][name] = number, value.partition("*")[0].strip()  # a title may be joined on
    return blocks if any("satellite" in block for block in blocks) else []


def _field_named(label: str) -> str | None:
    return next((name for name, f in _FIELDS.items() if label.startswith(f.label.lower())), None)


def _elements(block: _Block) -> dict[str, float]:
    return {name: _value(block, name) for name in _FIELDS}


def _constellation(block: _Block) -> str:
    sqrt_axis = _value(block, "sqrt_semi_major_axis_sqrt_m")
    return min(_SQRT_AXES, key=lambda name: abs(_SQRT_AXES[name] - sqrt_axis))


def _value(block: _Block, name: str) -> float:
    label, low, high = _FIELDS[name]
    if name not in block:
        first_line, _ = min(block.values())
        raise InputError(f"the satellite at line {first_line} has no {label!r}. {_GET_AGAIN}")
    line, text = block[name]
    try:
        value = float(text.upper().replace("D", "E"))
    except ValueError:
        value = math.nan
    if not low <= value <= high:
        raise InputError(
            f"line {line}: {label} {text[:40]!r} is not a number from {low:.6g} to {high:.6g}. "
            + _GET_AGAIN
        )
    return value


def _check_repeats(blocks: list[_Block]) -> None:
    lines: dict[tuple[str, float], int] = {}
    for block in blocks:
        satellite, (line, _) = _value(block, "satellite"), block["satellite"]
        if (first := lines.setdefault((_constellation(block), satellite), line)) != line:
            raise InputError(
                f"satellite {satellite:g} is at line {first} and again at line {line}. "
                "Give one almanac, not several joined."
            )
