"""The simulator counts GPS time in seconds from the start of GPS week 0."""

from datetime import date, datetime, time, timedelta

import numpy as np
from numpy.typing import NDArray

from ..kernels.constants import Floats, Ints

HOUR_S = 3600
DAY_S = 24 * HOUR_S
WEEK_S = 7 * DAY_S
YEAR_S = 365.2422 * DAY_S
_ORIGIN = datetime(1980, 1, 6)
# The months that began with a leap second. The readers hold the same list.
_LEAPS = (
    *(
        datetime(year, 7, 1)
        for year in (1981, 1982, 1983, 1985, 1992, 1993, 1994, 1997, 2012, 2015)
    ),
    *(datetime(year, 1, 1) for year in (1988, 1990, 1991, 1996, 1999, 2006, 2009, 2017)),
)


def seconds(moment: datetime) -> float:
    return (moment - _ORIGIN).total_seconds()


def day_start_s(day: date) -> int:
    return int(seconds(datetime.combine(day, time())))


def moment_at(time_s: float) -> datetime:
    return _ORIGIN + timedelta(seconds=float(time_s))


def leap_seconds(utc_s: int) -> int:
    """How far GPS time is ahead of UTC."""
    return sum(leap <= moment_at(utc_s) for leap in _LEAPS)


def moments_at(time_s: Ints) -> NDArray[np.datetime64]:
    return np.datetime64(_ORIGIN, "us") + time_s * np.timedelta64(1_000_000, "us")


def year_angle_rad(time_s: Floats | Ints | float) -> Floats:
    """Zero at New Year, modulo a turn."""
    return 2 * np.pi * (np.asarray(time_s) + 5 * DAY_S) / YEAR_S
