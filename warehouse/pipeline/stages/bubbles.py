"""The stage that searches the station-days near the magnetic equator for bubbles."""

from collections.abc import Iterator
from dataclasses import dataclass

from ....kernels.bubbles.depletions import FARTHEST_DIP_LATITUDE_DEG
from ...solve.bubble_day import BUBBLE_COLUMNS, near_dark_rows, search_day
from ...storage.layers import BUBBLE, digest
from ..running.run import Run
from .sites import places_of_days
from .stage import Days, UnitStage
from .statistics import SOLVED_AROUND
from .traces import Trace, Traces
from .units import Frames, UnitTask


@dataclass(frozen=True)
class BubbleTask(UnitTask):
    trace: Trace

    @property
    def reads(self) -> list[str]:
        return self.trace.reads


def _tasks(run: Run, days: Days) -> Iterator[BubbleTask]:
    traces, settings = Traces(run, days), run.settings
    for unit, place in places_of_days(run.draft, days).items():
        if unit in traces and abs(place.dip_latitude_deg) <= FARTHEST_DIP_LATITUDE_DEG:
            trace = traces.around(unit.station, unit.day)
            given = trace.hashes, settings.mask_deg, settings.shell_height_km
            name = digest(BUBBLE.recipe, unit, *given)
            yield BubbleTask(run.draft.root, unit, name, settings, trace)


def search_bubbles(task: BubbleTask) -> Frames:
    rows = task.trace.rows(BUBBLE_COLUMNS, near_dark_rows(task.unit.day))
    return search_day(rows, task.unit.day, task.settings)


BUBBLES = UnitStage("finding bubbles", BUBBLE, SOLVED_AROUND, _tasks, search_bubbles)
