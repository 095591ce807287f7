"""Finding the stored files that are not as they were written."""

import os
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import duckdb

from ..errors import WarehouseError
from .catalog import Connection, run_check
from .checksums import Checksum, checksum, is_as_written, noted
from .layers import product_path

# By path within the warehouse. Release 0.1.0 recorded no checksums.
Recorded = Mapping[str, Checksum | None]
# By path, what is wrong, as in "is missing".
Damage = dict[str, str]

# The inputs of which some content is missing.
LOST_INPUTS = """(
    from store.inputs where serial in (
        select serial from (select serial, unnest(pieces || products) as name from store.inputs)
        where name not in (select piece from store.pieces union all
            select product from store.products)
    )
)"""

_HASHING_THREADS = 4


def listed_paths(db: Connection) -> set[str]:
    """The files that a catalog refers to."""
    parts = db.execute("select path from store.part_files").fetchall()
    products = db.execute("select product from store.products").fetchall()
    return {path for (path,) in parts} | {product_path(name) for (name,) in products}


def set_aside_paths(db: Connection) -> set[str]:
    """The files that a repair found missing or damaged, and whose contents are still wanted."""
    query = "select path from store.missing_pieces union select path from store.missing_products"
    return {path for (path,) in db.execute(query).fetchall()}


def listed_files(db: Connection) -> Recorded:
    try:
        rows = db.execute("select path, size_bytes, sha256 from store.checksums").fetchall()
    except duckdb.CatalogException:  # format 1
        rows = []
    recorded = {path: Checksum(size_bytes, sha256) for path, size_bytes, sha256 in rows}
    return {path: recorded.get(path) for path in listed_paths(db)}


def missing_or_short(root: Path, files: Recorded) -> Damage:
    """The quick look, which goes by sizes."""
    faults = {path: _size_fault(root, path, recorded) for path, recorded in files.items()}
    return {path: fault for path, fault in faults.items() if fault}


def _size_fault(root: Path, path: str, recorded: Checksum | None) -> str | None:
    try:
        size_bytes = os.path.getsize(f"{root}/{path}")  # noqa: PTH202 (a third of Path's cost)
    except FileNotFoundError:
        return "is missing"
    if recorded is None:
        return None if _ends_as_parquet(root / path, size_bytes) else "is cut short"
    if size_bytes == recorded.size_bytes or is_as_written(root, path):
        return None
    return "is cut short" if size_bytes < recorded.size_bytes else "has changed"


def _ends_as_parquet(path: Path, size_bytes: int) -> bool:
    with path.open("rb") as file:
        file.seek(max(size_bytes - 4, 0))
        return file.read() == b"PAR1"


def altered(
    root: Path, files: Recorded, on_progress: Callable[[str, int, int], None] | None = None
) -> Damage:
    """The full look, which reads every byte."""

    def fault(path: str) -> str | None:
        found = checksum(root / path)
        if found is not None and (found == files[path] or found == noted(root, path)):
            return None
        return _size_fault(root, path, files[path]) or "has changed"

    damage, pool = {}, ThreadPoolExecutor(_HASHING_THREADS)
    try:
        for done, (path, what) in enumerate(zip(files, pool.map(fault, files), strict=True), 1):
            if what:
                damage[path] = what
            if on_progress:
                on_progress("Checking files", done, len(files))
    finally:
        pool.shutdown(cancel_futures=True)  # or Ctrl-C would wait for them all
    return damage


def among(files: Recorded, paths: Iterable[str]) -> Recorded:
    return {path: files.get(path) for path in paths}


def in_a_sentence(damage: Damage) -> str:
    path, fault = min(damage.items())
    others = {1: "", 2: ", and one more is damaged"}
    more = others.get(len(damage), f", and {len(damage) - 1:,} more are damaged")
    return f"The stored file {path} {fault}{more}."


def refuse_damage(root: Path, damage: Damage, *outcome: str) -> None:
    if damage:
        raise WarehouseError(" ".join([in_a_sentence(damage), *outcome, run_check(root)]))
