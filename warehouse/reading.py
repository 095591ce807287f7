"""Today's views over a warehouse of any age, without writing to it.

`python -m ionograd.warehouse.reading WAREHOUSE COPY` writes such a catalog, for dbt to work on.
"""

import os
import shutil
import sys
from functools import lru_cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from .errors import WarehouseError
from .pipeline.compiler import compiled_project, project_hash
from .pipeline.stored_models import model_hashes, views_hash
from .settings import Settings
from .storage.catalog import (
    CATALOG,
    Connection,
    column_types,
    connect,
    connect_catalog,
    literal,
    scalar,
)
from .storage.constants import constant_macros
from .storage.damage import listed_files, missing_or_short, refuse_damage
from .storage.draft import stored_settings
from .storage.layers import MODELLED_FROM
from .storage.migrations import migrate
from .storage.paths import duckdb_root, glob_escaped
from .storage.project import Node, Project
from .storage.views import define_documented_models, define_sources, listed_types, stamp_catalog


def connect_current(warehouse: str | os.PathLike[str]) -> Connection:
    """Like `connect`, for our own queries, which may need views that an earlier release lacked."""
    root = Path(warehouse).resolve()
    db = connect(root)
    if is_current(db):
        return db
    db.close()
    status = (root / CATALOG).stat()
    folder = _scratch_copy(root, (status.st_ino, status.st_mtime_ns))
    return connect_catalog(Path(folder.name, CATALOG), root)


def refuse_missing_files(warehouse: Path) -> None:
    """A quick look at the sizes of all stored files."""
    root = warehouse.resolve()
    with connect(root) as db:
        refuse_damage(root, missing_or_short(root, listed_files(db)))


def is_current(db: Connection) -> bool:
    """Whether these models built the warehouse's own views."""
    return scalar(db, "select project from store.setup") == views_hash(project_hash())


@lru_cache(maxsize=4)
def _scratch_copy(root: Path, _state: tuple[int, int]) -> TemporaryDirectory[str]:
    folder = TemporaryDirectory(prefix="ionograd-")
    write_current_copy(root, Path(folder.name, CATALOG))
    return folder


def write_current_copy(root: Path, copy: Path) -> None:
    """A copy of the catalog that has today's views, and reads the warehouse's own files."""
    with connect(root) as db:
        format_version = scalar(db, "select format_version from store.format")
    shutil.copyfile(root / CATALOG, copy)
    with duckdb.connect(copy) as db:
        migrate(db)
        folder = literal(glob_escaped(str(duckdb_root(root))))
        db.execute(f"create or replace macro store.root() as {folder}")
        db.execute("; ".join(constant_macros(stored_settings(db) or Settings()).values()))
        define_sources(db)
        project = compiled_project()
        rows = partial(_stored_or_derived, _outdated_models(db, project))
        define_documented_models(db, project.nodes, rows)
        stamp_catalog(db, project.nodes)
        db.execute("update store.format set format_version = ?", [format_version])


def _outdated_models(db: Connection, project: Project) -> set[str]:
    """The stored models that other SQL built. Format 1 kept no hash, so only its columns tell."""
    constants = constant_macros(stored_settings(db) or Settings())
    built = dict(db.sql("select relation, hash from store.stored_models").fetchall())
    return {
        name
        for layer in MODELLED_FROM
        for name, current in model_hashes(project, layer, constants).items()
        if built.get(name) not in (None, current)
    }


def _stored_or_derived(outdated: set[str], db: Connection, node: Node) -> str:
    """The stored rows if they are today's. Else the model runs at each query."""
    columns = column_types(db, node.sql)
    if node.name not in outdated and columns.keys() <= listed_types(db, node.name).keys():
        names = ", ".join(f'"{name}"' for name in columns)
        return f"(select {names} from store.read_{node.name}())"
    return f"({node.sql}\n)"


if __name__ == "__main__":
    try:
        write_current_copy(Path(sys.argv[1]).resolve(), Path(sys.argv[2]))
    except WarehouseError as error:
        sys.exit(str(error))
