"""Making a layer hold the units that are wanted: drop the stale ones, and compute the missing."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any, Self, TypeVar

import polars as pl

from ...settings import Settings
from ...storage.checksums import is_as_written
from ...storage.layers import Layer, Unit, part_path
from ...storage.parquet import encode, write_unit
from ...storage.parts import Stored, add_solved_units, drop_units, stored_units
from ..running.failures import Failure, attempt, enter_failures
from ..running.run import Run

Frames = Mapping[str, pl.DataFrame]  # one for each relation of a layer


@dataclass(frozen=True)
class UnitTask:
    root: Path
    unit: Unit
    hash: str  # of all that its result depends on
    settings: Settings
    part: str = field(default="", kw_only=True)  # names its files; see `named_for`

    def __str__(self) -> str:
        return str(self.unit)

    @property
    def reads(self) -> list[str]:
        """The stored files that the job opens, which are verified first."""
        raise NotImplementedError

    def named_for(self, run: Run) -> Self:
        return replace(self, part=run.part_name(self.hash))


Task = TypeVar("Task", bound=UnitTask)


def store(layer: Layer, job: Callable[[Task], Frames], task: Task) -> None:
    """Write the job's frames, unless a load that was stopped got this far."""
    station, year = task.unit.station, task.unit.day.year
    paths = (part_path(relation, station, year, task.part) for relation in layer.relations)
    if not all(is_as_written(task.root, path) for path in paths):
        frames = job(task)
        for relation, schema in layer.relations.items():
            encoded = encode(frames[relation], schema)
            write_unit(task.root, layer, relation, task.unit, task.part, encoded)


def pending_tasks(
    run: Run, layer: Layer, days: Collection[date], tasks: Iterable[Task]
) -> tuple[list[Task], set[date]]:
    """Drop the stored units that no task wants as they are. Gives the tasks that have no stored
    unit, and the days that change either way."""
    stored, tasks = stored_units(run.draft, layer, days), list(tasks)
    current = {t.unit for t in tasks if t.unit in stored and stored[t.unit].hash == t.hash}
    drop_units(run.draft, layer, stored.keys() - current)
    pending = [task.named_for(run) for task in tasks if task.unit not in current]
    return pending, {unit.day for unit in {*stored, *(task.unit for task in pending)} - current}


def enter_units(
    run: Run,
    layer: Layer,
    days: Collection[date],
    tasks: Iterable[UnitTask],
    failures: Mapping[Unit, Failure],
) -> None:
    """Record what became of the pending tasks of these days."""
    solved = {t.unit: Stored(t.hash, t.part) for t in tasks if t.unit not in failures}
    add_solved_units(run.draft, layer, solved)
    enter_failures(run.draft, layer, days, failures)
    run.solved[layer.name].update(solved)


@dataclass(frozen=True)
class _UnitJob:
    """All that is pending for one unit, by the name of the layer."""

    unit: Unit
    work: dict[str, tuple[Callable[[Any], None], UnitTask]]

    def __str__(self) -> str:
        return str(self.unit)

    @property
    def reads(self) -> list[str]:
        return [path for _, task in self.work.values() for path in task.reads]


def _do(job: _UnitJob) -> dict[str, Failure | None]:
    return {layer: attempt(storing, task) for layer, (storing, task) in job.work.items()}


# A stage's title, layer, job and tasks.
Wanted = tuple[str, Layer, Callable[[Any], Frames], Iterable[UnitTask]]


def update_units(run: Run, days: Collection[date], wanted: Sequence[Wanted]) -> set[date]:
    """With one job for each unit, whatever the number of layers. Gives the days that changed."""
    work, pending, titles, changed = defaultdict(dict), {}, [], set()
    for title, layer, job, tasks in wanted:
        pending[layer], of_layer = pending_tasks(run, layer, days, tasks)
        changed |= of_layer
        titles += [title] if pending[layer] else []
        for task in pending[layer]:
            work[task.unit][layer.name] = partial(store, layer, job), task
    jobs = [_UnitJob(*each) for each in work.items()]
    results = list(run.jobs(", ".join(titles).capitalize(), _do, jobs))
    for layer, tasks in pending.items():
        failures = {job.unit: why for job, of_job in results if (why := of_job.get(layer.name))}
        enter_units(run, layer, days, tasks, failures)
    return changed
