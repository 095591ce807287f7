"""The one way that a warehouse changes: draft, alter the inputs, recompute, publish."""

import errno
import signal
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from dataclasses import asdict, dataclass, field
from datetime import timedelta
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import duckdb
import loky

from ..errors import WarehouseError
from ..settings import Settings
from ..storage.catalog import records, scalar
from ..storage.constants import constant_macros
from ..storage.draft import BATCHES_STAY, Draft, drafting, stored_settings
from ..storage.layers import LAYERS, PAIR_MODELS, STATION_MODELS, Unit, digest
from ..storage.listing import list_everything
from ..storage.publishing import GRACE, publish
from ..user.bounds import user_bounds
from ..user.stations import station_rules, user_positions
from .compiler import Compiler
from .intake.overlap import choose_winners
from .intake.second_sites import hold_pieces
from .running.failures import MACHINE_TROUBLE, failed_days
from .running.run import OnProgress, Run
from .running.workers import open_workers
from .stages.bubbles import find_bubbles
from .stages.changes import (
    all_days,
    drop_unused_contents,
    reached_days,
    remember_inputs,
    with_neighbours,
)
from .stages.fronts import find_fronts
from .stages.maps import compare_maps
from .stages.pairs import solve_pairs
from .stages.sites import fields_of_days, list_sites
from .stages.space_weather import merge_space_weather
from .stages.stations import solve_stations
from .stages.statistics import build_statistics
from .stages.walls import find_walls
from .stored_models import renew_views, views_hash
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
    compiler: Compiler
    repair: Repair
    _station_days: set[Unit] = field(default_factory=set)  # solved by any step
    _pair_days: set[Unit] = field(default_factory=set)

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
        return len(self._station_days), len(self._pair_days)

    def _recompute(self, *, is_last: bool, compact_fully: bool) -> bool:
        """False if there is nothing to publish."""
        run, draft = self.run, self.run.draft
        positions = user_positions(station_rules(draft.root))
        everything, new_views = _enter_setup(draft, run.settings, positions, self.compiler.hash)
        retried = set() if draft.has_published else failed_days(draft) | self.repair.days
        if not (draft.changed or retried or compact_fully):
            return False
        self.compiler.start()
        drop_unused_contents(draft)
        hold_pieces(run, positions)
        # A day's biases rest on its neighbours too, so a change reaches one day further.
        days = all_days(draft) if everything else with_neighbours(reached_days(draft) | retried)
        near = with_neighbours(days)

        define_views = cache(lambda: renew_views(draft, self.compiler.project()))
        if new_views and self.compiler.is_ready:
            run.idle_tasks.append(define_views)

        choose_winners(run, days)
        self._station_days |= solve_stations(run, days, positions)
        if list_sites(draft, run.settings):
            days = near = all_days(draft)
        stormy = merge_space_weather(draft)
        project = self.compiler.project()
        if new_views:
            define_views()
        if build_statistics(run, project, STATION_MODELS, days):
            days = near = all_days(draft)
        compare_maps(run, days)
        self._pair_days |= solve_pairs(run, near)
        if build_statistics(run, project, PAIR_MODELS, near):
            near = all_days(draft)
        find_fronts(run, near)
        fields = fields_of_days(draft, near | stormy)
        find_bubbles(run, near | stormy, fields)
        find_walls(run, near | stormy, fields)
        ends_long_load = is_last and draft.has_published
        compact(run, set() if ends_long_load else {day.year for day in near}, fully=compact_fully)
        roll_ups = roll_up(run, project)
        list_everything(draft.db)
        show_roll_ups(draft, project, roll_ups)
        return True

    def _publish(self, grace: timedelta) -> None:
        self.repair.keep(publish(self.run.draft, grace))


def days_fingerprint(settings: Settings, positions: Mapping[str, Any]) -> str:
    """Of all that every solved day depends on."""
    setup = asdict(settings) | {"ionograd_version": version("ionograd")}
    return digest(setup, constant_macros(settings), positions, [layer.recipe for layer in LAYERS])


def _enter_setup(
    draft: Draft, settings: Settings, positions: Mapping[str, Any], project_hash: str
) -> tuple[bool, bool]:
    """Record the setup. Says whether every day, and whether the views, may be out of date."""
    bounds, of_days = user_bounds(draft.root), days_fingerprint(settings, positions)
    setup = asdict(settings) | {
        "ionograd_version": version("ionograd"),
        "project": views_hash(project_hash),
        "fingerprint": f"{of_days}:{digest(bounds.rows())}",
    }
    (old,) = records(draft.db, "from store.setup") or [{}]
    if old == setup:
        return False, False
    draft.changed = True
    draft.refill("setup", [setup])
    draft.refill("user_bounds", bounds)
    draft.db.execute("; ".join(constant_macros(settings).values()))
    same_days = old.get("fingerprint", "").startswith(of_days)
    return not same_days, old.get("project") != setup["project"]


@contextmanager
def updating(
    warehouse: Path,
    execution: Execution,
    overrides: Mapping[str, Any],
    *,
    may_resettle: bool = False,
) -> Iterator[Update]:
    """Hold the lock and a draft. `overrides` are settings, None where the warehouse's own stand."""
    root = warehouse.resolve()
    Settings().changed(**overrides)  # refuse bad ones before any folder is made
    _let_ctrl_c_interrupt_waits()
    with _explained(root), ExitStack() as stack:
        draft = stack.enter_context(drafting(root, execution.on_wait))
        stack.enter_context(_explained(root, draft))
        settings = _settings(draft, overrides, may_resettle)
        workers = stack.enter_context(closing(open_workers(execution.cores, execution.scheduler)))
        compiler = stack.enter_context(closing(Compiler()))
        remember_inputs(draft)
        cores = _CLUSTER_CORES if execution.scheduler else execution.cores
        run = Run(draft, settings, workers, execution.on_progress, cores)
        yield Update(run, compiler, Repair(run))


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
