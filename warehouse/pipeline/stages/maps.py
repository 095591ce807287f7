"""Finding the station-days that IONEX maps cover, and having them compared."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date

import polars as pl

from ...solve.map_day import MAP_COLUMNS, compare_with_maps
from ...storage.layers import MAP, STATION, Unit, digest, product_path
from ...storage.parquet import scan_unit
from ...storage.parts import published_units
from ..running.run import Run
from .solve_jobs import UnitTask, stored_paths
from .solving import solve_pending

# A daily file ends with the next day's first map, which does not make it that day's.
_COVERED = """
    select station, day, list(product order by product)
    from store.solved join store.products using (simulated)
    where contents = 'tec_maps' and first_time < day + 1 and last_time > day
        and samples > 0 and day in (select unnest(?::date[]))
    group by all order by day, station
"""


@dataclass(frozen=True)
class MapTask(UnitTask):
    part: str  # of the station-day
    products: list[str]

    @property
    def reads(self) -> list[str]:
        return [*stored_paths([(self.unit, self.part)], "stec"), *map(product_path, self.products)]


def compare_maps(run: Run, days: Collection[date]) -> None:
    """Bring the comparisons of these days up to date."""
    draft = run.draft
    covered = draft.db.execute(_COVERED, [list(days)]).fetchall()
    stations = published_units(draft, STATION, days) if covered else {}
    tasks = []
    for station, day, products in covered:
        if stored := stations.get(unit := Unit(station, day)):
            name = digest(MAP.recipe, stored.hash, products)
            tasks.append(MapTask(draft.root, unit, name, run.settings, stored.part, products))
    solve_pending(run, "Comparing with maps", MAP, days, compare_day, tasks)


def compare_day(task: MapTask) -> None:
    if task.is_written(MAP):
        return
    stec = scan_unit(task.root, STATION, "stec", task.unit, task.part, MAP_COLUMNS).collect()
    products = {
        product: pl.read_parquet(task.root / product_path(product), glob=False)
        for product in task.products
    }
    task.write(MAP, compare_with_maps(stec, products, task.settings.mask_deg))
