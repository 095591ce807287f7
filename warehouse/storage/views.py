"""Defining the compiled models in a database: a catalog, or a worker's own."""

import uuid
from collections.abc import Callable, Container, Iterable
from dataclasses import replace

import duckdb

from ..errors import WarehouseError
from .catalog import Connection, column_types, literal
from .layers import LAYERS
from .parquet import stored_columns
from .project import Node

# Gives the SQL that a stored model's rows are read from.
StoredRows = Callable[[Connection, Node], str]
# As dbt_compile.py writes it into each public macro.
_OWN_STAMP = "store.stamp(/* its own */)"


def listed_types(db: Connection, relation: str) -> dict[str, str]:
    """The columns of a relation's stored files; none if the catalog does not list it."""
    try:
        return column_types(db, f"from store.read_{relation}()")
    except duckdb.CatalogException:
        return {}


def define_sources(db: Connection, only: Container[str] | None = None) -> None:
    """The views `parquet.<relation>`. A column that an earlier release did not store is NULL."""
    db.execute("create schema if not exists parquet")
    for layer in LAYERS:
        for relation in (name for name in layer.relations if only is None or name in only):
            listed = listed_types(db, relation)
            columns = ", ".join(
                name if name in listed else f"null::{kind} as {name}"
                for name, (_, kind) in stored_columns(layer, relation).items()
            )
            rows = f"from store.read_{relation}()" if listed else "where false"
            db.execute(f"create or replace view parquet.{relation} as select {columns} {rows}")


def define_models(db: Connection, nodes: Iterable[Node], stored_rows: StoredRows) -> None:
    for node in nodes:
        match node.kind:
            case "seed":
                db.execute(f"create or replace table {node.relation} as {node.sql}")
            case "view" | "table":
                db.execute(f"create or replace view {node.relation} as {node.sql}")
            case "table_macro":
                signature = f"{node.relation}({node.parameters})"
                db.execute(f"create or replace macro {signature} as table {node.sql}")
            case "stored":
                shown = _as_doubles(db, stored_rows(db, node))
                db.execute(f"create or replace view {node.relation} as {shown}")


def define_documented_models(
    db: Connection, nodes: Iterable[Node], stored_rows: StoredRows
) -> None:
    """The same for a catalog, where public names carry their descriptions as comments."""
    for node in nodes:
        try:
            define_models(db, [node], stored_rows)
            if node.schema == "main" and node.kind != "test":
                db.execute(comments(node))
        except (duckdb.ProgrammingError, duckdb.DataError) as error:
            raise WarehouseError(
                f"The model {node.name} can't be built, so the warehouse is as it was: {error}"
            ) from error


def stamp_catalog(db: Connection, nodes: Iterable[Node]) -> None:
    """Give the catalog a new name, and make its public macros refuse to answer under any other.

    DuckDB looks for a macro's tables in the current database, and not in the macro's own.
    """
    stamp = literal(uuid.uuid4().hex)
    db.execute(f"create or replace macro store.stamp() as {stamp}")
    db.execute(f"comment on table store.setup is {stamp}")
    macros = [
        replace(node, sql=node.sql.replace(_OWN_STAMP, stamp))
        for node in nodes
        if _OWN_STAMP in node.sql
    ]
    define_documented_models(db, macros, lambda *_: "")


def _as_doubles(db: Connection, rows: str) -> str:
    """Decimals are stored as integers, which pack well and add exactly, and shown as doubles."""
    columns = ", ".join(
        f'"{name}"::{"double" if kind.startswith("DECIMAL") else kind} as "{name}"'
        for name, kind in column_types(db, f"from {rows}").items()
    )
    return f"select {columns} from {rows}"


def comments(node: Node, rows_in: str = "view") -> str:
    """The statements that describe a public name. Its rows are in a view or a table."""
    kind = "macro table" if node.kind == "table_macro" else rows_in
    subjects = {f"{kind} {node.relation}": node.description}
    if kind == rows_in:
        subjects |= {f'column {node.relation}."{c}"': text for c, text in node.columns.items()}
    return "; ".join(f"comment on {what} is {literal(text)}" for what, text in subjects.items())
