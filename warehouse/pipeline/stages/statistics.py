"""The stages that build the stored models of pending units, in batches, and test them."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from itertools import accumulate
from math import ceil
from typing import Any

from ...storage.catalog import records
from ...storage.constants import constant_macros
from ...storage.draft import Draft
from ...storage.layers import MODELLED_FROM, PAIR, STATION, STATION_MODELS, Layer, Unit, digest
from ...storage.parts import Stored, add_part_files, drop_units, point_units, stored_units
from ...storage.project import Project
from ..running.failures import Failure, enter_failures
from ..running.run import Run
from ..stored_models import enter_models, model_hashes
from .batch_job import BatchTask, build_batch
from .changes import all_days
from .sites import SITES, date_line_turns
from .stage import Days, PlainStage, Reads
from .stations import STATIONS

# A batch costs about 0.4 s before its first row, and a worker's memory grows with it. Between
# these sizes a load is cut so that all cores have the same work.
FEWEST_BATCH_SAMPLES, MOST_BATCH_SAMPLES = 200_000, 1_600_000
_LEAST_UNIT_SAMPLES = 2000  # what opening a unit's files costs, in samples


@dataclass(frozen=True)
class _Batch:
    units: list[Unit]
    to_store: list[str]
    part: str | None = None  # that it adds relations to; None for a part of its own

    def halves(self) -> list["_Batch"]:
        middle = len(self.units) // 2
        return [replace(self, units=half) for half in (self.units[:middle], self.units[middle:])]


def build_statistics(layer: Layer, run: Run, days: Days) -> Days:
    """Build all of a layer's models for new units, and its changed models for all the others."""
    draft, project, source = run.draft, run.models.project(), MODELLED_FROM[layer][0]
    constants = constant_macros(run.settings)
    hashes = model_hashes(project, layer, constants)
    changed = enter_models(draft, layer, project, hashes)
    days = days if changed is None else all_days(draft)

    solved, built = _input_hashes(draft, source, days), stored_units(draft, layer, days)
    current = {unit: at for unit, at in built.items() if solved.get(unit) == at.hash}
    drop_units(draft, layer, built.keys() - current.keys())
    stored = [node.name for node in project.of_layer(layer.name) if node.kind == "stored"]
    wanted = [_Batch(sorted(solved.keys() - current.keys()), stored)]
    if changed is not None:
        wanted += [_Batch(units, changed, part) for part, units in _by_part(current).items()]

    redone = [unit for batch in wanted for unit in batch.units]
    draft.delete("withheld", [{"layer": layer.name, **unit._asdict()} for unit in redone])
    planner = _Planner(run, project, layer, hashes, list(constants.values()), redone)
    finished, failures = _build(
        run, planner, [b for batch in wanted for b in planner.cut(batch, run.cores)]
    )
    _enter_batches(draft, layer, finished, solved)
    drop_units(draft, layer, failures)
    enter_failures(draft, layer, days, failures)
    _withhold(draft, layer, finished, failures)
    return {unit.day for unit in (*redone, *(built.keys() - current.keys()))}


STATION_STATISTICS = PlainStage({STATIONS: 0, SITES: 0}, partial(build_statistics, STATION_MODELS))
# What a stage reads if it reads traces. A day that fails its data tests is in no trace.
SOLVED_AROUND: Reads = {STATIONS: 1, STATION_STATISTICS: 1}


def _input_hashes(draft: Draft, source: Layer, days: Collection[date]) -> dict[Unit, str]:
    """Of all that a unit's models read: its solution, and its side of the date line."""
    turned = date_line_turns(draft)
    return {
        unit: digest(at.hash, "turned") if unit.station in turned else at.hash
        for unit, at in stored_units(draft, source, days).items()
    }


def _by_part(units: Mapping[Unit, Stored]) -> dict[str, list[Unit]]:
    parts = defaultdict(list)
    for unit in sorted(units):
        parts[units[unit].part].append(unit)
    return parts


