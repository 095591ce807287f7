"""Seeded mixes of faults, and what the product makes of their files."""

from contextlib import closing
from dataclasses import dataclass, replace
from datetime import datetime, time
from functools import cache, cached_property
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

import ionograd
from ionograd.simulator.faults.catalogue import KINDS, NEED_GLONASS, WHOLE, Fault, with_faults
from ionograd.simulator.faults.text import bias_text, observation_texts
from ionograd.warehouse.shapes import ARCS, BIASES, STEC
from ionograd.warehouse.solve.station.day import solve_station_day
from tests.support.sound_days import Source, sound_day
from tests.support.station_days import station_day_inputs

# Sizes are drawn evenly in their logarithm, from too small to matter to absurd.
SIZES = {
    "solar-flare": (0.3, 40),
    "moving-antenna": (0.001, 50),
    "second-antenna": (100, 20_000),
    "runaway-code": (1, 30_000),
    "wild-code": (1, 30_000),
    "receiver-swap": (0.3, 300),
    "uneven-biases": (0.1, 1.5),
    "signals-take-turns": (120, 5000),
    "late-tags": (0.01, 40_000),
    "mixed-rates": (1.5, 4.4),
    "extract": (1, 12),
    "wrong-receiver-bias": (0.3, 1000),
    "wrong-satellite-bias": (0.3, 1000),
}
BIAS_FILES = ("clock-analysis", "wrong-receiver-bias", "wrong-satellite-bias")
# Only a whole load chooses among files.
NEED_LOAD = ("second-antenna", "week-rollover", "mixed-rates", "extract", "joined-files")
_SIGNED = ("runaway-code", "receiver-swap", "late-tags", *BIAS_FILES)
_IN_PART = (
    *("solar-flare", "moving-antenna", "second-antenna", "runaway-code", "wild-code"),
    *("receiver-swap", "half-cycles", "signals-take-turns", "swapped-bands", "reversed-sign"),
    *("late-tags", "utc", "mixed-rates", "extract", "joined-files"),
)
_NEED_BIASES = ("cross-correlation", "corrected-codes", *BIAS_FILES)
# These mostly cost the whole day, which would hide what the other faults of a mix do.
_RARER = ("swapped-bands", "reversed-sign", "utc", "week-rollover")


@dataclass(frozen=True)
class Mix:
    source: Source
    start_h: int
    faults: tuple[Fault, ...] = ()
    published: bool = False  # a file with the true biases comes along, unless a fault spoils it
    seed: int = 0

    def __str__(self):
        day = f"{self.source.name} from {self.start_h} h{' with biases' * self.published}"
        return f"seed {self.seed}, {day}: {', '.join(map(str, self.faults)) or 'no fault'}"

    @property
    def day(self):
        return sound_day(self.source, self.start_h)

    @property
    def clean(self):
        return Mix(self.source, self.start_h, published=self.published)

    def having(self, *names):
        return [fault for fault in self.faults if fault.name in names]

    @cached_property
    def delivery(self):
        sound = self.day.delivery
        sound = replace(sound, biases=sound.scene.biases if self.published else None)
        return with_faults(sound, self.faults, self.seed)


@dataclass(frozen=True)
class Result:
    stec: pl.DataFrame
    arcs: pl.DataFrame
    biases: pl.DataFrame
    note: str
    withheld: str  # also the reasons for which files wait or are refused


def _random_fault(name, random, day):
    size = float(np.exp(random.uniform(*np.log(SIZES[name])))) if name in SIZES else 0.0
    size *= random.choice([-1, 1]) if name in _SIGNED else 1
    first, last = np.sort(random.uniform(0.03, 0.97, 2)).tolist()
    spans = [(first, last), (first, 1.0), (0.0, last)]
    spans += [WHOLE] * 3 * (KINDS[name].span == WHOLE or "code" in name)
    span = spans[random.integers(2 if name == "solar-flare" else len(spans))]
    size = day.leap_s if name == "utc" else float(size)
    return Fault(name, size, span if name in _IN_PART else WHOLE)


