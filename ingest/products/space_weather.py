"""Daily Kp, Ap and F10.7 from CelesTrak's CSV, also after a spreadsheet has saved it."""

import re
from datetime import date
from statistics import fmean

import polars as pl

from ..records import SPACE_WEATHER, InputError, Remarks
from ..tables.text_table import Row, has_header, read_text_table
from .text import Tables, counted, report_unreadable

_KP = tuple(f"KP{index}" for index in range(1, 9))
_FLUXES = ("F10.7_OBS", "F10.7_ADJ", "F10.7_OBS_CENTER81")
_TYPE = "F10.7_DATA_TYPE"
_COLUMNS = dict.fromkeys(("DATE", *_KP, "AP_AVG", *_FLUXES, _TYPE), ())
_OBSERVED = ("OBS", "INT")  # INT: Kp was observed, and a gap in the flux interpolated
_PREDICTED = ("PRD", "PRM")
_FIRST_YEAR = 1957
_DATE = re.compile(r"([0-9]{1,4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,4})(?:[ T][0:.]+Z?)?")


def is_space_weather(head: bytes) -> bool:
    return b"f10" in head.replace(b"\0", b"").lower() and has_header(
        head, _COLUMNS, ["DATE", "KP1", "F10.7_OBS"]
    )


def read_space_weather(data: bytes, remarks: Remarks) -> Tables:
    rows = read_text_table(data, _COLUMNS, list(_COLUMNS))
    day_first = _is_day_first(rows)
    days, lost, errors, predictions = [], [], [], 0
    if rows and _is_cut(data):
        lost.append(rows.pop().line)
    for row in rows:
        try:
            if _is_observed(row):
                days.append((_day(row, day_first), *_indices(row)))
            else:
                predictions += 1
        except InputError as error:
            lost.append(row.line)
            errors.append(error)
    if errors and not days:
        raise errors[0]
    report_unreadable(lost, "row", remarks)
    if errors:
        remarks.damage[-1] += f" ({str(errors[0]).partition('. ')[0]})"
    if predictions:
        remarks.notes.append(f"passed over {counted(predictions, 'row')} of predictions")
    return {"space_weather": pl.DataFrame(days, schema=SPACE_WEATHER, orient="row")}


def _is_cut(data: bytes) -> bool:
    """Whether the last line is unfinished and has fewer cells than the one before."""
    *_, before, last = (b"\n" + data[-4096:]).replace(b"\r", b"\n").rsplit(b"\n", 1)
    before = before.rstrip().rpartition(b"\n")[2]
    separator = max(b",;\t|", key=before.count)
    return bool(last.strip(b"\0\x1a \t")) and last.count(separator) < before.count(separator)


def _is_observed(row: Row) -> bool:
    data_type = (row.text(_TYPE) or "").upper()
    if data_type not in _OBSERVED + _PREDICTED:
        raise row.error(_TYPE, "is not OBS, INT, PRD or PRM. Download the file again.")
    return data_type in _OBSERVED


def _indices(row: Row) -> tuple[float | list[float | None] | None, ...]:
    tenths = [row.number(name, 0, 90) for name in _KP]
    for name, value in zip(_KP, tenths, strict=True):
        if value is not None and not value.is_integer():
            raise row.error(name, "is not Kp times ten. Download the file again.")
    kp = [value / 10 for value in tenths if value is not None]
    whole_day = len(kp) == len(_KP)
    return (
        max(kp) if whole_day else None,
        fmean(kp) if whole_day else None,
        row.number("AP_AVG", 0, 400),
        *(row.number(name, 0, 5000) or None for name in _FLUXES),
        [None if value is None else value / 10 for value in tenths],
    )


def _is_day_first(rows: list[Row]) -> bool:
    """For dates that end in the year: a day over 12 somewhere in the column settles the order."""
    found = [(row, _DATE.fullmatch(row.cells.get("DATE", ""))) for row in rows]
    local = [(row, int(d[1]), int(d[2])) for row, d in found if d and len(d[1]) <= 2]
    day_first = any(first > 12 for _, first, _ in local)
    if local and day_first == any(second > 12 for _, _, second in local):
        raise local[0][0].error(
            "DATE", "could have the day or the month first. Write dates like 2024-01-31."
        )
    return day_first


def _day(row: Row, day_first: bool) -> date:
    if found := _DATE.fullmatch(row.text("DATE") or ""):
        year, month, day = map(int, found.groups())
        if len(found[1]) <= 2:
            year, month, day = (day, month, year) if day_first else (day, year, month)
        if year < 100:
            year = _FIRST_YEAR + (year - _FIRST_YEAR) % 100
        try:
            return date(year, month, day)
        except ValueError:
            pass
    raise row.error("DATE", "is not a date. Write dates like 2024-01-31.")
