"""What a stage is, and which days it must look at.

A stage says what it reads, each with a reach in days. It looks again at every day within that
reach of a change, and there it computes the units whose hash is not the stored one. The days on
which that changed anything are in turn the changes that later stages see.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from enum import Enum, auto
from typing import Any, Protocol

from ...storage.layers import Layer
from ..running.run import Run
from .units import Frames, UnitTask, update_units

Days = set[date]


class Input(Enum):
    """What the files bring. `changes.py` says on which days each has changed."""

    OBSERVATIONS = auto()
    PRODUCTS = auto()  # orbits, biases and maps


Reads = Mapping["Stage | Input", int]


class Stage(Protocol):
    @property
    def reads(self) -> Reads: ...

    @property
    def update(self) -> Callable[[Run, Days], Days]:
        """Brings these days up to date, and gives those whose results changed."""
        ...


@dataclass(frozen=True, eq=False)
class PlainStage:
    """One that plans and enters its own work."""

    reads: Reads
    update: Callable[[Run, Days], Days]


@dataclass(frozen=True, eq=False)
class UnitStage:
    """One that stores a layer's frames for each unit: a station-day, or a pair-day."""

    title: str  # as the progress shows it
    layer: Layer
    reads: Reads
    tasks: Callable[[Run, Days], Iterable[UnitTask]]  # for all units that these days should have
    job: Callable[[Any], Frames]  # a worker calls it with one task

    def update(self, run: Run, days: Days) -> Days:
        return in_one_job(self).update(run, days)


def in_one_job(*stages: UnitStage) -> Stage:
    """Stages that read the same rows and not each other. A worker then reads those rows once."""
    reads: dict[Stage | Input, int] = {}
    for source, reach_days in (read for stage in stages for read in stage.reads.items()):
        reads[source] = max(reach_days, reads.get(source, 0))

    def update(run: Run, days: Days) -> Days:
        wanted = [(each.title, each.layer, each.job, each.tasks(run, days)) for each in stages]
        return update_units(run, days, wanted)

    return PlainStage(reads, update)


def within(days: Iterable[date], reach_days: int) -> Days:
    shifts = [timedelta(days=shift) for shift in range(-reach_days, reach_days + 1)]
    return {day + shift for day in set(days) for shift in shifts}


def run_stages(
    run: Run, stages: Sequence[Stage], of_inputs: Mapping[Input, Days], pending: Days
) -> Days:
    """Gives the days that any stage looked at. All of them look at those that are `pending`."""
    changed: dict[Stage | Input, Days] = {**of_inputs}
    looked_at: Days = set()
    for stage in stages:
        days = pending.union(*(within(changed[read], reach) for read, reach in stage.reads.items()))
        changed[stage] = stage.update(run, days) | pending
        looked_at |= days
    return looked_at
