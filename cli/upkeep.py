"""`ionograd rebuild`, `forget` and `compact`."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Annotated, Any

import typer

from ..warehouse.status import failure_report
from ..warehouse.words import counted
from . import options
from .console import say
from .load import say_cautions, say_solved
from .progress import showing_progress


@options.with_settings
def rebuild(
    overrides: Mapping[str, Any],
    warehouse: options.WarehouseOption = options.DEFAULT_WAREHOUSE,
    stations: options.StationsOption = None,
    bounds: options.BoundsOption = None,
    jobs: options.JobsOption = None,
    scheduler: options.SchedulerOption = None,
    force: Annotated[
        bool, typer.Option("--force", help="Recompute every result, also those that are current.")
    ] = False,
) -> None:
    """Recompute from the stored observations, with new settings if any are given."""
    from ..warehouse import commands
    from ..warehouse.pipeline.update import Execution

    with showing_progress() as on_progress:
        execution = Execution(jobs, scheduler, on_progress)
        result, unread = commands.rebuild(
            warehouse, overrides, execution, stations=stations, bounds=bounds, force=force
        )
    say_solved(result.station_days, result.pair_days)
    for line in failure_report(result.failures):
        say(line)
    say_cautions(warehouse, of_stations=bool(stations))
    if unread:
        say(
            f"{counted(unread, 'file')} came in under fewer --systems, other station codes or an "
            "earlier release. Load those again that you still have."
        )
    raise typer.Exit(int(bool(result.failures)))


def forget(
    names: Annotated[
        list[str],
        typer.Argument(
            metavar="PATH|STATION...",
            help="Files, folders, station codes, or versions from the `files` table.",
        ),
    ],
    warehouse: options.WarehouseOption = options.DEFAULT_WAREHOUSE,
    jobs: options.JobsOption = None,
) -> None:
    """Remove what was loaded by mistake. Your own files and reviews are not touched."""
    from ..warehouse import commands
    from ..warehouse.pipeline.update import Execution

    with showing_progress() as on_progress:
        forgotten = commands.forget(warehouse, names, Execution(jobs, None, on_progress))
    for path in forgotten.gone:
        say(f"Forgot {path}")
    for path in forgotten.taken_back:
        say(f"The earlier content of {path} counts again, until that file is next loaded.")


def compact(
    warehouse: options.WarehouseOption = options.DEFAULT_WAREHOUSE,
    delete_now: Annotated[
        bool,
        typer.Option("--delete-now", help="Free replaced files at once. Running queries may fail."),
    ] = False,
    jobs: options.JobsOption = None,
    scheduler: options.SchedulerOption = None,
) -> None:
    """Merge each station-year into one file per table. Loads do most of this by themselves."""
    from ..warehouse import commands
    from ..warehouse.pipeline.update import Execution
    from ..warehouse.storage.publishing import GRACE

    with showing_progress() as on_progress:
        grace = timedelta() if delete_now else GRACE
        commands.compact(warehouse, Execution(jobs, scheduler, on_progress), grace)
    say("Compacted.")
