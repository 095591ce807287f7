"""The job that builds the stored models of a batch of days, and runs their data tests."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import duckdb
import polars as pl

from ...storage.catalog import Connection, records
from ...storage.layers import Unit
from ...storage.project import Node
from ...storage.views import define_models
from ..running.job_database import job_database, store_rows
from ..running.job_markers import read_job_marker, write_job_marker


@dataclass(frozen=True)
class BatchTask:
    root: Path
    hash: str
    part: str
    units: list[Unit]
    manifest: dict[str, list[dict[str, Any]]]  # the rows of each of its tables that the batch needs
    constants: list[str]  # statements
    nodes: list[Node]  # parents first
    to_store: list[str]

    def __str__(self) -> str:
        return f"the statistics of {self.units[0]} and {len(self.units) - 1} more"

    @property
    def reads(self) -> list[str]:
        return [file["path"] for file in self.manifest["part_files"]]


def build_batch(task: BatchTask) -> dict[str, list[dict[str, Any]]]:
    """Gives the `files` that were written, and the units that data tests `refused`."""
    if built := read_job_marker(task.root, task.hash):
        return built
    manifest = {table: pl.DataFrame(rows).to_arrow() for table, rows in task.manifest.items()}
    with job_database(task.root, manifest, task.constants, task.nodes) as db:
        _compute(db, task)
        built = {
            "files": [file for name in task.to_store for file in _store(db, task, name)],
            "refused": [u for node in task.nodes if node.kind == "test" for u in _test(db, node)],
        }
    write_job_marker(task.root, task.hash, built, (file["path"] for file in built["files"]))
    return built


def _compute(db: Connection, task: BatchTask) -> None:
    try:
        for node in task.nodes:
            if node.kind == "table":
                db.execute(f"create table {node.relation} as {node.sql}")
            else:
                define_models(db, [node], _computed_rows)
    except duckdb.OutOfMemoryException as error:
        if len(task.units) == 1:
            raise
        # As an ordinary failure, the batch is tried again in halves.
        raise RuntimeError("The batch is too large for its memory limit.") from error


def _computed_rows(db: Connection, node: Node) -> str:
    db.execute(f"create table store.rows_{node.name} as {node.sql}")
    return f"store.rows_{node.name}"


def _store(db: Connection, task: BatchTask, relation: str) -> list[dict[str, Any]]:
    stem = task.part if task.part == task.hash else f"{task.part}_{task.hash}"
    rows = f"select *, year(day) as year from store.rows_{relation}"
    return store_rows(db, task.root, relation, rows, stem)


def _test(db: Connection, test: Node) -> list[dict[str, Any]]:
    tag = "other_station" if test.layer == "pair_models" else "''"
    offenders = f"select distinct station, day::varchar as day, {tag} as tag from ({test.sql}\n)"
    return [unit | {"reason": test.description or test.name} for unit in records(db, offenders)]
