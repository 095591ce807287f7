"""Opening the published catalog. Readers take no lock and never wait for a load."""

import os
import shlex
import tempfile
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any

import duckdb

from ..errors import WarehouseError
from .backups import Backup, find_backups, last_published, was_published
from .paths import duckdb_root, readable
from .review_folder import folder_fault

FORMAT_VERSION = 3
CATALOG = "warehouse.duckdb"

Connection = duckdb.DuckDBPyConnection


def literal(text: str) -> str:
    """Text as a SQL string, for the few statements that take no parameters."""
    return "'" + text.replace("'", "''") + "'"


def set_root(db: Connection, root: Path) -> None:
    """Tell the views where their files are."""
    db.execute(f"set variable root = {literal(str(duckdb_root(root)))}")


def _claim_root(db: Connection) -> None:
    """Keep the folder for this catalog, so that the views of one attached later can't read it."""
    db.execute("set variable connected_root = getvariable('root')")
    with suppress(duckdb.CatalogException):  # earlier releases stamped nothing
        db.execute("set variable connected_stamp = store.stamp()")


def run_check(root: Path) -> str:
    return f"Run `ionograd check -w {shlex.quote(str(root))}`."


def refuse_lost_catalog(root: Path) -> None:
    # In this order, since a first load may publish at any moment.
    if was_published(root) and not (root / CATALOG).exists():
        raise WarehouseError(
            f"{root / CATALOG} is missing, but the warehouse's data is still there. "
            + run_check(root)
        )


def require_warehouse(root: Path) -> None:
    if not (root / CATALOG).is_file():
        refuse_lost_catalog(root)
        raise WarehouseError(
            f"There is no warehouse at {root}. Make one with `ionograd load` or `ionograd demo`, "
            "or name another with -w."
        )


def connect(warehouse: str | os.PathLike[str]) -> Connection:
    """A read-only DuckDB connection to the warehouse as it is now.

    The connection keeps seeing that state: open another to see a later load.
    """
    root = Path(warehouse).resolve()
    require_warehouse(root)
    # Taken first, or a load that publishes in between would make the catalog look stale.
    backup = last_published(find_backups(root))
    return connect_catalog(root / CATALOG, root, backup)


def connect_catalog(catalog: Path, root: Path, backup: Backup | None = None) -> Connection:
    """The same through any copy of the warehouse's catalog."""
    # Opening the file directly would reuse a replaced catalog that this process still has open.
    spill = Path(tempfile.gettempdir()) / f"ionograd-{uuid.uuid4().hex}"
    db = duckdb.connect(config={"temp_directory": str(spill)})
    try:
        with readable(catalog) as path:
            db.execute(f"attach {literal(str(path))} as warehouse (read_only); use warehouse")
        set_root(db, root)
        _claim_root(db)
        if fault := folder_fault(root):  # for the model `review_files` to raise
            db.execute(f"set variable unreadable_reviews = {literal(fault)}")
        check_format(db, root)
        refuse_stale_catalog(db, root, backup)
    except duckdb.Error as error:
        db.close()
        raise unreadable(root, error) from error
    except WarehouseError:
        db.close()
        raise
    return db


def unreadable(root: Path, error: Exception) -> WarehouseError:
    cause = str(error).partition("\n")[0]
    remedy = "Close the program that has it open for writing." if is_locked(error) else None
    return WarehouseError(
        f"{root / CATALOG} can't be opened as a warehouse: {cause}\n{remedy or run_check(root)}"
    )


def is_locked(error: Exception) -> bool:
    return "set lock" in str(error) or "used by another process" in str(error)


def published_states(db: Connection) -> list[str]:
    """In order of time. Format 1 listed none."""
    try:
        rows = db.execute("select state from store.states order by number").fetchall()
    except duckdb.CatalogException:
        return []
    return [state for (state,) in rows]


def refuse_stale_catalog(db: Connection, root: Path, backup: Backup | None) -> None:
    if backup and backup.state not in published_states(db):
        raise WarehouseError(
            f"{root / CATALOG} is older than the data beside it, or is another warehouse's. "
            + run_check(root)
        )


def read_through(db: Connection) -> None:
    """DuckDB checks each block that it reads, and raises an error on a damaged one."""
    tables = "select schema_name, table_name from duckdb_tables() where not temporary"
    for names in db.execute(tables).fetchall():
        table = ".".join('"' + name.replace('"', '""') + '"' for name in names)
        db.execute(f"select max(hash(columns(*))) from {table}").fetchall()


def check_format(db: Connection, root: Path) -> None:
    version = scalar(db, "select format_version from store.format")
    if version > FORMAT_VERSION:
        raise WarehouseError(
            f"The warehouse at {root} has format version {version}, and this ionograd reads up "
            f"to {FORMAT_VERSION}. Upgrade ionograd; the warehouse was left as it is."
        )


def scalar(db: Connection, query: str, *parameters: object) -> Any:
    """The first value of a query that gives one row."""
    return db.execute(query, parameters).fetchall()[0][0]


def column_types(db: Connection, query: str) -> dict[str, str]:
    """Each column of a query with its SQL type, without running it."""
    relation = db.sql(query)
    return dict(zip(relation.columns, map(str, relation.types), strict=True))


def records(db: Connection, query: str, *parameters: object) -> list[dict[str, Any]]:
    result = db.execute(query, parameters)
    names = [column[0] for column in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]
