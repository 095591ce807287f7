"""The jobs that compare the rows of stored pieces."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

from ....ingest.records import OBSERVATIONS
from ...solve.overlaps import EXTRACT_SHARE, is_same_recording
from ...storage.layers import OBSERVED, Unit, part_path
from ...storage.parquet import scan_unit

_KEY = ["gps_time", "satellite", "signal"]


class StoredPiece(NamedTuple):
    unit: Unit
    part: str

    @classmethod
    def of(cls, row: Mapping[str, Any]) -> "StoredPiece":
        return cls(Unit(row["station"], row["day"], row["piece"]), row["part"])

    @property
    def path(self) -> str:
        return part_path("observations", self.unit.station, self.unit.day.year, self.part)

    def scan(self, root: Path) -> pl.LazyFrame:
        return scan_unit(root, OBSERVED, "observations", self.unit, self.part)


@dataclass(frozen=True)
class Comparison:
    root: Path
    piece: StoredPiece
    others: tuple[StoredPiece, ...]

    def __str__(self) -> str:
        return f"the files of {self.piece.unit.station} on {self.piece.unit.day}"

    @property
    def reads(self) -> list[str]:
        return [piece.path for piece in (self.piece, *self.others)]


class Succession(NamedTuple):
    """What a file's new pieces are to one of its earlier ones."""

    hold_every_row: bool
    are_an_extract: bool


def compare_versions(task: Comparison) -> Succession:
    old = task.piece.scan(task.root).collect()
    times_ns = old["gps_time"].to_physical().to_numpy()
    meanwhile = pl.col("gps_time").to_physical().is_between(times_ns.min(), times_ns.max())
    new = pl.concat(piece.scan(task.root).filter(meanwhile) for piece in task.others).collect()
    is_kept = pl.all_horizontal(
        pl.col(name).is_null() | pl.col(name).eq_missing(pl.col(f"{name}_right"))
        for name in OBSERVATIONS
        if name not in _KEY
    )
    kept = old.join(new, on=_KEY).filter(is_kept).select(_KEY)
    return Succession(
        hold_every_row=old.join(kept, on=_KEY, how="anti").is_empty(),
        are_an_extract=0 < _in_view(new) < EXTRACT_SHARE * _in_view(old),
    )


def _in_view(rows: pl.DataFrame) -> float:
    """The mean number of satellites in an epoch."""
    return rows.n_unique(["gps_time", "satellite"]) / max(rows["gps_time"].n_unique(), 1)


def compare_recordings(task: Comparison) -> bool | None:
    return is_same_recording(task.piece.scan(task.root), task.others[0].scan(task.root))
