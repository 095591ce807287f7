"""Differential code biases from CODE's DCB text files and from IONEX headers."""

import re
from datetime import datetime, timedelta
from typing import NamedTuple

import polars as pl

from ..records import CODE_BIASES, InputError, Remarks
from ..time_systems import GPS_START
from .text import (
    DOWNLOAD_AGAIN,
    LAST_YEAR,
    SYSTEM_NAMES,
    Tables,
    calendar_time,
    note_passed_over,
    report_unreadable,
)

Span = tuple[datetime, datetime] | tuple[None, None]
Signals = tuple[str, str]

# These formats name codes as RINEX 2 does, which says enough only for GPS and GLONASS.
_SIGNALS = {
    "G": {"P1": "1W", "P2": "2W", "C1": "1C", "C2": "2C"},
    "R": {"P1": "1P", "P2": "2P", "C1": "1C", "C2": "2C"},
}
_SYSTEM_LETTERS = {"GPS": "G", "GLO": "R", "GAL": "E", "BEI": "C", "BDS": "C", "QZS": "J"}
_NUMBER = r"[-+]?[0-9]{0,6}\.[0-9]{1,9}"
_ROW = re.compile(
    r"(?:(?P<system>[A-Z ]) ?(?P<prn>[0-9]{1,2})|(?P<station_system>[A-Z ]))"
    r"(?: +(?P<station>\w{4})\S*(?: [0-9]{5}[A-Z][0-9]{3}| \S{1,11}(?=  ))?)?"
    rf" +(?P<bias>{_NUMBER})(?: +(?P<sigma>{_NUMBER}|\*+))?",
    re.ASCII,
)
_TITLE = re.compile(r"\b([PC][12]-[PC][12]) DCB\b")
_REFERENCE = re.compile(
    r"REFERENCE OBSERVABLES FOR (?:(?P<station>\w{4}).*\((?P<letter>[A-Z])\)|(?P<name>\w{3})\w*)"
    r" *: *C(?P<first>[1-9][A-Z])-C(?P<second>[1-9][A-Z])"
)


class _Bias(NamedTuple):
    system: str
    satellite: str | None
    station: str | None
    bias_ns: float
    sigma_ns: float | None


def read_code_dcb(text: str, remarks: Remarks) -> Tables:
    rows, lost, unused = [], [], []
    codes, span, title = None, (None, None), ""
    lines = text.split("\n")
    for line_number, line in enumerate(lines, 1):
        if heading := re.match(r"DIFFERENTIAL \((.+)\) CODE BIASES", line):
            codes, span = heading[1], _title_span(title)
        elif line.startswith("-----"):
            codes, title = None, lines[line_number - 2]
        elif _TITLE.search(line):
            codes, title = None, line
        elif line.startswith("PRN ") and codes is None:  # a short header has only its title
            if not (titled := _TITLE.search(title)):
                raise InputError(
                    "its header does not say between which codes its biases are. Load the file "
                    "as its analysis centre published it."
                )
            codes, span = titled[1], _title_span(title)
        elif codes is None or not line.strip() or line.startswith(("PRN ", "***")):
            continue
        elif (bias := _bias(line, "G")) and (line_number < len(lines) or _ends_whole(line)):
            if signals := _signals(bias.system, codes):
                rows.append((bias, signals, span))
            else:
                unused.append(f"{SYSTEM_NAMES.get(bias.system, bias.system)} {codes}")
        elif not "".join(lines[line_number : line_number + 1]).startswith("-----"):
            lost.append(line_number)
    report_unreadable(lost, "row", remarks)
    note_passed_over(unused, "row", remarks)
    if any(row_span[0] is None for _, _, row_span in rows):
        remarks.notes.append(
            "its title does not say which days its biases are for, so none is used. "
            "Load the dated file from its analysis centre"
        )
    owner = re.match(r"\s*([A-Z]{3})[A-Z]*'S ", text)
    return _table(owner[1] if owner else "COD", rows)


