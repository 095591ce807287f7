"""A worker's own small warehouse, in memory, in which it runs compiled models."""

import shutil
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
import polars as pl
import pyarrow as pa

from ....kernels.series import changes
from ...storage.catalog import Connection, set_root
from ...storage.layers import LAYERS, part_path
from ...storage.listing import list_relations
from ...storage.migrations import create_manifest
from ...storage.parquet import write_table
from ...storage.paths import duckdb_root
from ...storage.project import Node
from ...storage.views import define_sources

# One thread, as for every job. Beyond the limit DuckDB spills to disk.
JOB_DUCKDB = {
    "threads": 1,
    "memory_limit": "1GB",
    "autoinstall_known_extensions": False,
    "arrow_output_version": "1.5",  # in which a decimal is no wider than it needs to be
}


@contextmanager
def job_database(
    root: Path, manifest: Mapping[str, pa.Table], constants: Sequence[str], nodes: Sequence[Node]
) -> Iterator[Connection]:
    """It has these rows of the manifest, and the sources that these nodes read."""
    read = {source.removeprefix("parquet.") for node in nodes for source in node.sources}
    with (
        _scratch_folder(root) as spill,
        duckdb.connect(config={**JOB_DUCKDB, "temp_directory": str(spill)}) as db,
    ):
        db.execute("set enable_progress_bar = false")
        set_root(db, root)
        create_manifest(db)
        for table, rows in manifest.items():
            db.register("given", rows)
            db.execute(f"insert into store.{table} by name from given")
        db.execute("; ".join(constants))
        for layer in LAYERS:
            list_relations(db, layer, [name for name in layer.relations if name in read])
        define_sources(db, read)
        yield db


def store_rows(
    db: Connection, root: Path, relation: str, rows: str, stem: str
) -> list[dict[str, Any]]:
    """Write a query's rows by its `station` and `year`. Each file arrives whole, by a rename."""
    files = []
    for station, year, table in _by_station_and_year(db.sql(rows).to_arrow_table()):
        path = part_path(relation, station, year, stem)
        write_table(root, path, table, [f.name for f in table.schema if f.type != pa.string()])
        files.append({"relation": relation, "station": station, "year": year, "path": path})
    return files


def _by_station_and_year(table: pa.Table) -> Iterator[tuple[str, int, pa.Table]]:
    """The other columns, with the rows in their order. DuckDB's own way takes twice as long."""
    if not table.num_rows:
        return
    # By way of polars, since pyarrow would import pandas to make or take a numpy array.
    codes, years = pl.DataFrame(table.select(["station", "year"]))
    station, year = codes.cast(pl.Categorical).to_physical().to_numpy(), years.to_numpy()
    others = table.drop_columns(["station", "year"])
    order = np.lexsort((year, station))
    for own in np.split(order, np.flatnonzero(changes(station[order], year[order]))[1:]):
        is_run = own[-1] - own[0] < len(own)
        rows = others.slice(own[0], len(own)) if is_run else others.take(pl.Series(own).to_arrow())
        yield codes[int(own[0])], int(year[own[0]]), rows


@contextmanager
def _scratch_folder(root: Path) -> Iterator[Path]:
    folder = duckdb_root(root) / "work" / "batches" / uuid.uuid4().hex
    folder.mkdir(parents=True)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)
