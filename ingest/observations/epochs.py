"""Finds and reads the epoch lines of RINEX observations."""

import re
from dataclasses import dataclass

import numpy as np

from .fields import BLANK, ZERO, Bools, Bytes, Ints, Lines, integers

POWER_FAILURE, MOVING, SLIP_RECORDS = 1, 2, 6
_LOOSE_RINEX3 = re.compile(
    rb"> *(\d{4}) +(\d\d?) +(\d\d?) +(\d\d?) +(\d\d?) +(\d{0,2})[.,](\d*) +(\d) *(\d{1,3})(?: |$)"
)
_RINEX3_WIDTH, _RINEX2_WIDTH = 35, 32


@dataclass(frozen=True)
class Epochs:
    line: Ints
    time_ns: Ints  # in the file's time system; meaningless for an event without a date
    flag: Ints
    count: Ints  # of satellites, or of an event's lines

    def __len__(self) -> int:
        return len(self.line)

    def __getitem__(self, chosen: Bools | Ints | slice) -> "Epochs":
        return Epochs(
            self.line[chosen], self.time_ns[chosen], self.flag[chosen], self.count[chosen]
        )


def find_epochs(lines: Lines, version: float) -> Epochs:
    """Every readable epoch line. Each is known by its shape, so damage never spreads."""
    if version >= 3:
        found = np.flatnonzero(lines.column(slice(None), 0) == ord(">"))
    else:  # where a record has a decimal point, or else blanks only
        found = np.flatnonzero(lines.column(slice(None), 26) == BLANK)
        found = found[lines.column(found, 28) - ZERO < 10]
    label = lines.column(found, 60)
    found = found[(label < ord("A")) & (label != ord("#"))]
    if version < 3:
        chars = lines.columns(found, _RINEX2_WIDTH)
        year = integers(chars[:, :3])
        year = np.where((year < 0) | (year > 99), 0, year + np.where(year < 80, 2000, 1900))
        return _read(found, year, chars[:, 3:])
    chars = lines.columns(found, _RINEX3_WIDTH)
    for row in np.flatnonzero((chars[:, 21] != ord(".")) | (chars[:, 29:31] != BLANK).any(axis=1)):
        _realign(chars[row], lines.between(found[row], found[row] + 1)[0])
    return _read(found, integers(chars[:, 1:6]), chars[:, 6:])


def _realign(chars: Bytes, line: bytes) -> None:
    if found := _LOOSE_RINEX3.match(line):
        *date, second, fraction, flag, count = found.groups()
        text = b"> %4s %2s %2s %2s %2s %2s.%-7.7s  %s%3s" % (*date, second, fraction, flag, count)
        chars[:] = np.frombuffer(text, np.uint8)


def _read(line: Ints, year: Ints, chars: Bytes) -> Epochs:
    """From the month on, all versions have the same columns."""
    month, day, hour, minute, second = (integers(chars[:, at : at + 3]) for at in range(0, 15, 3))
    fraction = integers(np.where(chars[:, 16:23] == BLANK, np.uint8(ZERO), chars[:, 16:23]))
    flag, count = integers(chars[:, 23:26]), integers(chars[:, 26:29])
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1)
    dated = (
        _within(year, 1980, 2200)
        & _within(month, 1, 12)
        & (days.astype("datetime64[M]") == months)
        & (_within(hour, 0, 23) | ((hour == 24) & (minute == 0) & (second == 0)))
        & _within(minute, 0, 59)
        & _within(second, 0, 60)
        & (chars[:, 15] == ord("."))
        & (fraction >= 0)
    )
    counted = (count >= 0) & ((chars[:, 26:29] != BLANK).any(axis=1) | (flag > POWER_FAILURE))
    undated_event = _within(flag, 2, 5) & (chars[:, :23] == BLANK).all(axis=1)
    readable = (dated | undated_event) & _within(flag, 0, 6) & (chars[:, 25] != BLANK) & counted
    seconds = days.astype(np.int64) * 86_400 + hour * 3600 + minute * 60 + second
    return Epochs(line, seconds * 10**9 + fraction * 100, flag, count)[readable]


def _within(values: Ints, low: int, high: int) -> Bools:
    return (values >= low) & (values <= high)
