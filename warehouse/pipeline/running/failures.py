"""A failure is not a result: a unit whose job raised stays pending, with its traceback."""

import traceback
from collections.abc import Callable, Collection, Mapping
from dataclasses import asdict, dataclass
from datetime import date

import duckdb
import polars as pl

from ...storage.draft import Draft
from ...storage.layers import Layer, Unit
from .workers import Result, Task

# These are the machine's fault and would fail every unit alike, so they stop the load.
MACHINE_TROUBLE = (
    OSError,
    MemoryError,
    duckdb.IOException,
    duckdb.OutOfMemoryException,
    duckdb.FatalException,
    duckdb.TransactionException,
)


@dataclass(frozen=True)
class Failure:
    error: str
    traceback: str


def attempt(job: Callable[[Task], Result], task: Task) -> Result | Failure:
    """Runs in the worker. One strange day must not stop ten years of others."""
    try:
        return job(task)
    except MACHINE_TROUBLE:
        raise
    except (Exception, pl.exceptions.PanicException) as error:
        first_line = str(error).partition("\n")[0]
        return Failure(f"{type(error).__name__}: {first_line}", traceback.format_exc())


def failed_days(draft: Draft) -> set[date]:
    return {day for (day,) in draft.db.execute("select day from store.failures").fetchall()}


def enter_failures(
    draft: Draft, layer: Layer, days: Collection[date], failures: Mapping[Unit, Failure]
) -> None:
    """These are now all of the layer's failures on these days."""
    draft.db.execute(
        "delete from store.failures where layer = ? and day in (select unnest(?::date[]))",
        [layer.name, list(days)],
    )
    rows = [{"layer": layer.name, **u._asdict(), **asdict(why)} for u, why in failures.items()]
    draft.insert("failures", rows)
