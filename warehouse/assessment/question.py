"""What an assessment is asked, checked before any work is done."""

import difflib
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cache
from numbers import Real
from pathlib import Path
from typing import Any
from zoneinfo import available_timezones

from ...kernels.gbas.constants import Constants
from ...kernels.gbas.processing import PROCESSINGS
from ..errors import WarehouseError

RADIUS_KM = 100.0
PERIODS = (0.0, 3.0, 6.0, 18.0, 21.0)
CLOCKS = {"local": "local solar time", "utc": "UTC", "sunset": "hours from sunset"}
INFLATIONS = ("sigma_vig", "targeted")
EVIDENCE = ("all", "pairs")
SYSTEMS = {"G": "GPS", "E": "Galileo"}
PROCESSING_NAMES = tuple(PROCESSINGS)
_MOST_MM_KM = 100_000


@dataclass(frozen=True)
class Question:
    """A `bound` or `sigma_vig_mm_km` of None comes from the warehouse."""

    latitude_deg: float
    longitude_deg: float
    heading_deg: float
    radius_km: float = RADIUS_KM
    bound: str | None = None  # a name, or a slope in mm/km
    sigma_vig_mm_km: float | None = None
    almanac: Path | None = None
    day: date | None = None
    inflation: str = INFLATIONS[0]
    periods: tuple[float, ...] = PERIODS
    clock: str = "local"
    first_day: date | None = None
    last_day: date | None = None
    constants: Constants = field(default_factory=Constants)
    evidence: str = EVIDENCE[0]
    f107_sfu: tuple[float, float] | None = None  # only dates in this range are evidence
    timezone: str | None = None
    tracked: bool = False
    processing: str = PROCESSING_NAMES[0]
    systems: str = "G"

    def __post_init__(self) -> None:
        require("The latitude", self.latitude_deg, -90, 90, "degrees north")
        require("The longitude", self.longitude_deg, -180, 180, "degrees east")
        require("The heading", self.heading_deg, 0, 360, "degrees from true north")
        if not (isinstance(self.radius_km, Real) and 0 < self.radius_km < math.inf):
            raise WarehouseError(f"The radius is {self.radius_km!r}. Give a distance over 0 km.")
        if self.sigma_vig_mm_km is not None:
            require("sigma_vig", self.sigma_vig_mm_km, 0.1, 1000, "mm/km")
        if self.bound is not None and (slope_mm_km := slope_in(self.bound)) is not None:
            require("The bound", slope_mm_km, 1, _MOST_MM_KM, "mm/km")
        if self.almanac and self.day:
            raise WarehouseError("An almanac and a day each give the sky. Give one of them.")
        if self.first_day and self.last_day and self.first_day > self.last_day:
            raise WarehouseError("The first day lies after the last. Swap them.")
        require_among("inflation", self.inflation, INFLATIONS)
        require_among("evidence", self.evidence, EVIDENCE)
        require_among("processing", self.processing, PROCESSING_NAMES)
        check_periods(self.periods, self.clock)
        if self.timezone is not None:
            _check_timezone(self.timezone)

    @property
    def needs_evidence(self) -> bool:
        return self.bound is None or self.sigma_vig_mm_km is None

    @property
    def hours_clock(self) -> str:
        """That on which the open hours are sought. Civil time is whole quarter hours from UTC."""
        return "utc" if self.timezone else self.clock

    @property
    def options(self) -> dict[str, Any]:
        """Those of the command line that ask it, less the defaults. Files go by their names."""
        usual = Question(0, 0, 0)._spelled() | {"site": None, "heading": None}
        return {flag: value for flag, value in self._spelled().items() if value != usual[flag]}

    def _spelled(self) -> dict[str, Any]:
        def joined(*numbers: float) -> str:
            return ",".join(f"{number:.12g}" for number in numbers)

        return {
            "site": joined(self.latitude_deg, self.longitude_deg),
            "heading": joined(self.heading_deg),
            "radius": joined(self.radius_km),
            "from": self.first_day,
            "to": self.last_day,
            "bound": self.bound,
            "sigma-vig": self.sigma_vig_mm_km and joined(self.sigma_vig_mm_km),
            "almanac": self.almanac and self.almanac.name,
            "day": self.day,
            "inflation": self.inflation,
            "periods": joined(*self.periods),
            "clock": self.clock,
            "constants": None if self.constants == Constants() else "constants.csv",
            "evidence": self.evidence,
            "f107": self.f107_sfu and joined(*self.f107_sfu),
            "timezone": self.timezone,
            "tracked": self.tracked,
            "processing": self.processing,
            "systems": self.systems,
        }

    @property
    def place(self) -> str:
        north, east = self.latitude_deg, self.longitude_deg
        return f"{abs(north):g}° {'NS'[north < 0]}, {abs(east):g}° {'EW'[east < 0]}"


