"""Roll-ups: in a large warehouse, the views that span history read rows that a load wrote down.

They change no result. Where a layer of them is not whole, its views compute their rows as they do
in a small warehouse.
"""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

from ...storage.catalog import scalar
from ...storage.constants import constant_macros
from ...storage.draft import Draft
from ...storage.layers import ROLLED_UP_FROM, Layer, Unit, digest
from ...storage.listing import define_shape, list_relations, shape_of
from ...storage.parts import Stored, add_part_files, drop_units, point_units, stored_units
from ...storage.project import Node, Project
from ...storage.views import define_documented_models
from ..running.failures import Failure
from ..running.run import Run
from ..stored_models import model_hashes, roll_up_nodes
from .roll_up_job import MARGIN, RollUpTask, roll_up_span
from .roll_up_spans import Span, source_units, spans_of

# Below this, computing a view takes about a second at the most.
FEWEST_STATION_DAYS = 200
# A job costs about 0.3 s before its first row, and a worker's memory grows with these.
_MOST_JOB_STATION_DAYS, _MOST_JOB_SPANS = 1500, 12
_NOISY = "restless"  # as the part of a unit that has no files


def roll_up(run: Run, project: Project) -> dict[Layer, bool]:
    """For each layer whose views must be defined again, whether it is whole."""
    db, whole = run.draft.db, {}
    is_large = scalar(db, "select count(*) from store.solved") >= FEWEST_STATION_DAYS
    had = {name for (name,) in db.execute("select distinct layer from store.units").fetchall()}
    for layer, sources in ROLLED_UP_FROM.items():
        if is_large and all(whole.get(source, True) for source in sources):
            whole[layer] = _bring_up_to_date(run, project, layer)
        elif is_large or layer.name in had:
            db.execute("delete from store.units where layer = ?", [layer.name])
            whole[layer] = False
    return whole


def show_roll_ups(draft: Draft, project: Project, whole: dict[Layer, bool]) -> None:
    """Point the views at their files, or give them back their own SQL."""
    for layer, is_whole in whole.items():
        nodes = project.of_layer(layer.name)
        if is_whole:
            list_relations(draft.db, layer, [node.name for node in nodes])
            nodes = [replace(node, sql=f"from store.read_{node.name}()") for node in nodes]
        if is_whole != _reads_its_files(draft, nodes[0]):
            define_documented_models(draft.db, nodes, lambda *_: "")


def _reads_its_files(draft: Draft, node: Node) -> bool:
    query = "select sql from duckdb_views() where (schema_name, view_name) = (?, ?)"
    return f"read_{node.name}(" in scalar(draft.db, query, node.schema, node.name)


def _bring_up_to_date(run: Run, project: Project, layer: Layer) -> bool:
    draft, constants = run.draft, constant_macros(run.settings)
    spans = spans_of(draft, layer, digest(model_hashes(project, layer, constants)))
    wanted = {unit: span.hash for span in spans for unit in _units(span)}
    stored = stored_units(draft, layer)
    kept = {unit: at for unit, at in stored.items() if wanted.get(unit) == at.hash}
    drop_units(draft, layer, stored.keys() - kept.keys())

    pending = [span for span in spans if not kept.keys() >= set(_units(span))]
    batches = {run.part_name(digest(batch)): batch for batch in _batches(pending)}
    nodes, filed = roll_up_nodes(project, layer)
    shapes = {node.name: shape_of(draft.db, node.name) for node in filed}
    tasks = [
        RollUpTask(
            draft.root, name, layer.name, [code for span in batch for code in span.stations],
            batch[0].first_day, batch[0].end_day, _manifest(draft, layer, batch, nodes),
            list(constants.values()), nodes, shapes,
        )
        for name, batch in batches.items()
    ]  # fmt: skip
    built, files, columns = {}, [], {}
    for task, result in run.attempts("Rolling up", roll_up_span, tasks):
        if isinstance(result, Failure):
            _warn(f"Building {task} failed ({result.error}). Please report this")
            continue
        for span in batches[task.hash]:
            part = _NOISY if set(span.stations) & set(result["noisy"]) else task.hash
            built |= dict.fromkeys(_units(span), Stored(span.hash, part))
        for cluster in result["noisy"]:
            _warn(f"The cluster of {cluster} has steep gradients for days without a pause")
        files += [file | {"part": task.hash, "units_written": 1} for file in result["files"]]
        columns |= result["shapes"]
    point_units(draft, layer, built)
    add_part_files(draft, layer, files)
    for relation, types in columns.items():
        define_shape(draft.db, relation, types)
    whole = {unit for unit, at in (kept | built).items() if at.part != _NOISY}
    return bool(wanted) and whole == wanted.keys()


def _warn(cause: str) -> None:
    logging.getLogger("ionograd").warning(f"{cause}. No result changes, but queries are slower.")


def _units(span: Span) -> list[Unit]:
    return [Unit(station, span.first_day) for station in span.stations]


def _batches(spans: Sequence[Span]) -> Iterator[list[Span]]:
    """Spans of the same days share a job."""
    for _, alike in groupby(spans, lambda span: (span.first_day, span.end_day)):
        batch = []
        for span in alike:
            size = sum(each.station_days for each in (*batch, span))
            if batch and (size > _MOST_JOB_STATION_DAYS or len(batch) == _MOST_JOB_SPANS):
                yield batch
                batch = []
            batch.append(span)
        yield batch


def _manifest(
    draft: Draft, layer: Layer, batch: Sequence[Span], nodes: Sequence[Node]
) -> dict[str, Any]:
    stations = sorted({station for span in batch for station in span.read_stations})
    relations = [name.rpartition(".")[2] for node in nodes for name in (node.name, *node.sources)]
    near = f"day >= '{batch[0].first_day - MARGIN}' and day < '{batch[0].end_day + MARGIN}'"
    ours = "station in (select unnest($1::varchar[]))"
    units = f"from ({source_units(layer)}) where {ours} and {near}"
    queries = {
        "units": (units, [stations]),
        "part_files": (
            f"""from store.part_files semi join (select *, year(day) as year {units})
            using (layer, station, year, part) where list_contains($2, relation)""",
            [stations, relations],
        ),
        # The rest of these tables changes often, so a roll-up does not see it.
        "sites": (f"select station, cluster from store.sites where {ours}", [stations]),
        "indices": (f"select day, kp_max from store.indices where {near}", []),
    }
    return {
        table: draft.db.sql(query, params=given).to_arrow_table()
        for table, (query, given) in queries.items()
    }
