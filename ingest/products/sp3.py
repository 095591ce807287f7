"""SP3 precise orbits, versions a to d."""

import re

import polars as pl

from ..records import InputError, Remarks
from .text import (
    DOWNLOAD_AGAIN,
    SYSTEM_NAMES,
    USED_SYSTEMS,
    Tables,
    calendar_time,
    counted,
    field,
    in_gps_time,
    note_passed_over,
    number,
    numbered_lines,
    report_unreadable,
)

_NO_CLOCK_US = 999_999
_POSITION_END = 46
_CLOCK_END = 60
_OTHER_LINES = r"^(#|\+|%[CFI]|/\*|V|EP|EV|EOF)"
_AXES = ("x_m", "y_m", "z_m")


def read_sp3(text: str, remarks: Remarks) -> Tables:
    line = pl.col("line")
    lines = numbered_lines(text)
    first_line = lines["line"][0].lstrip()
    if first_line[1] not in " ABCD":
        raise InputError(
            f"its SP3 version is {first_line[1].lower()!r}, and ionograd reads a to d. "
            "Use an orbit file in one of those."
        )
    body = lines.filter(~line.str.contains(_OTHER_LINES))
    if body.is_empty() and "\nEOF" not in text:
        raise InputError(f"it ends within its header. {DOWNLOAD_AGAIN}")
    epochs = body.select(pl.when(line.str.starts_with("*")).then(line.str.slice(1, 30))).to_series()
    body = body.with_columns(gps_time=in_gps_time(calendar_time(epochs), _time_system(text)))
    rows = _positions(body)
    report_unreadable(rows.filter(~pl.col("whole"))["number"].to_list(), "line", remarks)
    _check_ending(first_line, body, lines["line"][-1], remarks)
    return {"precise": _usable(rows.filter("whole"), remarks)}


def _time_system(text: str) -> str:
    """Versions a and b have a placeholder here, and are in GPS time."""
    found = re.search(r"^%C.{7}([A-Z]{3})", text, re.MULTILINE)
    return {"BDS": "BDT", "CCC": "GPS"}.get(found[1], found[1]) if found else "GPS"


def _positions(body: pl.DataFrame) -> pl.DataFrame:
    """A row for every line but the epochs, and whether it is a `whole` position."""
    line, width = pl.col("line"), pl.col("line").str.len_chars()
    is_position = line.str.contains(r"^P[A-Z ][ 0-9][0-9]")
    # A line that isn't a position may have been an epoch, so it ends the one before it.
    block = (~line.str.starts_with("P")).cum_sum()
    clock_us = number(field(_POSITION_END, 14))
    rows = (
        body.with_columns(pl.col("gps_time").first().over(block), block=block)
        .filter(~line.str.starts_with("*"))
        .with_columns(
            *(number(field(4 + 14 * i, 14)).mul(1000).alias(axis) for i, axis in enumerate(_AXES)),
            satellite=line.str.slice(1, 3).str.replace("^ ", "G").str.replace(" ", "0"),
            clock_bias_s=pl.when((clock_us.abs() < _NO_CLOCK_US) & (width >= _CLOCK_END)).then(
                clock_us * 1e-6
            ),
        )
    )
    # A satellite that comes round again shows that an epoch line was lost.
    repeats = (is_position & ~pl.struct("block", "satellite").is_first_distinct()).cum_sum()
    return rows.with_columns(repeats=repeats).with_columns(
        whole=is_position
        & (width >= _POSITION_END)
        & (pl.col("repeats") == pl.col("repeats").first().over("block"))
        & pl.all_horizontal(pl.col("gps_time", *_AXES).is_not_null())
    )


def _check_ending(first_line: str, body: pl.DataFrame, last_line: str, remarks: Remarks) -> None:
    """Without its EOF line, a file is whole only if it has all the epochs that it announces."""
    is_epoch = body["line"].str.starts_with("*")
    count, announced = is_epoch.sum(), first_line[32:39].strip()
    as_announced = announced.lstrip("0") == str(count)
    sizes = is_epoch.cum_sum().rle().struct.field("len")
    if last_line.startswith("EOF"):
        if count and not as_announced:
            remarks.notes.append(f"its header announces {announced} epochs, and it has {count}")
    elif (
        not as_announced or sizes.len() < 2 or sizes[-1] < sizes[-2] or len(last_line) < _CLOCK_END
    ):
        remarks.damage.append(f"it is cut off in epoch {count} of {announced}")


def _usable(rows: pl.DataFrame, remarks: Remarks) -> pl.DataFrame:
    system = pl.col("satellite").str.head(1)
    unused = rows.filter(~system.is_in(USED_SYSTEMS)).select(system.replace(SYSTEM_NAMES))
    note_passed_over(unused.to_series(), "position", remarks)
    rows = rows.filter(system.is_in(USED_SYSTEMS))
    # Zeros mark a missing position; some writers use the clock's nines.
    radius_m = pl.sum_horizontal(pl.col(_AXES) ** 2).sqrt()
    present = rows.filter(radius_m.is_between(1e7, 1e8))
    if missing := rows.height - present.height:
        remarks.notes.append(f"it marks {counted(missing, 'position')} as missing")
    return present
