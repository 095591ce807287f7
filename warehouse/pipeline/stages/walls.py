"""The stage that finds each station-day's drifts and walls."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ....kernels.walls.hours import Site
from ...solve.wall_day import FRONT_MOTION, WALL_COLUMNS, solve_wall_day
from ...storage.catalog import records
from ...storage.draft import Draft
from ...storage.layers import FRONT, WALL, Unit, digest
from ...storage.listing import files_of_days, rows_of_days
from ..running.run import Run
from .fronts import FRONTS
from .sites import places_of_days
from .space_weather import STORMS, storm_days
from .stage import Days, UnitStage
from .statistics import SOLVED_AROUND
from .traces import Trace, Traces, in_window
from .units import Frames, UnitTask


@dataclass(frozen=True)
class WallTask(UnitTask):
    trace: Trace
    site: Site
    fronts: list[dict[str, Any]]

    @property
    def reads(self) -> list[str]:
        return self.trace.reads


def _tasks(run: Run, days: Days) -> Iterator[WallTask]:
    draft, traces = run.draft, Traces(run, days)
    fronts, storms = _fronts(draft, days), storm_days(draft)
    for unit, place in places_of_days(draft, days).items():
        if unit in traces:
            trace = traces.around(unit.station, unit.day)
            given = Site(*place, unit.day in storms), fronts[unit]
            name = digest(WALL.recipe, unit, trace.hashes, given)
            yield WallTask(draft.root, unit, name, run.settings, trace, *given)


def _fronts(draft: Draft, days: Days) -> dict[Unit, list[dict[str, Any]]]:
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


def solve_walls(task: WallTask) -> Frames:
    rows = task.trace.rows(WALL_COLUMNS, in_window(task.unit.day))
    return solve_wall_day(rows, task.unit.day, task.site, task.fronts)


_READS = {**SOLVED_AROUND, FRONTS: 0, STORMS: 0}
WALLS = UnitStage("finding walls", WALL, _READS, _tasks, solve_walls)