def ionex_biases(header: str, remarks: Remarks) -> Tables:
    file_system = "R" if re.search(r" GLO\w* +IONEX VERSION", header) else "G"
    references: dict[tuple[str, str | None], Signals] = {}
    found, lost, unused = [], [], []
    for line_number, line in enumerate(header.split("\n"), 1):
        if stated := _REFERENCE.match(line):
            system = stated["letter"] or _SYSTEM_LETTERS.get(stated["name"], "")
            references[system, stated["station"]] = stated["first"], stated["second"]
        elif label := re.search(r"(PRN|STATION) / BIAS / RMS *$", line):
            if bias := _bias(line[3 : label.start()], file_system):
                signals = (
                    references.get((bias.system, bias.station))
                    or references.get((bias.system, None))
                    or _signals(bias.system, "P1-P2")
                )
                if signals:
                    found.append((bias, signals))
                else:
                    unused.append(f"{bias.system} without stated signals")
            else:
                lost.append(line_number)
    report_unreadable(lost, "bias row", remarks)
    note_passed_over(unused, "row", remarks)
    if not found:
        return {}
    span = _map_span(header)
    return _table(ionex_agency(header), [(bias, signals, span) for bias, signals in found])


def _bias(line: str, default_system: str) -> _Bias | None:
    row = _ROW.fullmatch(line.rstrip())
    if not row or not (row["prn"] or row["station"]):
        return None
    system = (row["system"] or row["station_system"]).strip() or default_system
    return _Bias(
        system,
        f"{system}{int(row['prn']):02d}" if row["prn"] else None,
        row["station"],
        float(row["bias"]),
        float(row["sigma"]) if "." in (row["sigma"] or "") else None,
    )


def _ends_whole(row: str) -> bool:
    """Whether a row that lacks its newline has both values, to their three decimals."""
    return re.search(r"\.[0-9]+ +([0-9]*\.[0-9]{3,}|\*+) *$", row) is not None


def _signals(system: str, codes: str) -> Signals | None:
    first, _, second = codes.partition("-")
    known = _SIGNALS.get(system, {})
    return (known[first], known[second]) if first in known and second in known else None


def _title_span(title: str) -> Span:
    """The days that a DCB file covers, which only its free-text title tells."""
    monthly = re.search(r"YEAR ([0-9]{4}), MONTH ([0-9]{1,2})\b", title) or re.search(
        r"YEAR-MONTH ([0-9]{2,4})-([0-9]{2})\b", title
    )
    if monthly and (year := _year(monthly[1])) and 1 <= int(monthly[2]) <= 12:
        start = datetime(year, int(monthly[2]), 1)
        return start, (start + timedelta(days=31)).replace(day=1)
    # For a while titles were cut at "YEAR 2", which leaves only the year of writing.
    daily = re.search(r"\b(?:D|DAY )([0-9]{1,3}), (?:YEAR )?([0-9]{4})\b", title) or re.search(
        r"\bDAY ([0-9]{1,3}), YEAR 2 +[0-9]{2}-(?!JAN)[A-Z]{3}-([0-9]{2}) ", title
    )
    if daily and (year := _year(daily[2])) and 1 <= int(daily[1]) <= 366:
        end = datetime(year, 1, 1) + timedelta(days=int(daily[1]))
        length = re.search(r"\b([1-9][0-9]?)-DAY", title)
        return end - timedelta(days=int(length[1]) if length else 1), end
    return None, None


def _year(text: str) -> int | None:
    year = int(text)
    if year < 100:
        year += 2000 if year < 80 else 1900
    return year if GPS_START.year <= year <= LAST_YEAR else None


def _map_span(header: str) -> Span:
    """The whole days that the maps cover: some files run from 01:00 to 23:00."""
    found = (
        re.search(rf"^(.{{36}}).*EPOCH OF {end} MAP", header, re.M) for end in ("FIRST", "LAST")
    )
    first, last = calendar_time(pl.Series([each and each[1] for each in found], dtype=pl.String))
    if first is None or last is None or last < first:
        raise InputError(
            "its EPOCH OF FIRST MAP or EPOCH OF LAST MAP is missing or garbled, so its biases "
            f"have no date. {DOWNLOAD_AGAIN}"
        )
    start = datetime(first.year, first.month, first.day)
    return start, start + timedelta(days=max(1, round((last - start) / timedelta(days=1))))


def ionex_agency(header: str) -> str:
    if "COMBINED IGS" in header:
        return "IGS"
    found = re.search(r"^.{20} *([A-Z]+).*PGM / RUN BY", header, re.M)
    agency = found[1] if found else "IONEX"
    return "COD" if agency == "AIUB" else agency


def _table(agency: str, rows: list[tuple[_Bias, Signals, Span]]) -> Tables:
    values = [(agency, *bias[:3], *signals, *span, *bias[3:]) for bias, signals, span in rows]
    return {"code_biases": pl.DataFrame(values, schema=CODE_BIASES, orient="row")}
