"""A *trace* is a station's solved rows around one day, which the later stages read."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from pathlib import Path

import polars as pl

from ...solve.station.inputs import MARGIN
from ...storage.layers import STATION, Unit, part_path
from ...storage.parquet import scan_unit
from ...storage.parts import Stored, published_units
from ..running.run import Run
from .stage import Days, within

_ARC = ["satellite", "arc"]


def window(day: date) -> tuple[datetime, datetime]:
    midnight = datetime.combine(day, time())
    return midnight - MARGIN, midnight + timedelta(days=1) + MARGIN


def in_window(day: date) -> pl.Expr:
    return pl.col("gps_time").is_between(*window(day), closed="left")


@dataclass(frozen=True)
class Trace:
    root: Path
    days: tuple[tuple[Unit, Stored], ...]

    @property
    def hashes(self) -> list[str]:
        return [at.hash for _, at in self.days]

    @property
    def reads(self) -> list[str]:
        return [
            part_path(relation, unit.station, unit.day.year, at.part)
            for unit, at in self.days
            for relation in ("stec", "arcs")
        ]

    def rows(self, columns: Collection[str], where: pl.Expr) -> pl.DataFrame:
        """Columns of `stec` and of each row's arc, sorted by satellite and time."""
        days = [
            _rows_of_day(self.root, unit, at.part, columns).filter(where) for unit, at in self.days
        ]
        # Each day is sorted by satellite and time already.
        return days[0] if len(days) == 1 else pl.concat(days).sort("satellite", maintain_order=True)


class Traces:
    """Of the published station-days near some days."""

    def __init__(self, run: Run, days: Days) -> None:
        self._root = run.draft.root
        self._stored: Mapping[Unit, Stored] = published_units(run.draft, STATION, within(days, 1))

    def __contains__(self, unit: Unit) -> bool:
        return unit in self._stored

    def around(self, station: str, day: date, reach_days: int = 1) -> Trace:
        units = (Unit(station, near) for near in sorted(within([day], reach_days)))
        return Trace(self._root, tuple((u, self._stored[u]) for u in units if u in self))


@lru_cache(maxsize=3)
def _columns_read(root: Path, unit: Unit, part: str) -> dict[str, pl.Series]:
    """A worker keeps these for the unit's next stage, and for the station's next day."""
    return {}


def _rows_of_day(root: Path, unit: Unit, part: str, columns: Collection[str]) -> pl.DataFrame:
    read = _columns_read(root, unit, part)
    missing = {*columns, *_ARC} - read.keys()
    if own := missing & STATION.relations["stec"].keys():
        read |= scan_unit(root, STATION, "stec", unit, part, own).collect().to_dict()
    if of_arcs := missing - own:
        arcs = scan_unit(root, STATION, "arcs", unit, part, [*_ARC, *of_arcs])
        keys = pl.LazyFrame([read[name] for name in _ARC])
        joined = keys.join(arcs, on=_ARC, how="left", maintain_order="left")
        read |= joined.select(of_arcs).collect().to_dict()
    return pl.DataFrame([read[name] for name in columns])
