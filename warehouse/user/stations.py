"""Users' own station codes and coordinates, kept in `user/stations.csv`."""

import math
import os
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from pathlib import Path

import polars as pl

from ...ingest.records import InputError, Site
from ...ingest.tables.typed_tables import read_stations
from ...kernels.geometry import earth_fixed
from ..errors import WarehouseError
from ..storage.catalog import Connection
from ..storage.disk import replacing

Position = tuple[float, float, float]


@dataclass(frozen=True)
class StationRule:
    station: str
    marker: str | None
    files: str | None
    position_m: Position | None

    @property
    def picks_files(self) -> bool:
        return self.marker is not None or self.files is not None

    def fits(self, marker: str, path: Path, member: str) -> bool:
        """Whether a file has the marker name and the path that the rule asks for, if any."""
        if self.marker is not None and self.marker.casefold() != marker.casefold():
            return False
        if self.files is None:
            return True
        names = [name.lower() for name in (path.name, path.as_posix(), Path(member).name) if name]
        patterns = self.files.lower(), f"*/{self.files.lower()}"
        return any(fnmatchcase(name, pattern) for name in names for pattern in patterns)


def _kept(root: Path) -> Path:
    return root / "user" / "stations.csv"


def _read(path: Path) -> pl.DataFrame:
    try:
        return read_stations(path)
    except InputError as error:
        raise WarehouseError(f"{path}: {error}") from None


def keep_stations(root: Path, path: Path) -> None:
    """Add a table's rows to the warehouse's own. They replace older rows for the same stations."""
    rows = _read(path)
    if _kept(root).exists():
        rows = pl.concat([rows, _read(_kept(root)).join(rows, on="station", how="anti")])
    with replacing(_kept(root), durable=True) as scratch:
        scratch.write_text(rows.write_csv(), encoding="utf-8")


def station_rules(root: Path) -> tuple[StationRule, ...]:
    if not os.path.lexists(_kept(root)):  # a broken link is an error
        return ()
    return tuple(
        StationRule(row["station"], row["marker"], row["files"], _position_m(row))
        for row in _read(_kept(root)).iter_rows(named=True)
    )


def _position_m(row: dict[str, float | None]) -> Position | None:
    x_m, y_m, z_m = row["x_m"], row["y_m"], row["z_m"]
    if row["latitude_deg"] is not None and row["longitude_deg"] is not None:
        angles_rad = math.radians(row["latitude_deg"]), math.radians(row["longitude_deg"])
        x_m, y_m, z_m = earth_fixed(*angles_rad, row["height_m"] or 0.0).tolist()
    if x_m is None or y_m is None or z_m is None:
        return None
    return x_m, y_m, z_m


def user_positions(rules: tuple[StationRule, ...]) -> dict[str, Position]:
    return {rule.station: rule.position_m for rule in reversed(rules) if rule.position_m}


def renamed(site: Site, rules: tuple[StationRule, ...], path: Path, member: str) -> Site:
    """The site under the first rule that picks this file by its marker name or its path."""
    for rule in rules:
        if rule.picks_files and rule.fits(site.marker, path, member):
            return replace(
                site, station=rule.station, position_m=rule.position_m or site.position_m
            )
    return site


def idle_rules(db: Connection, root: Path) -> list[str]:
    """A sentence for each rule that matches no loaded file."""
    rules = station_rules(root)
    files = db.execute(
        """select distinct pieces.station, marker, path, member
        from (select path, member, unnest(pieces) as piece from store.inputs)
        join store.pieces as pieces using (piece)
        where pieces.station in (select unnest(?::varchar[]))""",
        [[rule.station for rule in rules]],
    ).fetchall()
    return [
        f"Your row for {rule.station} in --stations matches no loaded file. {_remedy(rule)}"
        for rule in rules
        if not any(
            station == rule.station and rule.fits(marker, Path(path), member)
            for station, marker, path, member in files
        )
    ]


def _remedy(rule: StationRule) -> str:
    if not rule.picks_files:
        return "Check its code, or give it a marker or files to pick."
    asked = {"marker": rule.marker, "files": rule.files}
    named = " and ".join(f"{name} {text!r}" for name, text in asked.items() if text is not None)
    return f"Check its {named}, then load the files again."
