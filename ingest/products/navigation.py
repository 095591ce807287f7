"""RINEX 2, 3 and 4 navigation: find the records and place their values by line and column."""

from collections.abc import Iterator
from itertools import islice

import polars as pl

from ..limits import LimitError
from ..records import InputError, Remarks
from .broadcast import (
    GLONASS_LAYOUT,
    KEPLER_LAYOUT,
    RecordLayout,
    angle_unit,
    glonass_orbits,
    kepler_orbits,
)
from .text import (
    DOWNLOAD_AGAIN,
    SYSTEM_NAMES,
    Tables,
    calendar_time,
    counted,
    field,
    header_version,
    label_pattern,
    note_passed_over,
    number,
    numbered_lines,
    report_unreadable,
    split_header,
)

MOST_HEADERS = 1_000
_FIELD_WIDTH = 19
_USED_MESSAGES = ("LNAV", "INAV", "FNAV", "D1", "D2", "FDMA")
_FIRST_LABEL = label_pattern("RINEX VERSION")
# RINEX 2 has one system a file, told by the file's type.
_SYSTEM_OF_TYPE = {
    "GAL": "E",
    "GPS": "G",
    "BEI": "C",
    "BDS": "C",
    "QZS": "J",
    "N": "G",
    "G": "R",
    "H": "S",
    "B": "S",
    "L": "E",
}


def read_navigation(text: str, remarks: Remarks) -> Tables:
    lines = pl.concat(_bodies(text, remarks))
    records = _records(lines)
    note_passed_over(records["unused"].drop_nulls(), "record", remarks)
    records = records.filter(pl.col("unused").is_null())
    kepler = _values(records, lines["line"], KEPLER_LAYOUT)
    glonass = _values(records, lines["line"], GLONASS_LAYOUT)
    orbits = kepler_orbits(kepler.filter("whole")).with_columns(unit=angle_unit())
    tables = {"kepler": orbits, "glonass": glonass_orbits(glonass.filter("whole"))}

    whole = pl.concat(each.filter("whole").select("number") for each in (kepler, glonass))
    lost = records.join(whole, on="number", how="anti")["number"]
    report_unreadable(lost.to_list(), "record", remarks)
    if empty := whole.height - sum(rows.height for rows in tables.values()):
        remarks.notes.append(f"passed over {counted(empty, 'record')} with no possible orbit")
    tables["kepler"] = orbits.filter(pl.col("unit").is_null())
    if misstated := orbits["unit"].drop_nulls().to_list():
        rejection = (
            f"rejected {counted(len(misstated), 'record')} whose angles are in {misstated[0]}, "
            "where RINEX has radians. Load another navigation file, or an SP3 file, for that day"
        )
        if not any(rows.height for rows in tables.values()):
            raise InputError(f"{rejection}.")
        remarks.damage.append(rejection)
    if flawed := tables["kepler"].filter("flawed").height:
        remarks.notes.append(f"left out a garbled group delay in {counted(flawed, 'record')}")
    return tables


def _bodies(text: str, remarks: Remarks) -> Iterator[pl.DataFrame]:
    """The lines under each header: files joined end to end have several."""
    labels = list(islice(_FIRST_LABEL.finditer(text), MOST_HEADERS + 1))
    if len(labels) > MOST_HEADERS:
        raise LimitError(f"It has more than {MOST_HEADERS:,} headers")
    starts = sorted({text.rfind("\n", 0, label.start()) + 1 for label in labels})
    line_number = 1 + text.count("\n", 0, starts[0] if starts else 0)
    for start, end in zip(starts or [0], [*starts[1:], len(text)], strict=True):
        header, body = split_header(text[start:end])
        if body is None and len(starts) <= 1:
            raise InputError(f"its header has no END OF HEADER line. {DOWNLOAD_AGAIN}")
        if body is None:
            remarks.damage.append(f"the header at line {line_number:,} has no end")
            body = ""
        line_number += header.count("\n")
        lines = numbered_lines(body, line_number)
        yield lines.with_columns(file_system=pl.lit(_file_system(header), pl.String))
        line_number += body.count("\n")


