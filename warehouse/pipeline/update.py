"""The one way that a warehouse changes: draft, alter the inputs, recompute, publish."""

import errno
import signal
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from dataclasses import asdict, dataclass
from datetime import timedelta
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

import duckdb
import loky

from ..errors import WarehouseError
from ..settings import Settings
from ..storage.catalog import published_states, records, scalar
from ..storage.constants import constant_macros
from ..storage.draft import BATCHES_STAY, Draft, drafting, stored_settings
from ..storage.layers import LAYERS, OBSERVED, PAIR, STATION, digest
from ..storage.listing import list_everything
from ..storage.publishing import GRACE, publish
from ..storage.views import stamp_catalog
from ..user.bounds import user_bounds
from ..user.stations import station_rules, user_positions
from .blank_catalog import find_blank_catalog, keep_blank_catalog
from .compiler import Compiler
from .intake.second_sites import hold_pieces
from .running.failures import MACHINE_TROUBLE, failed_days
from .running.run import OnProgress, Run
from .running.workers import open_workers
from .stages import STAGES
from .stages.changes import (
    all_days,
    changed_days,
    drop_unused_contents,
    remember_inputs,
)
from .stages.stage import run_stages
from .stored_models import Models, views_hash
from .upkeep.compaction import compact
from .upkeep.repair import Repair
from .upkeep.roll_ups import roll_up, show_roll_ups

_CLUSTER_CORES = 64  # a guess, since its workers come and go


@dataclass(frozen=True)
class Execution:
    """How to work, as opposed to what to compute."""

    jobs: int | None = None
    scheduler: str | None = None
    on_progress: OnProgress = lambda stage, done, total: None

    def on_wait(self) -> None:
        self.on_progress("Waiting for another load to finish", 0, 1)

    @property
    def cores(self) -> int:
        if self.jobs is not None and self.jobs < 1:
            raise WarehouseError(f"jobs is {self.jobs}. Use 1 or more.")
        return self.jobs or loky.cpu_count()


@dataclass
class Update:
    run: Run
    repair: Repair

    def publish_batch(self) -> None:
        """Recompute what is pending and publish it, then go on with a new draft."""
        if self._recompute(is_last=False, compact_fully=False):
            self._publish(GRACE)
            self.run.draft.go_on()
            remember_inputs(self.run.draft)

    def finish(self, *, compact_fully: bool = False, grace: timedelta = GRACE) -> tuple[int, int]:
        """Recompute what is pending and publish. Gives the station-days and pair-days solved."""
        if self._recompute(is_last=True, compact_fully=compact_fully):
            self._publish(grace)
        else:
            self.repair.keep(self.run.draft.published_files)
        self.repair.report()
        return len(self.run.solved[STATION.name]), len(self.run.solved[PAIR.name])

    def _recompute(self, *, is_last: bool, compact_fully: bool) -> bool:
        """False if there is nothing to publish."""
        run, draft = self.run, self.run.draft
        positions = user_positions(station_rules(draft.root))
        everything = _enter_setup(run, positions) or bool(run.salt)
        retried = set() if draft.has_published else failed_days(draft) | self.repair.days
        if not (draft.changed or retried or compact_fully):
            return False
        run.models.compiler.start()
        if run.models.compiler.is_ready:
            run.idle_tasks.append(run.models.project)
        drop_unused_contents(draft)
        hold_pieces(run, positions)
        pending = retried | (all_days(draft) if everything else set())
        days = run_stages(run, STAGES, changed_days(draft), pending)

        ends_long_load = is_last and draft.has_published
        compact(run, set() if ends_long_load else {day.year for day in days}, fully=compact_fully)
        project = run.models.project()
        if draft.is_new and not draft.blank:
            keep_blank_catalog(run.models.compiler.hash, project)
        roll_ups = roll_up(run, project)
        list_everything(draft.db)
        show_roll_ups(draft, project, roll_ups)
        stamp_catalog(draft.db, project.nodes)
        return True

    def _publish(self, grace: timedelta) -> None:
        self.repair.keep(publish(self.run.draft, grace))


def days_fingerprint(settings: Settings, positions: Mapping[str, Any]) -> str:
    """Of all that every solved day depends on."""
    setup = asdict(settings) | {"ionograd_version": version("ionograd")}
    return digest(setup, constant_macros(settings), positions, [layer.recipe for layer in LAYERS])