def ask(
    site: str | Sequence[float], heading_deg: float, constants: Constants, **options: Any
) -> Question:
    """A question from values as users give them. An option of None takes its default."""
    readers: dict[str, Callable[[Any], Any]] = {
        "bound": lambda bound: bound if isinstance(bound, str) else f"{bound:g}",
        "almanac": Path,
        "periods": periods_in,
        "systems": systems_in,
        "f107_sfu": flux_range_in,
        **dict.fromkeys(("day", "first_day", "last_day"), date_in),
    }
    given = {
        name: readers[name](value) if name in readers else value
        for name, value in options.items()
        if value is not None
    }
    return Question(*position_in(site), heading_deg, constants=constants, **given)


def date_in(day: date | str) -> date:
    try:
        return datetime.fromisoformat(str(day)).date()
    except ValueError:
        raise WarehouseError(f"{day!r} is no date. Write it like 2024-01-10.") from None


def slope_in(bound: str) -> float | None:
    """The slope in mm/km, if the bound is a number and not a name."""
    try:
        return float(bound)
    except ValueError:
        return None


def position_in(site: str | Sequence[float]) -> tuple[float, float]:
    """Latitude and longitude, from a pair or from text like -15.87,-47.92."""
    try:
        parts = site.replace("−", "-").split(",") if isinstance(site, str) else site
        latitude_deg, longitude_deg = map(float, parts)
    except (TypeError, ValueError):
        latitude_deg = longitude_deg = math.nan
    if not (abs(latitude_deg) <= 90 and -180 <= longitude_deg <= 360):
        raise WarehouseError(
            f"{site!r} is no position. Give decimal degrees north and east, as in "
            "--site=-15.87,-47.92."
        )
    return latitude_deg, round(longitude_deg - 360 * (longitude_deg > 180), 9)


def systems_in(given: str | Sequence[str]) -> str:
    """Their letters, from a list or from text like G,E."""
    letters = set("".join(map(str, given)).upper()) - set(", ")
    if not letters or letters - SYSTEMS.keys():
        raise WarehouseError(
            f"{given!r} are no systems of a GBAS. Use G (GPS), E (Galileo), or both as G,E."
        )
    return "".join(letter for letter in SYSTEMS if letter in letters)


def flux_range_in(given: str | Sequence[float]) -> tuple[float, float]:
    """The lowest and the highest F10.7, from a pair or from text like 150,250."""
    try:
        low_sfu, high_sfu = map(float, given.split(",") if isinstance(given, str) else given)
    except (TypeError, ValueError):
        low_sfu = high_sfu = math.nan
    if not 0 <= low_sfu < high_sfu < math.inf:
        raise WarehouseError(
            f"{given!r} is no range of F10.7. Give the lowest and then the highest in sfu, as in "
            "150,250. About 70 is solar minimum."
        )
    return low_sfu, high_sfu


def _check_timezone(name: str) -> None:
    known = _timezones()
    if name not in known:
        town = str(name).rpartition("/")[2].replace(" ", "_").lower()
        near = [zone for zone in known if zone.rpartition("/")[2].lower() == town]
        near = near or difflib.get_close_matches(str(name), known, 1)
        raise WarehouseError(
            f"There is no time zone {name!r}. Give its IANA name, like "
            f"{near[0] if near else 'America/Sao_Paulo'}."
        )


@cache
def _timezones() -> list[str]:
    return sorted(available_timezones())


def periods_in(periods: str | Sequence[float]) -> tuple[float, ...]:
    """The hours at which periods start, from numbers or from text like 6,18:30."""
    try:
        parts = periods.replace("−", "-").split(",") if isinstance(periods, str) else periods
        return tuple(_hour(part) if isinstance(part, str) else float(part) for part in parts)
    except (TypeError, ValueError):
        raise WarehouseError(
            f"{periods!r} is no list of periods. Give the hours at which they start, as in 6,18:30."
        ) from None


def _hour(text: str) -> float:
    hours, colon, minutes = text.partition(":")
    if colon and not 0 <= int(minutes) < 60:
        raise ValueError(text)
    return math.copysign(abs(float(hours)) + int(minutes or 0) / 60, float(hours))


def check_periods(periods: Sequence[float], clock: str) -> None:
    require_among("clock", clock, tuple(CLOCKS))
    if not periods:
        raise WarehouseError("There is no period. Give the hours at which they start, as in 6,18.")
    for hour in periods:
        if not (-24 <= hour <= 24 and hour % 0.25 == 0):
            raise WarehouseError(
                f"A period starts at {hour:g} h. Use quarter hours up to 24, like 18.25 or 18:15."
            )


def require(what: str, value: object, low: float, high: float, unit: str) -> None:
    if not (isinstance(value, Real) and low <= float(value) <= high):
        raise WarehouseError(f"{what} is {value!r}. Give {unit}, from {low:g} to {high:g}.")


def require_among(what: str, value: str, known: Sequence[str]) -> None:
    if value not in known:
        raise WarehouseError(f"There is no {what} {value!r}. Use one of {', '.join(known)}.")
