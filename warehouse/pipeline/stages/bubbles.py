"""Finding the station-days near the magnetic equator, and having them searched for bubbles."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date

import polars as pl

from ....kernels.bubbles.depletions import FARTHEST_DIP_LATITUDE_DEG
from ...solve.bubble_day import BUBBLE_COLUMNS, near_dark_rows, search_day
from ...solve.network import Field
from ...solve.pair_day import ARC_COLUMNS
from ...storage.layers import BUBBLE, STATION, Unit, digest
from ...storage.parquet import scan_unit
from ...storage.parts import published_units
from ..running.run import Run
from .changes import with_neighbours
from .pairs import days_around
from .solve_jobs import StoredDays, UnitTask, stored_paths
from .solving import solve_pending


@dataclass(frozen=True)
class BubbleTask(UnitTask):
    trace: StoredDays

    @property
    def reads(self) -> list[str]:
        return stored_paths(self.trace, "stec", "arcs")


def find_bubbles(run: Run, days: Collection[date], fields: Mapping[Unit, Field]) -> None:
    draft, settings = run.draft, run.settings
    stations = published_units(draft, STATION, with_neighbours(days))
    tasks = []
    for unit, field in fields.items():
        if unit in stations and abs(field.dip_latitude_deg) <= FARTHEST_DIP_LATITUDE_DEG:
            trace, hashes = days_around(stations, unit.station, unit.day)
            name = digest(BUBBLE.recipe, unit, hashes, settings.mask_deg, settings.shell_height_km)
            tasks.append(BubbleTask(draft.root, unit, name, settings, trace))
    solve_pending(run, "Finding bubbles", BUBBLE, days, search_bubbles, tasks)


def search_bubbles(task: BubbleTask) -> None:
    """The worker's job."""
    if task.is_written(BUBBLE):
        return
    key = ["satellite", "arc"]
    days = [
        scan_unit(task.root, STATION, "stec", unit, part, BUBBLE_COLUMNS)
        .filter(near_dark_rows(task.unit.day))
        .join(scan_unit(task.root, STATION, "arcs", unit, part, [*key, *ARC_COLUMNS]), on=key)
        for unit, part in task.trace
    ]
    trace = pl.concat(days).sort("satellite", "gps_time").collect()
    task.write(BUBBLE, search_day(trace, task.unit.day, task.settings))
