"""The step that stations, pairs and fronts share: solve the units whose hash has changed."""

from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import date
from typing import TypeVar

from ...storage.layers import Layer, Unit
from ...storage.parts import add_solved_units, drop_units, stored_units
from ..running.failures import Failure, enter_failures
from ..running.run import Run
from ..running.workers import Result
from .solve_jobs import UnitTask

Task = TypeVar("Task", bound=UnitTask)


def solve_pending(
    run: Run,
    stage: str,
    layer: Layer,
    days: Collection[date],
    job: Callable[[Task], Result],
    tasks: Sequence[Task],
    failed: Mapping[Unit, Failure] | None = None,
) -> dict[Unit, Result]:
    """Make the layer hold the units of `tasks` on these days, and give the new ones' results.

    `failed` are further units of these days, whose work has already gone wrong.
    """
    stored = stored_units(run.draft, layer, days)
    current = {t.unit for t in tasks if t.unit in stored and stored[t.unit].hash == t.hash}
    drop_units(run.draft, layer, stored.keys() - current)
    results, hashes, failures = {}, {}, dict(failed or {})
    for task, result in run.attempts(stage, job, [t for t in tasks if t.unit not in current]):
        if isinstance(result, Failure):
            failures[task.unit] = result
        else:
            results[task.unit], hashes[task.unit] = result, task.hash
    add_solved_units(run.draft, layer, hashes)
    enter_failures(run.draft, layer, days, failures)
    return results
