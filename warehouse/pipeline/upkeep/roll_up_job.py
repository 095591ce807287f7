"""The job that writes down the rows of views, for some stations and one span of days."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa

from ...storage.catalog import Connection, column_types, literal
from ...storage.layers import CLUSTER_PERIODS, LAYERS, ROLLED_UP_FROM
from ...storage.listing import define_shape, list_relations
from ...storage.project import Node
from ...storage.views import define_models
from ..running.job_database import job_database, store_rows
from ..running.job_markers import read_job_marker, write_job_marker

# The days on each side of its span that a job also reads. A night reaches two days from its date.
MARGIN = timedelta(days=3)

# Neither an event nor an episode reaches across an hour in which a cluster has no steep sample.
_NOISY = """
    select distinct cluster from store.event_samples join store.sites using (station)
    where day < $1 or day >= $2 group by cluster, day < $1
    having count(distinct date_trunc('hour', gps_time)) >= $3"""


@dataclass(frozen=True)
class RollUpTask:
    root: Path
    hash: str
    layer: str
    stations: list[str]
    first_day: date
    end_day: date  # the day after the last
    manifest: dict[str, pa.Table]  # the rows of each of its tables that the job needs
    constants: list[str]  # statements
    nodes: list[Node]  # parents first
    shapes: dict[str, dict[str, str]]  # the columns of the nodes whose rows are in files

    def __str__(self) -> str:
        return f"the roll-ups of {self.stations[0]} from {self.first_day}"

    @property
    def reads(self) -> list[str]:
        return self.manifest["part_files"].to_pydict()["path"]


def roll_up_span(task: RollUpTask) -> dict[str, Any]:
    """Gives the `files`, their `shapes`, and the `noisy` clusters, whose rows can't be kept."""
    if built := read_job_marker(task.root, task.hash):
        return built
    built = {"files": [], "shapes": {}, "noisy": []}
    with job_database(task.root, task.manifest, task.constants, task.nodes) as db:
        try:
            for node in task.nodes:
                if node.layer == task.layer:
                    db.execute(f"create table {node.relation} as {node.sql}")
                    built["shapes"][node.name] = column_types(db, f"from {node.relation}")
                    built["files"] += _store(db, task, node)
                else:
                    _define(db, task, node)
        except duckdb.OutOfMemoryException as error:
            # As an ordinary failure, this does not stop the load.
            raise RuntimeError("The job is too large for its memory limit.") from error
        if task.layer == CLUSTER_PERIODS.name:
            hours = MARGIN // timedelta(hours=1)
            found = db.execute(_NOISY, [task.first_day, task.end_day, hours]).fetchall()
            built["noisy"] = [cluster for (cluster,) in found]
    write_job_marker(task.root, task.hash, built, (file["path"] for file in built["files"]))
    return built


def _define(db: Connection, task: RollUpTask, node: Node) -> None:
    if node.name in task.shapes:
        (layer,) = (each for each in (*LAYERS, *ROLLED_UP_FROM) if each.name == node.layer)
        define_shape(db, node.name, task.shapes[node.name])
        list_relations(db, layer, [node.name])
        if node.kind == "view":
            node = replace(node, sql=f"from store.read_{node.name}()")
    define_models(db, [node], lambda _, stored: f"store.read_{stored.name}()")


def _store(db: Connection, task: RollUpTask, node: Node) -> list[dict[str, Any]]:
    """Its `day` or `month` tells which span a row belongs to."""
    own = [f"station in ({', '.join(map(literal, task.stations))})"] + [
        f"{name} >= '{task.first_day}' and {name} < '{task.end_day}'"
        for name in db.table(node.relation).columns
        if name in ("day", "month")
    ]
    rows = f"""select *, {task.first_day.year} as year from {node.relation}
        where {" and ".join(own)} order by all"""
    return store_rows(db, task.root, node.name, rows, task.hash)
