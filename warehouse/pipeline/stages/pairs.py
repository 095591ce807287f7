"""The stages that solve each pair-day, and build its statistics."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import lru_cache, partial
from itertools import groupby

import polars as pl

from ...solve.network import pairs_among
from ...solve.pair_day import ARC_COLUMNS, PAIR_COLUMNS, solve_pair_day
from ...storage.catalog import records
from ...storage.layers import PAIR, PAIR_MODELS, Unit, digest
from ..running.run import Run
from .sites import SITES
from .stage import Days, PlainStage, UnitStage
from .statistics import SOLVED_AROUND, build_statistics
from .traces import Trace, Traces, in_window
from .units import Frames, UnitTask


@dataclass(frozen=True)
class PairTask(UnitTask):
    traces: list[Trace]
    baseline_km: float
    baseline_azimuth_deg: float

    @property
    def reads(self) -> list[str]:
        return [path for trace in self.traces for path in trace.reads]


def _tasks(run: Run, days: Days) -> Iterator[PairTask]:
    draft, settings, traces = run.draft, run.settings, Traces(run, days)
    solved = records(
        draft.db,
        """from store.solved where samples > 0 and day in (select unnest(?::date[]))
        order by day, station""",
        list(days),
    )
    places = [place for place in solved if Unit(place["station"], place["day"]) in traces]
    for day, of_day in groupby(places, key=lambda place: place["day"]):
        for pair in pairs_among(list(of_day), settings.pair_distance_km):
            if pair.reason is None:
                ends = [traces.around(end, day) for end in (pair.station_a, pair.station_b)]
                unit, hashes = Unit(pair.station_a, day, pair.station_b), (e.hashes for e in ends)
                name = digest(PAIR.recipe, unit, *hashes, settings.event_threshold_mm_km)
                baseline = pair.baseline_km, pair.baseline_azimuth_deg
                yield PairTask(draft.root, unit, name, settings, ends, *baseline)


@lru_cache(maxsize=4)
def _rows(trace: Trace, day: date) -> pl.DataFrame:
    """Tasks come in order of day, so the pairs of a cluster share their stations' rows."""
    return trace.rows((*PAIR_COLUMNS, *ARC_COLUMNS), in_window(day))


def solve_pair(task: PairTask) -> Frames:
    day = task.unit.day
    a, b = (_rows(trace, day) for trace in task.traces)
    samples = solve_pair_day(a, b, day, task.baseline_km, task.settings).with_columns(
        baseline_km=pl.lit(task.baseline_km), baseline_azimuth_deg=pl.lit(task.baseline_azimuth_deg)
    )
    return {"pair_samples": samples}


PAIRS = UnitStage("solving pair-days", PAIR, SOLVED_AROUND, _tasks, solve_pair)
PAIR_STATISTICS = PlainStage({PAIRS: 0, SITES: 0}, partial(build_statistics, PAIR_MODELS))