class _Planner:
    """Cuts units into batches, and gives each its share of the manifest."""

    def __init__(
        self,
        run: Run,
        project: Project,
        layer: Layer,
        hashes: Mapping[str, str],
        constants: list[str],
        units: Sequence[Unit],
    ) -> None:
        draft, self._part_name = run.draft, run.part_name
        self._root, self._project, self._hashes = draft.root, project, hashes
        self._constants = constants
        self._tests = [node.name for node in project.of_layer(layer.name) if node.kind == "test"]
        days = list({unit.day for unit in units})
        self._solved = {source: stored_units(draft, source, days) for source in (STATION, PAIR)}
        self._sites = {row["station"]: row for row in records(draft.db, _SITES)}
        self._files = defaultdict(list)
        for file in records(draft.db, _FILES_OF_DAYS, days):
            self._files[file["station"], file["year"], file["part"]].append(file)
        counts = draft.db.execute(_SAMPLES_OF_DAYS, [days, _LEAST_UNIT_SAMPLES]).fetchall()
        self._samples = {(station, day): samples for station, day, samples in counts}

    def cut(self, batch: _Batch, cores: int) -> Iterator[_Batch]:
        """Station by station, so that each batch writes few and large files."""
        sizes = [self._samples[unit.station, unit.day] for unit in batch.units]
        total = sum(sizes)
        count = max(min(total // FEWEST_BATCH_SAMPLES, cores), 1)
        count *= ceil(total / (count * MOST_BATCH_SAMPLES))
        shares = defaultdict(list)
        for unit, size, end in zip(batch.units, sizes, accumulate(sizes), strict=True):
            shares[(end - size // 2) * count // total].append(unit)
        return (replace(batch, units=units) for units in shares.values())

    def task(self, batch: _Batch) -> BatchTask:
        # A pair's models also read the station-days at both its ends.
        ends = sorted({Unit(end, u.day) for u in batch.units for end in (u.station, u.tag) if end})
        inputs = [
            {"layer": layer.name, **unit._asdict(), **self._solved[layer][unit]._asdict()}
            for layer, units in ((STATION, ends), (PAIR, [u for u in batch.units if u.tag]))
            for unit in units
        ]
        parts = {(row["station"], row["day"].year, row["part"]) for row in inputs}
        names = [*batch.to_store, *self._tests]
        models = {name: self._hashes[name] for name in names}
        sites = [self._sites[station] for station in sorted({end.station for end in ends})]
        turns = [site["date_line_turns"] for site in sites]
        name = self._part_name(digest([row["hash"] for row in inputs], turns, models, batch.part))
        manifest = {
            "units": inputs,
            "part_files": [file for part in sorted(parts) for file in self._files[part]],
            "sites": sites,
        }
        nodes = self._project.lineage(names)
        return BatchTask(
            self._root, name, batch.part or name, batch.units, manifest, self._constants, nodes,
            batch.to_store,
        )  # fmt: skip


# The rest of a site changes as other stations and days arrive, so a batch does not see it.
_SITES = "select station, longitude_deg, date_line_turns from store.sites"
_FILES_OF_DAYS = """
    from store.part_files semi join (
        select *, year(day) as year from store.units
        where layer in ('station', 'pair') and day in (select unnest(?::date[]))
    ) using (layer, station, year, part)"""
_SAMPLES_OF_DAYS = """select station, day, greatest(samples, $2) from store.solved
    where day in (select unnest($1::date[]))"""

_Finished = list[tuple[BatchTask, dict[str, list[dict[str, Any]]]]]


def _build(
    run: Run, planner: _Planner, batches: list[_Batch]
) -> tuple[_Finished, dict[Unit, Failure]]:
    """A batch that fails is tried in halves, until the units at fault stand alone."""
    finished, failures = [], {}
    while batches:
        tasks = [planner.task(batch) for batch in batches]
        batch_of = {task.hash: batch for task, batch in zip(tasks, batches, strict=True)}
        batches = []
        for task, result in run.attempts("Building statistics", build_batch, tasks):
            if not isinstance(result, Failure):
                finished.append((task, result))
            elif len(task.units) > 1:
                batches += batch_of[task.hash].halves()
            else:
                failures[task.units[0]] = result
    return finished, failures


def _enter_batches(
    draft: Draft, layer: Layer, finished: _Finished, solved: Mapping[Unit, str]
) -> None:
    parts = {unit: task.part for task, _ in finished for unit in task.units}
    point_units(draft, layer, {u: Stored(solved[u], part) for u, part in parts.items()})
    written = Counter((unit.station, unit.day.year, part) for unit, part in parts.items())
    files = [
        file
        | {"part": task.part, "units_written": written[file["station"], file["year"], task.part]}
        for task, built in finished
        for file in built["files"]
    ]
    add_part_files(draft, layer, files)


def _withhold(draft: Draft, layer: Layer, finished: _Finished, failures: Collection[Unit]) -> None:
    """Leave out the units that failed a data test, or could not be tested."""
    reasons = defaultdict(list, {unit: ["its statistics could not be built"] for unit in failures})
    for row in (row for _, built in finished for row in built["refused"]):
        reasons[Unit(row["station"], date.fromisoformat(row["day"]), row["tag"])] += [row["reason"]]
    rows = [
        {"layer": layer.name, **unit._asdict(), "reason": "; ".join(sorted(why))}
        for unit, why in reasons.items()
    ]
    draft.insert("withheld", rows)
    draft.db.execute(
        """delete from store.withheld where layer = $1 and (station, day, tag) not in (
            select (station, day, tag) from store.units where layer = $2)""",
        [layer.name, MODELLED_FROM[layer][0].name],
    )
