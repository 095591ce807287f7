"""The jobs that solve a station-day: they read Parquet, call the kernels and write Parquet."""

import json
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

from ....ingest.records import OBSERVATIONS, PRODUCT_SCHEMAS, SATELLITE
from ...solve.biases.neighbouring_days import with_neighbouring_days
from ...solve.station.day import solve_station_day, station_fix
from ...solve.station.inputs import Receiver, StationDayInputs, receiver_setups
from ...storage.layers import OBSERVED, STATION, Unit, part_path, product_path
from ...storage.parquet import scan_unit
from ...user.stations import Position
from .units import Frames, UnitTask, store


class PieceUse(NamedTuple):
    """The spans (system, start_ns, end_ns) in which one piece counts."""

    unit: Unit
    part: str
    spans: list[tuple[str, int, int]]
    interval_s: float
    receiver: Receiver
    glonass_channels: str
    half_cycle_bands: str


@dataclass(frozen=True)
class StationTask(UnitTask):
    pieces: list[PieceUse]
    products: tuple[tuple[str, str], ...]  # (contents, product)
    position_m: Position | None
    position_is_users: bool
    simulated: bool

    @property
    def reads(self) -> list[str]:
        station = self.unit.station
        return [
            *(part_path("observations", station, p.unit.day.year, p.part) for p in self.pieces),
            *(product_path(name) for _, name in self.products),
        ]


@dataclass(frozen=True)
class LinkedTask(UnitTask):
    """A station-day whose biases its neighbouring days inform. Each is first solved alone."""

    alone: StationTask
    neighbours: list[StationTask]

    @property
    def reads(self) -> list[str]:
        return [path for task in (self.alone, *self.neighbours) for path in task.reads]


def solve_alone(task: StationTask) -> None:
    """Files that no unit comes to hold are deleted when the load publishes."""
    store(STATION, lambda own: solve_station_day(_station_inputs(own)), task)


def _solved_alone(task: StationTask, *relations: str) -> dict[str, pl.DataFrame]:
    solve_alone(task)
    scans = [scan_unit(task.root, STATION, name, task.unit, task.part) for name in relations]
    return dict(zip(relations, pl.collect_all(scans), strict=True))


def _linked(task: LinkedTask) -> Frames:
    biases = [_solved_alone(other, "biases")["biases"] for other in task.neighbours]
    return with_neighbouring_days(_solved_alone(task.alone, *STATION.relations), biases)


def solve_station(task: StationTask | LinkedTask) -> dict[str, Any]:
    """Write the station-day, and give its row of `store.solved`."""
    if isinstance(task, LinkedTask):
        store(STATION, _linked, task)
        alone = task.alone
    else:
        solve_alone(alone := task)

    def written(relation: str, *columns: str) -> pl.DataFrame:
        return scan_unit(task.root, STATION, relation, task.unit, task.part, columns).collect()

    of_place = "latitude_deg", "longitude_deg", "height_m", "note", "withheld"
    place = written("station_days", *of_place, "position_offset_m").row(0, named=True)
    offset_m = place.pop("position_offset_m")
    return {
        "station": task.unit.station,
        "day": task.unit.day,
        "simulated": alone.simulated,
        **place,
        "user_offset_m": offset_m if alone.position_is_users else None,
        "samples": written("system_days", "solved")["solved"].sum(),
    }


def locate_station(task: StationTask) -> dict[str, Any]:
    """Where the codes put the antenna, as a row of `store.fixes`."""
    fix = station_fix(_station_inputs(task))
    return {"position_m": fix and fix.position_m.tolist(), "sigma_m": fix and float(fix.sigma_m)}


def _station_inputs(task: StationTask) -> StationDayInputs:
    receivers, setup_of = receiver_setups(piece.receiver for piece in task.pieces)
    frames = [
        _piece_rows(task.root, piece).with_columns(
            interval_s=pl.lit(piece.interval_s), setup=pl.lit(setup_of[piece.receiver])
        )
        for piece in task.pieces
    ]
    empty = pl.DataFrame(schema={**OBSERVATIONS, "interval_s": pl.Float64, "setup": pl.Int32})
    own_last = sorted(task.pieces, key=lambda piece: piece.unit.day == task.unit.day)
    return StationDayInputs(
        station=task.unit.station,
        day=task.unit.day,
        settings=task.settings,
        observations=pl.concat([empty, *pl.collect_all(frames)], rechunk=True),
        position_m=task.position_m,
        position_is_users=task.position_is_users,
        glonass_channels={
            satellite: channel
            for piece in own_last
            for satellite, channel in json.loads(piece.glonass_channels).items()
        },
        half_cycle_bands="".join(
            sorted({b for piece in task.pieces for b in piece.half_cycle_bands})
        ),
        receivers=receivers,
        **_products(task.root, task.products),
    )


def _piece_rows(root: Path, piece: PieceUse) -> pl.LazyFrame:
    names = SATELLITE.categories.to_list()
    number, time_ns = pl.col("satellite").to_physical(), pl.col("gps_time").to_physical()
    counts = pl.any_horizontal(
        number.is_between(names.index(f"{system}00"), names.index(f"{system}99"))
        & time_ns.is_between(start_ns, end_ns, closed="left")
        for system, start_ns, end_ns in piece.spans
    )
    return scan_unit(root, OBSERVED, "observations", piece.unit, piece.part).filter(counts)


@lru_cache(maxsize=2)
def _products(root: Path, products: tuple[tuple[str, str], ...]) -> dict[str, pl.DataFrame]:
    """Tasks come in order of day, so the stations of a day share one reading."""
    frames = {name: [schema.to_frame()] for name, schema in PRODUCT_SCHEMAS.items()}
    for contents, product in products:
        frames[contents].append(pl.read_parquet(root / product_path(product), glob=False))
    frames["code_biases"] = [
        frame.with_columns(product=pl.lit(number))
        for number, frame in enumerate(frames["code_biases"])
    ]
    del frames["space_weather"], frames["tec_maps"]
    return {name: pl.concat(parts, rechunk=True) for name, parts in frames.items()}
