"""Chosen stations and days as one DuckDB file, which needs no other file and no ionograd.

Rows that have a date are copied. Totals over time, like `gradient_ccdf`, are worked out again from
those, and so cover just the choice.
"""

import shutil
from datetime import date
from pathlib import Path

import duckdb

from ..errors import WarehouseError
from ..storage.catalog import CATALOG, Connection, literal
from ..storage.constants import constant_macros
from ..storage.disk import replacing
from ..storage.draft import stored_settings
from ..storage.paths import writable
from ..storage.project import Node, Project
from ..storage.views import comments, define_models, stamp_catalog
from .choice import Choice

# Beyond the limit DuckDB spills to disk. Each thread holds a row group of the widest table.
_BOUNDED = "set threads = 2; set memory_limit = '500MB'; set preserve_insertion_order = false"
_STORAGE = "storage_version 'v1.0.0'"  # so that clients before DuckDB 2.0 read the tables too
_STATIONS = ("station", "station_a", "station_b", "other_station")
_DATES = ("day", "utc_day", "peak_time", "gps_time", "start_time", "night", "dated")  # best first
_EVENINGS = ("night", "dated")  # a day's first hours belong to the night before
_EVER = date(1970, 1, 1), date(2200, 1, 1)  # a timestamp in nanoseconds reaches little further
_PROVENANCE = "Each row names a setting or an input behind this file. A list has one item a line."


def export_database(choice: Choice, project: Project, path: Path) -> str:
    """Gives its title. The file appears only once it is whole."""
    target = path.resolve()
    if target.name.lower() == CATALOG and target.with_name("data").is_dir():
        raise WarehouseError(f"{path} is the catalog of a warehouse. Name another file with -o.")
    held = {station for station, *_ in choice.held_days()}
    if not choice.stations:
        raise WarehouseError(
            "No station has TEC on these days. `ionograd status` says what is loaded."
        )
    if lacking := [station for station in choice.stations if station not in held]:
        raise choice.why_empty(lacking[0])
    provenance, inputs = choice.provenance("results"), choice.input_paths()
    db, settings = choice.db, stored_settings(choice.db)
    assert settings
    with replacing(path) as scratch:
        database = writable(scratch)
        db.execute(f"{_BOUNDED}; attach {literal(str(database))} as export ({_STORAGE})")
        db.execute("use export")
        try:
            db.execute("create schema store; create macro store.stamp() as ''")
            db.execute("create table store.setup as from warehouse.store.setup")
            db.execute("; ".join(constant_macros(settings).values()))
            nodes = _fill(choice, project, inputs)
            db.execute("create table provenance (name varchar, value varchar)")
            rows = [(name, str(value)) for name, value in provenance.items()]
            db.executemany("insert into provenance values (?, ?)", rows)
            db.execute(f"comment on table provenance is {literal(_PROVENANCE)}")
            stamp_catalog(db, nodes)
            db.execute("checkpoint export; use warehouse; detach export")
        except (duckdb.IOException, duckdb.TransactionException, duckdb.FatalException) as error:
            raise WarehouseError(
                f"The export failed ({error}). Check that {target.parent} has free space, and run "
                "`ionograd check` if a file of the warehouse is named."
            ) from error
        finally:
            Path(f"{database}.wal").unlink(missing_ok=True)
        shutil.move(database, scratch)
        Path(f"{target}.wal").unlink(missing_ok=True)  # it would be replayed onto the new file
    return str(provenance["title"])


def _fill(choice: Choice, project: Project, inputs: list[str]) -> list[Node]:
    """Gives the nodes that the file holds: the public ones, and what those read."""
    db, copied = choice.db, {}
    needed = {node.name for node in project.nodes if node.schema == "main" and node.kind != "test"}
    for node in reversed(project.nodes):
        if node.name == "files":
            copied[node.name] = f"path in (select unnest({_texts(inputs)}))"
        elif node.name in needed and (condition := _condition(choice, node)):
            copied[node.name] = condition
        elif node.name in needed:
            needed.update(node.parents)
    nodes = [node for node in project.nodes if node.name in needed]
    for node in nodes:
        if node.name in copied:
            rows = f"from warehouse.{node.relation} where {copied[node.name]}"
            db.execute(f"create table {node.relation} as {rows}")
        elif node.schema == "main" and node.kind != "table_macro":
            db.execute(f"create table {node.relation} as {node.sql}")
        else:
            define_models(db, [node], lambda *_: "")
        if node.schema == "main":
            db.execute(comments(node, "table"))
    db.execute(
        """update stations set first_day = held.first_day, last_day = held.last_day
        from (
            select station, min(day) as first_day, max(day) as last_day from coverage group by all
        ) as held where stations.station = held.station"""
    )
    return nodes


def _condition(choice: Choice, node: Node) -> str | None:
    """Which rows are copied; None if the node is rather worked out from its parents."""
    is_a_source = node.sources or node.kind in ("seed", "stored") or "store.root()" in node.sql
    if node.kind == "table_macro" or not (is_a_source or node.layer or node.schema == "main"):
        return None
    columns = _columns(choice.db, node)
    codes = ", ".join(map(literal, choice.stations))
    conditions = [
        f"({name} in ({codes}){' or other_station is null' * (name == 'other_station')})"
        for name in _STATIONS
        if name in columns
    ]
    dated = next((name for name in _DATES if name in columns), None)
    if conditions and dated:
        first = max(choice.first_day, _EVER[0])
        conditions.append(f"{dated} >= date '{first}' - {int(dated in _EVENINGS)}")
        conditions.append(f"{dated} < date '{min(choice.last_day, _EVER[1])}' + 1")
    elif not is_a_source:
        return None
    return " and ".join(conditions) or "true"


def _columns(db: Connection, node: Node) -> list[str]:
    return db.sql(f"from warehouse.{node.relation}").columns


def _texts(values: list[str]) -> str:
    return f"[{', '.join(map(literal, values))}]::varchar[]"