def _enter_setup(run: Run, positions: Mapping[str, Any]) -> bool:
    """Record the setup. True if every day may be out of date."""
    draft, settings = run.draft, run.settings
    bounds, of_days = user_bounds(draft.root), days_fingerprint(settings, positions)
    setup = asdict(settings) | {
        "ionograd_version": version("ionograd"),
        "project": views_hash(run.models.compiler.hash),
        "fingerprint": f"{of_days}:{digest(bounds.rows())}",
    }
    (old,) = records(draft.db, "from store.setup") or [{}]
    if old == setup:
        return False
    draft.changed = True
    draft.refill("setup", [setup])
    draft.refill("user_bounds", bounds)
    draft.db.execute("; ".join(constant_macros(settings).values()))
    run.models.views_are_stale |= old["project"] != setup["project"] if old else not draft.blank
    return not old.get("fingerprint", "").startswith(of_days)


def _discard_results(draft: Draft) -> str:
    """Make every unit pending. Gives a name for this attempt, which a second one can go on with."""
    draft.db.execute("delete from store.units where layer != ?", [OBSERVED.name])
    draft.db.execute("delete from store.fixes")
    draft.changed = True
    return digest(published_states(draft.db))


@contextmanager
def updating(
    warehouse: Path,
    execution: Execution,
    overrides: Mapping[str, Any],
    *,
    may_resettle: bool = False,
    force: bool = False,
) -> Iterator[Update]:
    """Hold the lock and a draft. `overrides` are settings, None where the warehouse's own stand."""
    root = warehouse.resolve()
    Settings().changed(**overrides)  # refuse bad ones before any folder is made
    _let_ctrl_c_interrupt_waits()
    with _explained(root), ExitStack() as stack:
        compiler = stack.enter_context(closing(Compiler()))
        find_blank = partial(find_blank_catalog, compiler.hash)
        draft = stack.enter_context(drafting(root, execution.on_wait, find_blank))
        stack.enter_context(_explained(root, draft))
        settings = _settings(draft, overrides, may_resettle)
        workers = stack.enter_context(closing(open_workers(execution.cores, execution.scheduler)))
        remember_inputs(draft)
        cores = _CLUSTER_CORES if execution.scheduler else execution.cores
        salt = _discard_results(draft) if force else ""
        run = Run(
            draft, settings, workers, execution.on_progress, Models(draft, compiler), cores, salt
        )
        yield Update(run, Repair(run))


def _let_ctrl_c_interrupt_waits() -> None:
    """polars sets a handler under which a wait for a worker, dbt or the lock ignores Ctrl-C."""
    if hasattr(signal, "siginterrupt"):
        signal.siginterrupt(signal.SIGINT, True)


def _settings(draft: Draft, overrides: Mapping[str, Any], may_resettle: bool) -> Settings:
    stored = stored_settings(draft.db) or Settings()
    wanted = stored.changed(**overrides)
    if (
        wanted != stored
        and not may_resettle
        and scalar(draft.db, "select count(*) from store.pieces")
    ):
        name = next(
            name for name, value in asdict(wanted).items() if value != getattr(stored, name)
        )
        raise WarehouseError(
            f"This warehouse has {name} = {getattr(stored, name)}, not {getattr(wanted, name)}. "
            "Change its settings with `ionograd rebuild`, or name another warehouse with -w."
        )
    return wanted


@contextmanager
def _explained(root: Path, draft: Draft | None = None) -> Iterator[None]:
    try:
        yield
    except MACHINE_TROUBLE as error:
        cause = str(error).partition("\n")[0] or "Out of memory."
        state = BATCHES_STAY if draft and draft.has_published else "It is as it was."
        raise WarehouseError(
            f"Could not update the warehouse at {root}: {cause}\n{state} "
            f"{_remedy(error)} and run the command again: finished jobs are not repeated."
        ) from error


def _remedy(error: BaseException) -> str:
    if isinstance(error, MemoryError | duckdb.OutOfMemoryException):
        return "Free some memory or use fewer --jobs,"
    full = getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT) or "No space" in str(error)
    return "Free some disk space" if full else "Put that right"
