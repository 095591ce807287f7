"""The options that `assess`, `report` and `figure` share: an airport, and the days of data."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .options import as_usage, day_option, expanded, option, position

if TYPE_CHECKING:
    from ..dashboards.data.selection import Vicinity
    from ..warehouse.assessment.question import Question

NEEDS_AIRPORT = "Give the airport and the approach: --site=LAT,LON --heading DEG."
_FILE = {"exists": True, "dir_okay": False}


@dataclass(frozen=True)
class SiteOptions:
    first_day: Annotated[datetime | None, day_option("--from", "The first day of data.")]
    last_day: Annotated[datetime | None, day_option("--to", "The last day of data.")]
    site: Annotated[str | None, option("LAT,LON", "An airport, in degrees north and east.")]
    heading: Annotated[float | None, option("DEG", "Of the approach, from true north.")]
    radius: Annotated[float | None, option("KM", "Around the site. Default: 100.")]
    bound: Annotated[
        str | None, option("NAME|MM_KM", "Default: conus, and a local one where that is exceeded.")
    ]
    sigma_vig: Annotated[float | None, option("MM_KM", "The nominal one. Default: as measured.")]
    almanac: Annotated[
        Path | None, option("FILE", "A YUMA almanac. Default: the standard 24.", **_FILE)
    ]
    day: Annotated[
        datetime | None, day_option("--day", "Take this loaded day's healthy satellites.")
    ]
    inflation: Annotated[str | None, option("NAME", "sigma_vig (the default), or targeted.")]
    periods: Annotated[
        str | None, option("H,H,…", "The hours at which periods start. Default: 0,3,6,18,21.")
    ]
    clock: Annotated[str | None, option("NAME", "local (the default), utc or sunset.")]
    constants: Annotated[Path | None, option("FILE", "A CSV of constant,value.", **_FILE)]
    evidence: Annotated[str | None, option("NAME", "all (the default), or pairs: without walls.")]

    def days(self) -> tuple[date | None, date | None]:
        first, last = (day.date() if day else None for day in (self.first_day, self.last_day))
        if first and last and first > last:
            raise typer.BadParameter("--from lies after --to. Swap them.")
        return first, last

    def vicinity(self) -> "Vicinity | None":
        from ..dashboards.data.selection import Vicinity
        from ..warehouse.assessment.question import RADIUS_KM

        if self.site is None:
            for name in ("radius", "heading"):
                if getattr(self, name) is not None:
                    raise typer.BadParameter(f"--{name} needs --site LAT,LON.")
            return None
        if self.radius is not None and not 0 < self.radius < float("inf"):
            raise typer.BadParameter("--radius must be a distance over 0 km.")
        return Vicinity(*position(self.site), self.radius or RADIUS_KM)

    def question(self) -> "Question | None":
        """If there is a site and a heading. A bad value is wrong usage; a bad file is not."""
        from ..warehouse.assessment.constants import overridden
        from ..warehouse.assessment.question import ask

        if self.site is None or self.heading is None:
            return None
        constants = overridden(self.constants)
        alike = (
            "bound",
            "almanac",
            "day",
            "inflation",
            "periods",
            "clock",
            "first_day",
            "last_day",
            "evidence",
        )
        with as_usage():
            return ask(
                self.site,
                self.heading,
                constants,
                radius_km=self.radius,
                sigma_vig_mm_km=self.sigma_vig,
                **{name: getattr(self, name) for name in alike},
            )


def with_site_options(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command these options, in the place of its argument `asked`."""
    kinds = {field.name: field.type for field in fields(SiteOptions)}
    return expanded(command, "asked", kinds, SiteOptions)
