"""The steepest time step, which a reviewer's rejection passes on to the next."""

from dataclasses import replace
from datetime import date
from typing import Any

import polars as pl

from ..data.selection import Selection
from ..data.source import Snapshot
from .exhibits import Table
from .filters import filtered

Step = dict[str, Any]


def recounted_days(source: Snapshot, chosen: Selection) -> dict[str, list[date]]:
    """Each station's days whose stored maximum may be a rejected event's, and would matter."""
    return dict(source.query("days_to_recount", chosen).frame.iter_rows())


def stations_with_nights(source: Snapshot, chosen: Selection) -> tuple[str, ...]:
    """The steepest first."""
    values = {"any_day": _any_day(chosen), "recounted": recounted_days(source, chosen)}
    return source.query("stations_with_nights", chosen, **values).column("station")


def nights(source: Snapshot, chosen: Selection, station: str) -> pl.DataFrame:
    """A station's, the steepest first."""
    own = replace(chosen, stations=(station,))
    days = source.query("days_with_rejections", station=station).column("day")
    recounted = {station: days} if days else {}
    return source.query("nights_of_station", own, any_day=_any_day(own), recounted=recounted).frame


def _any_day(chosen: Selection) -> Selection:
    return replace(chosen, first_day=None, last_day=None)


@filtered()
def by_length(source: Snapshot, chosen: Selection) -> Table:
    days = source.query("steepest_days", chosen, recounted=recounted_days(source, chosen)).frame
    return Table(
        "steepest-steps",
        "The steepest time step of each length",
        "Vertical gradients, with rejected events left out of all but the last column. Local time "
        "is the station's. A step that is in no event has no review.",
        source.query("steepest_steps", chosen, days=days.to_dicts()),
        hidden=("gps_time", "night"),
    )


def step(source: Snapshot, chosen: Selection, step_s: float | None = None) -> Step | None:
    """The steepest of one length, or of all."""
    steps = by_length(source, chosen).result.frame
    steps = steps.filter(pl.col("step_s") == step_s) if step_s else steps
    return max(steps.to_dicts(), key=lambda row: row["gradient_mm_km"], default=None)
