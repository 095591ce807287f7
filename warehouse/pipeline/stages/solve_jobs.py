"""The jobs that solve one unit: they read Parquet, call the kernels' glue and write Parquet."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

from ....ingest.records import OBSERVATIONS, PRODUCT_SCHEMAS, SATELLITE
from ...settings import Settings
from ...solve.biases.neighbouring_days import with_neighbouring_days
from ...solve.front_day import FRONT_COLUMNS, fit_fronts
from ...solve.pair_day import ARC_COLUMNS, PAIR_COLUMNS, solve_pair_day
from ...solve.station.day import solve_station_day, station_fix
from ...solve.station.inputs import MARGIN, Receiver, StationDayInputs, receiver_setups
from ...storage.checksums import is_as_written
from ...storage.layers import FRONT, OBSERVED, PAIR, STATION, Layer, Unit, part_path, product_path
from ...storage.parquet import encode, scan_unit, write_unit
from ...user.stations import Position


@dataclass(frozen=True)
class UnitTask:
    root: Path
    unit: Unit
    hash: str
    settings: Settings

    def __str__(self) -> str:
        return str(self.unit)

    @property
    def reads(self) -> list[str]:
        """The stored files that the job opens, which are verified first."""
        raise NotImplementedError

    def is_written(self, layer: Layer) -> bool:
        """True where a load that was stopped got this far."""
        station, year = self.unit.station, self.unit.day.year
        paths = (part_path(relation, station, year, self.hash) for relation in layer.relations)
        return all(is_as_written(self.root, path) for path in paths)

    def write(self, layer: Layer, frames: Mapping[str, pl.DataFrame]) -> None:
        for relation, schema in layer.relations.items():
            encoded = encode(frames[relation], schema)
            write_unit(self.root, layer, relation, self.unit, self.hash, encoded)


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
        pieces = [(piece.unit, piece.part) for piece in self.pieces]
        return stored_paths(pieces, "observations") + [
            product_path(name) for _, name in self.products
        ]


@dataclass(frozen=True)
class LinkedTask(UnitTask):
    """A station-day whose biases its neighbouring days inform. Each is first solved alone."""

    alone: StationTask
    neighbours: list[StationTask]

    @property
    def reads(self) -> list[str]:
        return [path for task in (self.alone, *self.neighbours) for path in task.reads]


StoredDays = list[tuple[Unit, str]]  # a station's days around one day, each with its part


@dataclass(frozen=True)
class PairTask(UnitTask):
    trace_a: StoredDays
    trace_b: StoredDays
    baseline_km: float
    baseline_azimuth_deg: float

    @property
    def reads(self) -> list[str]:
        return stored_paths(self.trace_a + self.trace_b, "stec", "arcs")


@dataclass(frozen=True)
class FrontTask(UnitTask):
    events: list[dict[str, Any]]
    traces: dict[str, StoredDays]

    @property
    def reads(self) -> list[str]:
        return stored_paths(
            [day for trace in self.traces.values() for day in trace], "stec", "arcs"
        )


def stored_paths(days: StoredDays, *relations: str) -> list[str]:
    return [part_path(name, u.station, u.day.year, part) for u, part in days for name in relations]


def window(day: date) -> tuple[datetime, datetime]:
    midnight = datetime.combine(day, time())
    return midnight - MARGIN, midnight + timedelta(days=1) + MARGIN


def solve_alone(task: StationTask) -> None:
    """Files that no unit comes to hold are deleted when the load publishes."""
    if not task.is_written(STATION):
        task.write(STATION, solve_station_day(_station_inputs(task)))


def _solved_alone(task: StationTask, *relations: str) -> dict[str, pl.DataFrame]:
    solve_alone(task)
    scans = [scan_unit(task.root, STATION, name, task.unit, task.hash) for name in relations]
    return dict(zip(relations, pl.collect_all(scans), strict=True))


def solve_station(task: StationTask | LinkedTask) -> dict[str, Any]:
    """Write the station-day, and give its row of `store.solved`."""
    alone = task.alone if isinstance(task, LinkedTask) else task
    if isinstance(task, StationTask):
        solve_alone(task)
    elif not task.is_written(STATION):
        biases = [_solved_alone(other, "biases")["biases"] for other in task.neighbours]
        frames = _solved_alone(alone, *STATION.relations)
        task.write(STATION, with_neighbouring_days(frames, biases))

    def written(relation: str, *columns: str) -> pl.DataFrame:
        return scan_unit(task.root, STATION, relation, task.unit, task.hash, columns).collect()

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


def _read_trace(root: Path, day: date, trace: StoredDays, columns: Iterable[str]) -> pl.DataFrame:
    return _cached_trace(root, day, tuple(trace), tuple(columns))


@lru_cache(maxsize=8)
def _cached_trace(
    root: Path, day: date, trace: tuple[tuple[Unit, str], ...], columns: tuple[str, ...]
) -> pl.DataFrame:
    """A station's rows within the margin of a day, with each arc's signals and bias."""
    key = ["satellite", "arc"]
    own = [name for name in STATION.relations["stec"] if name in {*columns, *key, "gps_time"}]
    days = [
        scan_unit(root, STATION, "stec", unit, part, own)
        .filter(pl.col("gps_time").is_between(*window(day), closed="left"))
        .join(scan_unit(root, STATION, "arcs", unit, part, [*key, *ARC_COLUMNS]), on=key)
        .with_columns(day=pl.lit(unit.day))
        for unit, part in trace
    ]
    return pl.concat(days).sort("satellite", "gps_time").collect()


def solve_pair(task: PairTask) -> None:
    if task.is_written(PAIR):
        return
    day = task.unit.day
    a, b = (_read_trace(task.root, day, t, PAIR_COLUMNS) for t in (task.trace_a, task.trace_b))
    samples = solve_pair_day(a, b, day, task.baseline_km, task.settings).with_columns(
        baseline_km=pl.lit(task.baseline_km), baseline_azimuth_deg=pl.lit(task.baseline_azimuth_deg)
    )
    task.write(PAIR, {"pair_samples": samples})


def solve_fronts(task: FrontTask) -> None:
    if task.is_written(FRONT):
        return
    traces = {
        station: _read_trace(task.root, task.unit.day, trace, FRONT_COLUMNS)
        for station, trace in task.traces.items()
    }
    events = pl.DataFrame(task.events, schema_overrides={"satellite": SATELLITE})
    task.write(FRONT, {"fronts": fit_fronts(events, task.unit.station, traces, task.settings)})
