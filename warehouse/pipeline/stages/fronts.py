"""The stage that fits a front to each pair event, from every neighbour of its first station."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import polars as pl

from ....ingest.records import SATELLITE
from ...solve.front_day import FRONT_COLUMNS, fit_fronts
from ...storage.catalog import records
from ...storage.draft import Draft
from ...storage.layers import FRONT, PAIR_MODELS, Unit, digest
from ...storage.listing import files_of_days, rows_of_days
from ...storage.parts import published_units
from ..running.run import Run
from .pairs import PAIR_STATISTICS
from .stage import Days, UnitStage
from .statistics import SOLVED_AROUND
from .traces import Trace, Traces, in_window
from .units import Frames, UnitTask


@dataclass(frozen=True)
class FrontTask(UnitTask):
    events: list[dict[str, Any]]
    traces: dict[str, Trace]

    @property
    def reads(self) -> list[str]:
        return [path for trace in self.traces.values() for path in trace.reads]


def _tasks(run: Run, days: Days) -> Iterator[FrontTask]:
    draft, neighbours = run.draft, defaultdict(set)
    for station_a, day, station_b in published_units(draft, PAIR_MODELS, days):
        neighbours[station_a, day].add(station_b)
        neighbours[station_b, day].add(station_a)
    if not neighbours:
        return
    traces = Traces(run, days)
    for unit, events in _pair_events(draft, days).items():
        names = sorted({unit.station, *neighbours[unit.station, unit.day]})
        near = {name: traces.around(name, unit.day) for name in names}
        name = digest(FRONT.recipe, unit, events, [trace.hashes for trace in near.values()])
        yield FrontTask(draft.root, unit, name, run.settings, events, near)


def _pair_events(draft: Draft, days: Days) -> dict[Unit, list[dict[str, Any]]]:
    files = files_of_days(draft.db, PAIR_MODELS, "pair_event_days", days)
    draft.verify(file["path"] for file in files)
    events = defaultdict(list)
    for row in records(
        draft.db,
        f"""select day, station, satellite, other_station as station_b, start_time, end_time,
            peak_time
        from ({rows_of_days(draft.db, PAIR_MODELS, "pair_event_days", days)})
        where day in (select unnest(?::date[])) order by all""",
        list(days),
    ):
        events[Unit(row.pop("station"), row.pop("day"))].append(row)
    return events


def solve_fronts(task: FrontTask) -> Frames:
    near = in_window(task.unit.day)
    traces = {station: trace.rows(FRONT_COLUMNS, near) for station, trace in task.traces.items()}
    events = pl.DataFrame(task.events, schema_overrides={"satellite": SATELLITE})
    return {"fronts": fit_fronts(events, task.unit.station, traces, task.settings)}


_READS = {**SOLVED_AROUND, PAIR_STATISTICS: 0}
FRONTS = UnitStage("fitting fronts", FRONT, _READS, _tasks, solve_fronts)
