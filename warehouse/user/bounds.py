"""Users' own threat bounds, kept in `user/bounds.csv`."""

import os
from pathlib import Path

import polars as pl

from ...ingest.records import InputError
from ...ingest.tables.typed_tables import read_bounds
from ..errors import WarehouseError
from ..storage.disk import replacing


def _read_bounds(path: Path) -> pl.DataFrame:
    try:
        return read_bounds(path)
    except InputError as error:
        raise WarehouseError(f"{path}: {error}") from None


def user_bounds(root: Path) -> pl.DataFrame:
    kept = root / "user" / "bounds.csv"
    return _read_bounds(kept) if os.path.lexists(kept) else pl.DataFrame()


def keep_bounds(root: Path, path: Path) -> None:
    """Add a table's bounds to the warehouse's own. They replace older ones of the same name."""
    rows, kept = _read_bounds(path), user_bounds(root)
    if kept.height:
        rows = pl.concat([rows, kept.join(rows, on="bound", how="anti")])
    with replacing(root / "user" / "bounds.csv", durable=True) as scratch:
        scratch.write_text(rows.write_csv(), encoding="utf-8")
