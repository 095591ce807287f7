"""A few hours of real and simulated days, as deliveries that faults can spoil."""

from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

from ionograd.ingest.time_systems import to_gps_time
from ionograd.kernels.orbits.ranging import satellite_states_m
from ionograd.kernels.orbits.segments import orbits_at
from ionograd.simulator.clock import day_start_s as gps_day_start_s
from ionograd.simulator.faults.delivery import BIASES, Delivery, Header, Scene
from ionograd.simulator.faults.rows import SATELLITE, SYSTEM, TIME
from ionograd.simulator.faults.simulated import delivery_of
from ionograd.simulator.ionosphere import Weather
from ionograd.simulator.navigation import navigation_text
from ionograd.simulator.network import CLUSTER
from ionograd.simulator.receiver import record
from ionograd.warehouse.solve.station.arrays import day_start_s, glonass_channels, orbit_records
from tests.support.outside import outside
from tests.support.real_days import DAYS, HARD_DAYS, bias_files, real_inputs

_SIMULATED_DAY = date(2013, 3, 15)
_COLUMNS = ("gps_time", "satellite", "signal", "code_m", "phase_cycles", "lost_lock")
_HARD_ORBITS = {"KOUR": "brdc*", "AHUP": "*.12n.gz", "AINP": "*.12n.gz", "NYA1": "*N.rnx.gz"}


@dataclass(frozen=True)
class Source:
    """A station-day, the systems to take from it, and the hours at which a window may start."""

    name: str
    systems: str
    starts_h: tuple[int, ...]
    has_biases: bool = False
    neighbour: str | None = None
    in_storm: bool = False


# Each has a window at night, in its bubbles or storm if it has any, and most have one by day.
SIMULATED = (
    Source("SIM2", "G", (0, 12), has_biases=True, neighbour="SIMA"),
    Source("SIMC", "G", (1, 15), has_biases=True),
)
REAL = (
    Source("BRAZ 303", "GR", (0, 13), has_biases=True),
    Source("BELE 010 30 s", "GEC", (0, 14), has_biases=True),
    Source("BELE 011", "G", (0,), has_biases=True),
    Source("CHPG", "G", (1, 11), has_biases=True, neighbour="CHPI"),
    Source("ANKR", "G", (8,)),
    Source("AMC2", "G", (19,), in_storm=True),
    Source("ASC1", "G", (0, 14, 20)),
    Source("GARL 303", "G", (19,), in_storm=True),
    Source("KOUR", "G", (1,)),
    Source("AHUP", "G", (6, 20), neighbour="AINP"),
    Source("NYA1", "GE", (0, 10)),
)
WINDOW_H = 4


@dataclass(frozen=True, eq=False)
class SoundDay:
    delivery: Delivery
    day: date
    orbits: tuple[Path, ...]
    systems: str

    @property
    def leap_s(self):
        noon = np.array([datetime.combine(self.day, time(12))], dtype="datetime64[ns]")
        return float((to_gps_time(noon, "UTC") - noon)[0] / np.timedelta64(1, "s"))


def satellites_m(inputs, rows):
    """Where each row's satellite is, by the orbits of these inputs."""
    keys = rows.select(system=SYSTEM, number=SATELLITE.str.slice(1).cast(int))
    time_s = rows["gps_time"].dt.epoch("ms").to_numpy() / 1e3 - day_start_s(inputs.day)
    position_m = np.zeros((rows.height, 3))
    for system in keys["system"].unique():
        own = (keys["system"] == system).to_numpy()
        broadcast = inputs.glonass if system == "R" else inputs.kepler
        segments, segment = orbits_at(
            system,
            orbit_records(broadcast, system, "toe", inputs.day),
            orbit_records(inputs.precise, system, "gps_time", inputs.day),
            keys["number"].to_numpy()[own],
            time_s[own].astype(int),
        )
        since_s = time_s[own] - segments.centre_s[segment]
        position_m[own] = satellite_states_m(segments, segment, since_s, 3)
    return position_m


def channels(inputs):
    by_number = glonass_channels(inputs.glonass, inputs.glonass_channels, inputs.day)
    return {f"R{number:02d}": channel for number, channel in by_number.items()}


@cache
def _scratch():
    return TemporaryDirectory()


@cache
def _simulated_orbits():
    path = Path(_scratch().name) / "simulated.rnx"
    path.write_bytes(navigation_text(gps_day_start_s(_SIMULATED_DAY)))
    return path


def _simulated(code, start_h):
    station = next(each for each in CLUSTER if each.code == code)
    station = replace(station, tracks_l5=code == "SIMC")
    interval_s = 15 if station.tracks_l5 else 30
    offsets_s = np.arange(start_h * 3600, (start_h + WINDOW_H) * 3600, interval_s)
    recording = record(
        station, gps_day_start_s(_SIMULATED_DAY) + offsets_s, interval_s, 0, Weather()
    )
    return SoundDay(delivery_of(recording), _SIMULATED_DAY, (_simulated_orbits(),), "G")


def _orbit_files(name):
    if name in HARD_DAYS:
        return tuple(sorted(outside(f"cases/real/{HARD_DAYS[name][1]}").glob(_HARD_ORBITS[name])))
    return tuple(outside(f"data/{file}") for file in DAYS[name][2:])


def _real(name, source, start_h):
    files = bias_files(name) if source.has_biases else ()
    inputs = real_inputs(name, *files, systems=source.systems)
    start = datetime.combine(inputs.day, time(start_h))
    window = TIME.is_between(start, start + timedelta(hours=WINDOW_H), "left")
    rows = inputs.observations.filter(window, SYSTEM.is_in(list(source.systems)))
    owner = pl.col("station")
    biases = inputs.code_biases.filter(
        owner.is_null() | ((owner == inputs.station) & SATELLITE.is_null()),
        pl.col("system").is_in(list(source.systems)),
    )
    scene = Scene(
        inputs.station,
        np.array(inputs.position_m),
        partial(satellites_m, replace(inputs, observations=None)),
        channels(inputs) if "R" in source.systems else {},
        biases.select(BIASES.names()),
    )
    receiver = inputs.receivers[0].model
    header = Header(inputs.station, receiver, inputs.position_m, channels=scene.channels)
    delivery = Delivery(scene, rows.select(*_COLUMNS, part=0), (header,))
    return SoundDay(delivery, inputs.day, _orbit_files(name), source.systems)


@cache
def sound_day(source, start_h, of_neighbour=False):
    name = source.neighbour if of_neighbour else source.name
    return _simulated(name, start_h) if source in SIMULATED else _real(name, source, start_h)
