"""Finding the station-days whose drifts and walls are pending, and having them solved."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

import polars as pl

from ....kernels.walls.hours import Site
from ...solve.network import Field
from ...solve.wall_day import FRONT_MOTION, WALL_COLUMNS, solve_wall_day
from ...storage.catalog import records
from ...storage.draft import Draft
from ...storage.layers import FRONT, STATION, WALL, Unit, digest
from ...storage.listing import files_of_days, rows_of_days
from ...storage.parquet import scan_unit
from ...storage.parts import published_units
from ..running.run import Run
from .changes import with_neighbours
from .pairs import days_around
from .solve_jobs import StoredDays, UnitTask, stored_paths, window
from .solving import solve_pending
from .space_weather import storm_days


@dataclass(frozen=True)
class WallTask(UnitTask):
    trace: StoredDays
    site: Site
    fronts: list[dict[str, Any]]

    @property
    def reads(self) -> list[str]:
        return stored_paths(self.trace, "stec")


def find_walls(run: Run, days: Collection[date], fields: Mapping[Unit, Field]) -> None:
    draft = run.draft
    stations = published_units(draft, STATION, with_neighbours(days))
    places, fronts, storms = _places_deg(draft, days), _fronts(draft, days), storm_days(draft)
    tasks = []
    for unit, field in fields.items():
        if unit in stations:
            trace, hashes = days_around(stations, unit.station, unit.day)
            given = Site(*places[unit], *field, unit.day in storms), fronts[unit]
            name = digest(WALL.recipe, unit, hashes, given)
            tasks.append(WallTask(draft.root, unit, name, run.settings, trace, *given))
    solve_pending(run, "Finding walls", WALL, days, solve_walls, tasks)


def _places_deg(draft: Draft, days: Collection[date]) -> dict[Unit, tuple[float, float]]:
    rows = draft.db.execute(
        """select station, day, latitude_deg, longitude_deg from store.solved
        where day in (select unnest(?::date[]))""",
        [list(days)],
    )
    return {Unit(station, day): (north, east) for station, day, north, east in rows.fetchall()}


def _fronts(draft: Draft, days: Collection[date]) -> dict[Unit, list[dict[str, Any]]]:
    """For each station-day, the fronts whose motion its trace helped to fit."""
    fronts = defaultdict(list)
    if files := files_of_days(draft.db, FRONT, "fronts", days):
        draft.verify(file["path"] for file in files)
        for row in records(
            draft.db,
            f"""select distinct day, unnest(string_split(stations, ',')) as member, peak_time,
                {", ".join(FRONT_MOTION)}
            from ({rows_of_days(draft.db, FRONT, "fronts", days)})
            where direction_deg is not null order by all""",
        ):
            fronts[Unit(row.pop("member"), row.pop("day"))].append(row)
    return fronts


def solve_walls(task: WallTask) -> None:
    """The worker's job."""
    if task.is_written(WALL):
        return
    within = pl.col("gps_time").is_between(*window(task.unit.day), closed="left")
    days = [
        scan_unit(task.root, STATION, "stec", unit, part, WALL_COLUMNS).filter(within)
        for unit, part in task.trace
    ]
    # Each day is sorted by satellite and time already.
    rows = pl.concat(days).sort("satellite", maintain_order=True).collect()
    task.write(WALL, solve_wall_day(rows, task.unit.day, task.site, task.fronts))
