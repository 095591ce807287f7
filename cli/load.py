"""`ionograd load`."""

from collections.abc import Mapping
from contextlib import closing
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from ..warehouse.status import failure_report, overwritten_report, tally, trouble_lines
from ..warehouse.words import counted
from . import options
from .console import say
from .progress import showing_progress


class Reader(StrEnum):
    native = "native"
    georinex = "georinex"


@options.with_settings
def load(
    overrides: Mapping[str, Any],
    paths: Annotated[list[Path], typer.Argument(help="Files, folders and archives.")],
    warehouse: options.WarehouseOption = options.DEFAULT_WAREHOUSE,
    stations: options.StationsOption = None,
    bounds: options.BoundsOption = None,
    reader: Annotated[Reader, typer.Option(help="Who reads the observations.")] = Reader.native,
    jobs: options.JobsOption = None,
    scheduler: options.SchedulerOption = None,
) -> None:
    """Take observations, orbits, biases and indices to finished statistics."""
    inputs = {"reader": reader.value, "stations": stations, "bounds": bounds}
    raise typer.Exit(load_and_report(paths, warehouse, overrides, jobs, scheduler, **inputs))


def load_and_report(
    paths: list[Path],
    warehouse: Path,
    overrides: Mapping[str, Any] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    **inputs: Any,
) -> int:
    """Load, account for every file, and give the exit status."""
    from ..warehouse import commands
    from ..warehouse.pipeline.update import Execution

    with showing_progress() as on_progress:
        execution = Execution(jobs, scheduler, on_progress)
        result = commands.load(paths, warehouse, overrides or {}, execution, **inputs)
    for line in trouble_lines(result.files):
        say(line)
    for line in overwritten_report(result.overwritten):
        say(line)
    noted = sum(file.status == "loaded" and file.reason is not None for file in result.files)
    if noted:
        say(f"There are notes on {counted(noted, 'loaded file')}: see `ionograd status`.")
    passed_over = f" Passed over {counted(result.passed_over, 'other file')}, not GNSS data."
    say(f"{tally(result.files)}{passed_over if result.passed_over else ''}")
    say_solved(result.station_days, result.pair_days)
    for line in failure_report(result.failures):
        say(line)
    say_cautions(warehouse, of_stations=bool(inputs.get("stations")))
    refused = any(file.status == "refused" for file in result.files)
    return int(not result.files or refused or bool(result.failures))


def say_cautions(warehouse: Path, *, of_stations: bool) -> None:
    """Trouble that belongs to no file. The user's table of stations is judged when it is given."""
    from ..warehouse.outcomes import station_table_lines, withheld_pair_lines
    from ..warehouse.storage.catalog import connect

    with closing(connect(warehouse)) as db:
        lines = withheld_pair_lines(db)
        lines += station_table_lines(db, warehouse) if of_stations else []
    for line in lines:
        say(line)


def say_solved(station_days: int, pair_days: int) -> None:
    pairs = f" and {counted(pair_days, 'pair-day')}" if pair_days else ""
    solved = f"Solved {counted(station_days, 'station-day')}{pairs}."
    say(solved if station_days or pair_days else "Nothing new to solve.")