def _file_system(header: str) -> str | None:
    """The system of records that name none, which only RINEX 2 allows."""
    first_line = header.lstrip("\n").partition("\n")[0].removeprefix("\xef\xbb\xbf")
    version = header_version(first_line)
    if version is None or not 1 <= version < 5:
        raise InputError(
            f"its RINEX version is {first_line[:9].strip()!r}, and ionograd reads navigation "
            "of versions 2 to 4. Convert it to one of those."
        )
    if version >= 3:
        return None
    file_type = first_line.split()[1]
    return _SYSTEM_OF_TYPE.get(file_type[:3]) or _SYSTEM_OF_TYPE.get(file_type[0], file_type[0])


def _records(lines: pl.DataFrame) -> pl.DataFrame:
    """A row for each record: its place in `lines`, its satellite, and why it is unused if so."""
    line = pl.col("line")
    typed = line.str.starts_with(">")  # RINEX 4 announces each record
    announced = typed.shift(fill_value=False)
    starts = (
        lines.with_row_index("row")
        .with_columns(heading=pl.when(announced).then(line.shift()))
        .filter(~line.str.starts_with("   ") | announced | (pl.col("row") == 0))
        .with_columns(length=pl.col("row").shift(-1, fill_value=lines.height) - pl.col("row"))
        .filter(~typed | (pl.col("row") == lines.height - 1))
    )
    lettered = line.str.contains(r"^[A-Z][ 0-9][0-9] ")
    numbered = line.str.contains(r"^[ 0-9][0-9] ")
    system = pl.when(lettered).then(line.str.head(1)).when(numbered).then("file_system")
    prn = line.str.slice(lettered.cast(pl.Int8), 2).str.replace(" ", "0", literal=True)
    return (
        starts.with_columns(system=system, indent=lettered.cast(pl.Int32) + 3)
        .with_columns(
            satellite=pl.col("system") + prn,
            record_type=pl.col("heading").str.extract(r"^> (EPH|STO|EOP|ION) "),
            message=pl.col("heading").str.extract(r"^> EPH [A-Z][ 0-9][0-9] ([A-Z0-9]{2,4})\b"),
        )
        .with_columns(unused=_unused_kind())
    )


def _unused_kind() -> pl.Expr:
    return (
        pl.when(pl.col("record_type") != "EPH")
        .then("record_type")
        .when(pl.col("system").is_in(list(SYSTEM_NAMES)))
        .then(pl.col("system").replace(SYSTEM_NAMES))
        .when(~pl.col("message").is_in(_USED_MESSAGES))
        .then("message")
    )


def _values(records: pl.DataFrame, lines: pl.Series, layout: RecordLayout) -> pl.DataFrame:
    """The named values of each record that fits the layout, and if it is `whole` or `flawed`."""
    records = records.filter(
        pl.col("system").is_in(layout.systems), pl.col("length").is_in(layout.lengths)
    )
    texts = _field_texts(records, lines, layout)
    values = texts.select(number(pl.col(name)).alias(name) for name in texts.columns)
    blank_allowed = layout.optional + layout.dispensable
    readable = {
        name: values[name].is_not_null() | ((texts[name] == "") & (name in blank_allowed))
        for name in texts.columns
    }
    indent = pl.col("indent")
    epochs = records.select(pl.col("line").str.slice(indent - 1, _FIELD_WIDTH + 1)).to_series()
    # A value that was cut short still looks like a number, but no longer ends in its column.
    last_width = len(lines[-1]) if lines.len() else 0
    cut = (pl.col("row") + len(layout.lines) == lines.len()) & (
        (last_width - indent) % _FIELD_WIDTH != 0
    )
    return records.with_columns(*values, epoch=calendar_time(epochs)).with_columns(
        whole=pl.all_horizontal(
            pl.col("epoch").is_not_null(),
            ~cut | (not layout.lines[-1]),
            *(each for name, each in readable.items() if name not in layout.dispensable),
        ).fill_null(False),
        flawed=~pl.all_horizontal(True, *(readable[name] for name in layout.dispensable)),
    )


def _field_texts(records: pl.DataFrame, lines: pl.Series, layout: RecordLayout) -> pl.DataFrame:
    last_row = max(lines.len() - 1, 0)
    by_line = records.select("indent").with_columns(
        lines.gather((records["row"] + index).clip(upper_bound=last_row)).alias(str(index))
        for index in range(len(layout.lines))
    )
    return by_line.select(
        field(pl.col("indent") + place * _FIELD_WIDTH, _FIELD_WIDTH, str(index)).alias(name)
        for index, names in enumerate(layout.lines)
        for place, name in enumerate(names)
        if name
    )
