"""The job that saves what it can from a file that fails its checksum, or has none.

The manifest holds a hash of each piece's values, and a product is named by its bytes. What still
matches is written anew, so that nothing else of the doubtful file is carried over.
"""

import errno
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from ....ingest.records import OBSERVATIONS
from ...storage.checksums import is_as_written, storing
from ...storage.layers import OBSERVED, Unit, digest, part_path
from ...storage.parquet import encode, write_unit
from ..intake.read_job import content_sha256, product_name

Row = dict[str, Any]

# What release 0.1.0 hashed of a site, with the values, to name a piece.
_SITE_OF_FORMAT_1 = (
    *("station", "marker", "receiver", "position_m", "rinex_version"),
    *("glonass_channels", "half_cycle_bands", "simulated"),
)


@dataclass(frozen=True)
class RescueTask:
    root: Path
    path: str
    contents: list[Row]  # of `store.pieces`, or one of `store.products`
    dry_run: bool

    def __str__(self) -> str:
        return self.path


def content_name(row: Row) -> str:
    return row.get("piece") or row["product"]


def rescue_file(task: RescueTask) -> list[str]:
    """Gives the pieces or the product that could not be saved."""
    if "product" in task.contents[0]:
        return [row["product"] for row in task.contents if not _rescue_product(task, row)]
    return [row["piece"] for row in task.contents if not _rescue_piece(task, row)]


def _rescue_product(task: RescueTask, product: Row) -> bool:
    try:
        packed = (task.root / task.path).read_bytes()
    except OSError as error:
        _unless_damage(error)
        return False
    if product_name(product["contents"], product["simulated"], packed) != product["product"]:
        return False
    if not task.dry_run:
        with storing(task.root, task.path) as scratch:
            scratch.write_bytes(packed)
    return True


def _rescue_piece(task: RescueTask, piece: Row) -> bool:
    unit = Unit(piece["station"], piece["day"], piece["piece"])
    if is_as_written(task.root, part_path("observations", unit.station, unit.day.year, unit.tag)):
        return True
    encoded = _stored_rows(task.root / task.path, unit)
    if encoded is None or not _matches(piece, content_sha256(encoded)):
        return False
    if not task.dry_run:
        write_unit(task.root, OBSERVED, "observations", unit, unit.tag, encoded)
    return True


def _stored_rows(path: Path, unit: Unit) -> pl.DataFrame | None:
    """Through pyarrow, which raises on broken bytes where polars may abort."""
    schema = encode(OBSERVATIONS.to_frame(), OBSERVATIONS).schema
    try:
        with path.open("rb") as file:
            own = [("day", "=", unit.day), ("piece", "=", unit.tag)]
            table = pq.read_table(file, columns=schema.names(), filters=own, use_threads=False)
        table.validate(full=True)
        return pl.DataFrame(table).cast(schema)
    except OSError as error:
        _unless_damage(error)
    except (pa.ArrowException, pl.exceptions.PolarsError, ValueError):
        pass
    return None


def _unless_damage(error: OSError) -> None:
    """pyarrow reports broken bytes without a number. A lack of rights, say, is no damage."""
    if error.errno not in (None, errno.ENOENT, errno.EIO):
        raise error


def _matches(piece: Row, sha256: str) -> bool:
    if piece["content_sha256"] is not None:
        return piece["content_sha256"] == sha256
    site = {name: piece[name] for name in _SITE_OF_FORMAT_1}
    site["glonass_channels"] = sorted(json.loads(piece["glonass_channels"]).items())
    return digest(site, piece["interval_s"], sha256) == piece["piece"]
