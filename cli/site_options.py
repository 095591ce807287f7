"""The options that `assess`, `report` and `figure` share: an airport, and the days of data."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .options import as_usage, day_option, expanded, option, position

if TYPE_CHECKING:
    from ..dashboards.data.selection import Vicinity
    from ..warehouse.assessment.question import Question

NEEDS_AIRPORT = "Give the airport and the approach: --site=LAT,LON --heading DEG."
_FILE = {"exists": True, "dir_okay": False}

# `replay` has these too.
SigmaVigOption = Annotated[float | None, option("MM_KM", "The nominal one. Default: as measured.")]
ConstantsOption = Annotated[Path | None, option("FILE", "A CSV of constant,value.", **_FILE)]
ProcessingOption = Annotated[
    str | None, option("NAME", "single (the default), or on two frequencies dfree or ifree.")
]
DriftOption = Annotated[float | None, option("M_S", "The drift's speed. Default: as measured.")]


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
    sigma_vig: SigmaVigOption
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
    constants: ConstantsOption
    evidence: Annotated[str | None, option("NAME", "all (the default), or pairs: without walls.")]
    f107: Annotated[str | None, option("LOW,HIGH", "Only dates with such a solar flux, in sfu.")]
    timezone: Annotated[str | None, option("NAME", "Of the open hours, like America/Belem.")]
    tracked: Annotated[
        bool | None, option(None, "Also on the satellites that a station held on L1.", "--tracked")
    ]
    processing: ProcessingOption
    systems: Annotated[str | None, option("LETTERS", "Like G,E. Default: all, but G for a GBAS.")]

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

    def flight_options(self) -> dict[str, Any]:
        """Those that `ask_flight` takes."""
        from ..warehouse.assessment.constants import overridden

        return {
            "heading_deg": self.heading,
            "sigma_vig_mm_km": self.sigma_vig,
            "processing": self.processing,
            "systems": self.systems,
            "constants": overridden(self.constants),
        }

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
            "timezone",
            "tracked",
            "processing",
            "systems",
        )
        with as_usage():
            return ask(
                self.site,
                self.heading,
                constants,
                radius_km=self.radius,
                sigma_vig_mm_km=self.sigma_vig,
                f107_sfu=self.f107,
                **{name: getattr(self, name) for name in alike},
            )


def with_site_options(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command these options, in the place of its argument `asked`."""
    kinds = {field.name: field.type for field in fields(SiteOptions)}
    return expanded(command, "asked", kinds, SiteOptions)
