"""What the readers of orbits, biases and indices share: lines, fields and remarks."""

import codecs
import re
from collections import Counter
from collections.abc import Iterable, Sequence

import polars as pl

from ..containers.streams import with_decimal_points
from ..records import Remarks
from ..time_systems import GPS_START, to_gps_time

USED_SYSTEMS = ("G", "E", "C", "J", "R")
SYSTEM_NAMES = {"S": "SBAS", "I": "NavIC", "L": "low-orbit"}
LAST_YEAR = 2200  # nanosecond times overflow in 2262
DOWNLOAD_AGAIN = "Download the file again."

Tables = dict[str, pl.DataFrame]  # by key of PRODUCT_SCHEMAS; spare columns are dropped later


def decode(data: bytes) -> str:
    """One character a byte, so that columns hold, with every kind of line end as a newline.

    In upper case, so that no reader minds how a writer spells its words.
    """
    data = data.removeprefix(codecs.BOM_UTF8).rstrip(b"\x1a")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return with_decimal_points(data).upper().decode("latin-1")


def label_pattern(label: str) -> re.Pattern[str]:
    """Finds a header's label, but not the same words in a comment."""
    return re.compile(rf"{label}(?!.{{0,80}}COMMENT)")


def split_header(text: str) -> tuple[str, str | None]:
    """The text before END OF HEADER, and that after it, if it is there."""
    header, *body = label_pattern("END OF HEADER").split(text, maxsplit=1)
    return header, body[0] if body else None


def numbered_lines(text: str, first_number: int = 1) -> pl.DataFrame:
    """The lines that aren't blank, as `number` and `line`, without their padding."""
    lines = pl.Series("line", [text]).str.split("\n").explode().str.strip_chars_end()
    return lines.to_frame().with_row_index("number", first_number).filter(pl.col("line") != "")


def field(start: int | pl.Expr, width: int, column: str = "line") -> pl.Expr:
    return pl.col(column).str.slice(start, width).str.strip_chars()


def number(text: pl.Expr) -> pl.Expr:
    """A Fortran number, or null where the text is anything else."""
    value = text.str.replace("D", "E", literal=True).cast(pl.Float64, strict=False)
    return pl.when(value.is_finite()).then(value)


def calendar_time(text: pl.Series) -> pl.Series:
    """Times written as year, month, day, hour, minute and second; null where they aren't."""
    distinct = text.unique().drop_nulls()
    parts = distinct.str.extract_groups(
        r"^ *([0-9]{1,4})" + r" +([0-9]{1,2})" * 4 + r" +([0-9.]+) *$"
    ).struct.unnest()
    year, month, day, hour, minute = (pl.col(name).cast(pl.Int64) for name in "12345")
    second = pl.col("6").cast(pl.Float64, strict=False)
    year = pl.when(year < 80).then(year + 2000).when(year < 100).then(year + 1900).otherwise(year)
    midnight = pl.format("{}-{}-{}", year, month, day).str.to_date("%Y-%m-%d", strict=False)
    # Some writers round up to second 60 or hour 24 and don't carry.
    sound = year.is_between(GPS_START.year, LAST_YEAR) & (hour <= 24) & (minute <= 60)
    seconds = pl.when(sound & (second < 61)).then(hour * 3600 + minute * 60 + second)
    times = parts.select(pl.when(sound).then(midnight).cast(pl.Datetime("ns")) + duration(seconds))
    return text.replace_strict(
        distinct, times.to_series(), default=None, return_dtype=pl.Datetime("ns")
    )


def duration(seconds: pl.Expr) -> pl.Expr:
    return (seconds * 1e9).round().cast(pl.Int64, strict=False).cast(pl.Duration("ns"))


def in_gps_time(times: pl.Series, system: str) -> pl.Series:
    return pl.Series(times.name, to_gps_time(times.to_numpy(), system))


def header_version(line: str) -> float | None:
    found = re.match(r"\s*([0-9]{1,2}(?:\.[0-9]*)?)\s", line)
    return float(found[1]) if found else None


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def note_passed_over(kinds: Iterable[str], noun: str, remarks: Remarks) -> None:
    """Count, by kind, what is sound but of no use to us."""
    counts = Counter(kinds)
    if counts:
        listed = ", ".join(f"{count:,} {kind}" for kind, count in sorted(counts.items())[:12])
        total = counted(counts.total(), noun)
        remarks.notes.append(f"passed over {total} that ionograd does not use ({listed})")


def report_unreadable(line_numbers: Sequence[int], noun: str, remarks: Remarks) -> None:
    if line_numbers:
        remarks.damage.append(
            f"lost {counted(len(line_numbers), f'incomplete or garbled {noun}')}, "
            f"starting at line {min(line_numbers):,}"
        )
