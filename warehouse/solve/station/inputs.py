"""All that a station-day depends on."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

import polars as pl

from ...settings import Settings

MARGIN = timedelta(hours=2)


class Receiver(NamedTuple):
    """What the headers say of one setup."""

    model: str
    serial: str
    corrected_systems: str  # letters of the systems whose codes are declared bias-corrected


def receiver_setups(named: Iterable[Receiver]) -> tuple[tuple[Receiver, ...], dict[Receiver, int]]:
    """The distinct receivers, and each header's setup. A blank serial is no other receiver."""
    headers = sorted(set(named))
    same = {}
    for header in headers:
        alike = [other for other in headers if other.serial and other._replace(serial="") == header]
        same[header] = alike[0] if len(alike) == 1 else header
    receivers = tuple(sorted(set(same.values())))
    return receivers, {header: receivers.index(same[header]) for header in headers}


@dataclass(frozen=True)
class StationDayInputs:
    station: str
    day: date
    settings: Settings
    # OBSERVATIONS within MARGIN of the day, without repeats, plus `interval_s` (of the row's
    # file) and `setup` (a number that changes with the receiver, and so breaks arcs).
    observations: pl.DataFrame
    position_m: tuple[float, float, float] | None
    position_is_users: bool
    glonass_channels: dict[str, int]  # from headers; navigation records come first
    half_cycle_bands: str
    # Rows of every file that reaches into the margin, in a reproducible order, with repeats.
    kepler: pl.DataFrame
    glonass: pl.DataFrame
    precise: pl.DataFrame
    code_biases: pl.DataFrame  # plus `product`, a number that tells the files apart
    receivers: tuple[Receiver, ...] = ()  # by `setup`