def random_mix(seed, sources, loaded=False):
    """One to four faults. A mix to be `loaded` has one of NEED_LOAD, and no bias file."""
    random = np.random.default_rng(seed)
    source = sources[random.integers(len(sources))]
    start_h = int(random.choice(source.starts_h))
    barred = {
        *(BIAS_FILES if loaded else NEED_LOAD),
        *(() if source.has_biases else _NEED_BIASES),
        *(() if "R" in source.systems else NEED_GLONASS),
    }
    names = [name for name in KINDS if name not in barred]
    weight = np.array([0.4 if name in _RARER else 1 + 2 * (name in NEED_GLONASS) for name in names])
    chosen = random.choice(names, random.integers(1, 5), False, weight / weight.sum()).tolist()
    if loaded and not set(chosen) & set(NEED_LOAD):
        chosen[0] = str(random.choice(NEED_LOAD))
    faults = tuple(_random_fault(name, random, sound_day(source, start_h)) for name in chosen)
    published = source.has_biases and not loaded and random.random() < 0.5
    return Mix(source, start_h, faults, bool(published or set(chosen) & set(BIAS_FILES)), seed)


def write_files(delivery, day, folder):
    station = delivery.scene.station
    texts = {f"{station}-{n}.rnx": text for n, text in enumerate(observation_texts(delivery))}
    if delivery.biases is not None:
        texts[f"{station}.bia"] = bias_text(delivery.biases, station, datetime.combine(day, time()))
    for name, text in texts.items():
        Path(folder, name).write_bytes(text)
    return [Path(folder, name) for name in texts]


def inputs_of(delivery, day):
    with TemporaryDirectory() as folder:
        paths = write_files(delivery, day.day, folder)
        return station_day_inputs([*paths, *day.orbits], day.day, None, paths, systems=day.systems)


def _solved(delivery, day):
    frames = solve_station_day(inputs_of(delivery, day))
    note, withheld = frames["station_days"].select("note", "withheld").row(0)
    return Result(frames["stec"], frames["arcs"], frames["biases"], note or "", withheld or "")


def solved(mix):
    """Through the readers and the station-day's solver, with no warehouse."""
    return _solved(mix.delivery, mix.day)


clean_result = cache(solved)


@cache
def neighbour_result(source, start_h):
    day = sound_day(source, start_h, of_neighbour=True)
    return _solved(day.delivery, day)


def _renamed(delivery, code):
    headers = tuple(replace(each, marker=code + each.marker[4:]) for each in delivery.headers)
    return replace(delivery, headers=headers, scene=replace(delivery.scene, station=code))


def _stored(db, code, day, files):
    def rows(table, columns):
        query = f"select {', '.join(columns)} from parquet.{table} where station = ? and day = ?"
        return pl.DataFrame(db.sql(query, params=[code, day]))

    shapes = {"stec": STEC, "arcs": ARCS, "biases": BIASES}
    frames = [rows(name, shape.names()).cast(shape) for name, shape in shapes.items()]
    said = rows("station_days", ["note", "withheld"]).fill_null("")
    held = [f"{f.status}: {f.reason}" for f in files if f.status not in ("loaded", "duplicate")]
    return Result(*frames, " ".join(said["note"]), " ".join([*said["withheld"], *held]))


def loaded(mixes, folder):
    """Through one `load`, in which each mix is a station. They must be of one day's orbits."""
    day, codes = mixes[0].day, [f"M{number:03d}" for number in range(len(mixes))]
    paths = list(day.orbits)
    for mix, code in zip(mixes, codes, strict=True):
        paths += write_files(_renamed(mix.delivery, code), day.day, folder)
    warehouse = Path(folder, "warehouse")
    files = ionograd.load(paths, warehouse, systems=day.systems, pair_distance_km=0, jobs=1).files
    with closing(ionograd.connect(warehouse)) as db:
        return [
            _stored(db, code, day.day, [f for f in files if Path(f.path).name.startswith(code)])
            for code in codes
        ]
