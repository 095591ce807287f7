"""Load, rebuild, forget and compact."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ..ingest.members import READERS
from ..kernels.magnetic import field_model
from .errors import WarehouseError
from .outcomes import LoadResult, load_result
from .pipeline.intake.inputs import (
    RECIPE_SERVES,
    InputFile,
    enter_inputs,
    find_files,
    read_datasets,
    read_files,
    reading_recipe,
    unread,
)
from .pipeline.intake.load_batches import in_batches
from .pipeline.intake.read_job import ReadTask
from .pipeline.update import Execution, Update, updating
from .pipeline.upkeep.forgetting import Forgotten, forget_inputs
from .storage.catalog import require_warehouse, scalar
from .user.bounds import keep_bounds
from .user.stations import keep_stations, station_rules

BATCHES = "Batches to publish"  # the stage of progress that spans a long load


def load(
    inputs: Iterable[Any],
    warehouse: Path,
    overrides: Mapping[str, Any],
    execution: Execution,
    *,
    reader: str = "native",
    stations: Path | None = None,
    bounds: Path | None = None,
) -> LoadResult:
    """Inputs are paths and georinex datasets."""
    _check_reader(reader)
    inputs = list(inputs)
    datasets = [given for given in inputs if hasattr(given, "data_vars")]
    sources = find_files(Path(given) for given in inputs if not hasattr(given, "data_vars"))
    if not datasets and all(source.size_bytes < 0 for source in sources):
        cause = f"{sources[0].text} does not exist" if sources else "The folders given are empty"
        raise WarehouseError(f"{cause}. Name RINEX files, or folders or archives that hold them.")
    with updating(warehouse, execution, overrides) as update:
        run, root = update.run, update.run.draft.root
        _keep_user_tables(root, stations, bounds)
        rules = station_rules(root)
        update.repair.expect_again([source.text for source in sources if source.size_bytes > 0])
        tasks = unread(run, sources, reader, rules)
        if run.draft.is_new:
            run.models.compiler.start()
            run.idle_tasks.append(field_model)
        from_datasets = read_datasets(run, datasets, rules)
        renewed, solved = _load_in_batches(update, tasks, from_datasets)
        paths = [source.text for source in sources] + [row["path"] for row in from_datasets]
        return load_result(root, paths, *solved, renewed=renewed)


def _load_in_batches(
    update: Update, tasks: dict[ReadTask, InputFile], from_datasets: list[dict[str, Any]]
) -> tuple[set[str], tuple[int, int]]:
    """Gives the paths that had something new, and how much was solved."""
    run, renewed = update.run, set()
    files_held = scalar(run.draft.db, "select count(*) from store.inputs")
    *earlier, last = ({t: tasks[t] for t in batch} for batch in in_batches(list(tasks), files_held))

    def report(done: int) -> None:
        if earlier:
            run.on_progress(BATCHES, done, len(earlier) + 1)

    for done, batch in enumerate(earlier):
        report(done)
        renewed |= enter_inputs(run, list(read_files(run, batch)))
        update.publish_batch()
    report(len(earlier))
    renewed |= enter_inputs(run, [*read_files(run, last), *from_datasets])
    solved = update.finish()
    report(len(earlier) + 1)
    return renewed, solved


def _check_reader(reader: str) -> None:
    if reader not in READERS:
        raise WarehouseError(f"There is no reader {reader!r}. Use native or georinex.")
    if reader == "georinex" and find_spec("georinex") is None:
        raise WarehouseError(
            'georinex is not installed. Run pip install ".[georinex]" in the checkout.'
        )


def _keep_user_tables(root: Path, stations: Path | None, bounds: Path | None) -> None:
    if stations is not None:
        keep_stations(root, stations)
    if bounds is not None:
        keep_bounds(root, bounds)


def rebuild(
    warehouse: Path,
    overrides: Mapping[str, Any],
    execution: Execution,
    *,
    stations: Path | None = None,
    bounds: Path | None = None,
    force: bool = False,
) -> tuple[LoadResult, int]:
    """Recompute from stored observations whatever the settings or a new version make pending.

    With `force` that is everything. Gives what was solved, and the number of files that were read
    under another recipe.
    """
    require_warehouse(warehouse)
    with updating(warehouse, execution, overrides, may_resettle=True, force=force) as update:
        draft = update.run.draft
        _keep_user_tables(draft.root, stations, bounds)
        recipe = reading_recipe(update.run.settings.systems, station_rules(draft.root))
        stale = f"""select count(*) from store.inputs
            where len(pieces) > 0 and sha256 is not null and replaced_by is null
            and not {RECIPE_SERVES}"""
        stale_files = scalar(draft.db, stale, recipe)
        return load_result(draft.root, [], *update.finish()), stale_files


def forget(warehouse: Path, names: Sequence[str], execution: Execution) -> Forgotten:
    """Remove files, folders, stations or versions of a file."""
    require_warehouse(warehouse)
    with updating(warehouse, execution, {}) as update:
        forgotten = forget_inputs(update.run.draft, names)
        update.finish()
    return forgotten


def compact(warehouse: Path, execution: Execution, grace: timedelta) -> None:
    require_warehouse(warehouse)
    with updating(warehouse, execution, {}) as update:
        update.finish(compact_fully=True, grace=grace)
