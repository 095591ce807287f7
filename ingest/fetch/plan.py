"""From stations, days and URL templates to the files that a fetch wants."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path

from ..records import InputError, Kind
from .templates import (
    DAY_FIELDS,
    HOUR_FIELDS,
    Alternatives,
    file_name,
    placeholders,
    station_values,
    time_values,
)

KINDS: dict[str, tuple[Kind, ...]] = {
    "observations": ("observations",),
    "orbits": ("navigation", "sp3"),
    "biases": ("biases",),
    "maps": ("biases",),  # the kind of every IONEX file
    "space_weather": ("space_weather",),
}
STATION_NAME = re.compile("[A-Z0-9]{4}([0-9]{2}[A-Z]{3})?")
DAY = timedelta(days=1)
SPACE_WEATHER_LIFE = timedelta(hours=3)  # CelesTrak asks for no more than one download in this time
# Its short file goes back further than the first. Older days are in the whole history, and a copy
# of that which is as old as the second still holds them all.
_RECENT_SPAN, _HISTORY_LIFE = 4 * 365 * DAY, 3 * 365 * DAY
_HIGH_RATE_FILE = timedelta(minutes=15)


@dataclass(frozen=True)
class Target:
    url: str
    path: Path  # within the download folder
    period: tuple[datetime, datetime] | None  # None for a file that serves many days
    life: timedelta | None = None  # for a file that changes: how long a copy of it is good

    @property
    def is_celestraks(self) -> bool:
        """CelesTrak asks programs to stop at any answer but 200, and blocks those that go on."""
        return self.path.match("space_weather/SW-*")

    @property
    def is_part_of_day(self) -> bool:
        return self.period is not None and self.period[1] - self.period[0] < DAY


@dataclass(frozen=True)
class Need:
    """One station's day, or one day's product, and the places where it may be."""

    what: str  # a key of KINDS
    day: date
    station: str | None
    alternatives: tuple[tuple[Target, ...], ...]

    @property
    def subject(self) -> str:
        return self.station or self.what


Has = Callable[[Target], object]


def station_name(text: str) -> str:
    name = text.strip().upper()
    if not STATION_NAME.fullmatch(name):
        raise InputError(
            f"{text!r} is not a station. Give a code like BRAZ, or a long name like BRAZ00BRA."
        )
    return name


def days_between(first: date, last: date) -> list[date]:
    return [first + later * DAY for later in range((last - first).days + 1)]


def observation_needs(
    templates: Alternatives, stations: Sequence[str], days: Iterable[date]
) -> list[Need]:
    return [
        _need("observations", templates, day, station)
        for day in days
        for station in dict.fromkeys(stations)
    ]


def product_needs(
    templates: dict[str, Alternatives], days: Iterable[date], map_days: Iterable[date] = ()
) -> list[Need]:
    """Days that would look in the same places share one need, under the last of them."""
    days_of = dict.fromkeys(templates, sorted(days)) | {"maps": sorted(map_days)}
    needs = (
        _need(what, urls, day, None) for what, urls in templates.items() for day in days_of[what]
    )
    return list({need.alternatives: need for need in needs if need.alternatives}.values())


def is_met(need: Need, has: Has) -> bool:
    """Any copy of a station's day will do, but a product stays wanted until its first choice."""
    enough = need.alternatives if need.station else need.alternatives[:1]
    return any(all(map(has, targets)) for targets in enough)


def replaced(needs: Iterable[Need], has: Has) -> list[Target]:
    """The fallbacks that are there, though each need that they could serve has better."""
    used: set[Path] = set()
    spare: dict[Path, Target] = {}
    for need in needs:
        outdone = False
        for targets in need.alternatives:
            there = {target.path: target for target in targets if has(target)}
            (spare.update if outdone else used.update)(there)
            outdone = outdone or len(there) == len(targets)
    return [target for path, target in spare.items() if path not in used]


def _need(what: str, templates: Alternatives, day: date, station: str | None) -> Need:
    alternatives = tuple(
        tuple(target for template in group for target in _targets(template, what, day, station))
        for group in templates
    )
    return Need(what, day, station, alternatives)


def _targets(template: str, what: str, day: date, station: str | None) -> Iterator[Target]:
    used = placeholders(template)
    length = DAY
    if used & HOUR_FIELDS:
        length = _HIGH_RATE_FILE if "minute" in used else timedelta(hours=1)
    is_recent = datetime.now(UTC).date() - day < _RECENT_SPAN
    life = None
    if what == "space_weather":
        life = _HISTORY_LIFE if "span" in used and not is_recent else SPACE_WEATHER_LIFE
    for number in range(DAY // length):
        start = datetime.combine(day, time()) + number * length
        values = time_values(start) | (station_values(station) if station else {})
        url = template.format(**values, span="Last5Years" if is_recent else "All")
        path = Path(what, *(values[field] for field in _folders(template)), file_name(url))
        yield Target(url, path, (start, start + length) if used & DAY_FIELDS else None, life)


def _folders(template: str) -> list[str]:
    """Folders tell apart whatever the URL does, since names repeat: RBMC's have no year."""
    used = placeholders(template)
    fields = ["STATION"] if used & {"station", "STATION", "long_name"} else []
    if used & DAY_FIELDS:
        fields += ["year", "doy"]
    elif "week" in used:
        fields += ["week"]
    elif "month" in used:
        fields += ["year", "month"]
    elif used & {"year", "yy"}:
        fields += ["year"]
    if used & HOUR_FIELDS:
        fields += ["hour"]
    if "{minute}" in template.rpartition("/")[0]:
        fields += ["minute"]
    return fields
