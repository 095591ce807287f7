"""Calendar times of each GNSS, UTC and TAI, as GPS time."""

from datetime import date

import numpy as np
from numpy.typing import NDArray

from .records import InputError

# GPS minus UTC in seconds, from each UTC date on.
LEAP_SECONDS: tuple[tuple[date, int], ...] = (
    (date(1980, 1, 6), 0),
    (date(1981, 7, 1), 1),
    (date(1982, 7, 1), 2),
    (date(1983, 7, 1), 3),
    (date(1985, 7, 1), 4),
    (date(1988, 1, 1), 5),
    (date(1990, 1, 1), 6),
    (date(1991, 1, 1), 7),
    (date(1992, 7, 1), 8),
    (date(1993, 7, 1), 9),
    (date(1994, 7, 1), 10),
    (date(1996, 1, 1), 11),
    (date(1997, 7, 1), 12),
    (date(1999, 1, 1), 13),
    (date(2006, 1, 1), 14),
    (date(2009, 1, 1), 15),
    (date(2012, 7, 1), 16),
    (date(2015, 7, 1), 17),
    (date(2017, 1, 1), 18),
)

GPS_START = LEAP_SECONDS[0][0]
GPS_AHEAD_S = {"GPS": 0, "GAL": 0, "QZS": 0, "IRN": 0, "BDT": 14, "TAI": -19}
# RINEX's GLO is UTC: it lacks the three hours of Moscow time that the satellites broadcast.
_UTC_SYSTEMS = ("GLO", "UTC")


def to_gps_time(times: NDArray[np.datetime64], system: str) -> NDArray[np.datetime64]:
    """What a GPS clock read when a clock of `system` read `times`."""
    times = np.asarray(times, dtype="datetime64[ns]")
    if system in GPS_AHEAD_S:
        return times + np.timedelta64(GPS_AHEAD_S[system], "s")
    if system in _UTC_SYSTEMS:
        starts = np.array([day for day, _ in LEAP_SECONDS[1:]], dtype="datetime64[ns]")
        offsets = np.array([seconds for _, seconds in LEAP_SECONDS], dtype="timedelta64[s]")
        return times + offsets[np.searchsorted(starts, times, side="right")]
    known = ", ".join([*GPS_AHEAD_S, *_UTC_SYSTEMS])
    raise InputError(
        f"its time system {system!r} is unknown. Correct the header to name one of {known}."
    )
