"""The stage that compares each station-day with the IONEX maps that cover it."""

from collections.abc import Iterator
from dataclasses import dataclass

import polars as pl

from ...solve.map_day import MAP_COLUMNS, compare_with_maps
from ...storage.layers import MAP, Unit, digest, product_path
from ..running.run import Run
from .stage import Days, Input, UnitStage
from .stations import STATIONS
from .statistics import STATION_STATISTICS
from .traces import Trace, Traces
from .units import Frames, UnitTask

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
    trace: Trace  # of the day alone
    products: list[str]

    @property
    def reads(self) -> list[str]:
        return [*self.trace.reads, *map(product_path, self.products)]


def _tasks(run: Run, days: Days) -> Iterator[MapTask]:
    covered = run.draft.db.execute(_COVERED, [list(days)]).fetchall()
    traces = Traces(run, {day for _, day, _ in covered})
    for station, day, products in covered:
        if (unit := Unit(station, day)) in traces:
            trace = traces.around(station, day, reach_days=0)
            name = digest(MAP.recipe, *trace.hashes, products)
            yield MapTask(run.draft.root, unit, name, run.settings, trace, products)


def compare_day(task: MapTask) -> Frames:
    products = {
        product: pl.read_parquet(task.root / product_path(product), glob=False)
        for product in task.products
    }
    rows = task.trace.rows(MAP_COLUMNS, pl.lit(True))
    return compare_with_maps(rows, products, task.settings.mask_deg)


_READS = {STATIONS: 0, STATION_STATISTICS: 0, Input.PRODUCTS: 0}
MAPS = UnitStage("comparing with maps", MAP, _READS, _tasks, compare_day)
