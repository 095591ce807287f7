"""What is stored, in which units, and under which names.

A *unit* is the least that is ever recomputed: a station-day, a pair-day, or one day of one input
file. A *part* is one immutable Parquet file per relation, holding units of one station and year.
"""

import hashlib
import json
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

import polars as pl

from ...ingest.records import OBSERVATIONS
from .. import shapes

# Raise it when a change alters what is read from a file: `load` then reads files again.
READER_VERSION = 3


@dataclass(frozen=True, eq=False)
class Layer:
    name: str
    relations: dict[str, pl.Schema]  # empty where dbt decides
    tag: str | None = None  # the column that tells apart units of one station and day
    version: int = 1  # raise it when a change alters the layer's results
    work: str = "solution"  # what a message calls it, as in "the solution of BELE failed"

    @cached_property
    def recipe(self) -> str:
        """Part of each unit's hash, so that a new version or column makes them all pending."""
        return digest(self.version, {name: str(shape) for name, shape in self.relations.items()})


class Unit(NamedTuple):
    station: str
    day: date
    tag: str = ""

    def __str__(self) -> str:
        return f"{self.station}{self.tag and '-'}{self.tag} on {self.day}"


_PAIR_SAMPLES = pl.Schema(
    {**shapes.PAIR_SAMPLES, "baseline_km": pl.Float64, "baseline_azimuth_deg": pl.Float64}
)

OBSERVED = Layer("observed", {"observations": OBSERVATIONS}, tag="piece")
STATION = Layer(
    "station",
    {
        "stec": shapes.STEC,
        "arcs": shapes.ARCS,
        "biases": shapes.BIASES,
        "system_days": shapes.SYSTEM_DAYS,
        "station_days": shapes.STATION_DAYS,
    },
    version=5,
)
STATION_MODELS = Layer("station_models", {}, work="statistics")
PAIR = Layer("pair", {"pair_samples": _PAIR_SAMPLES}, tag="other_station", version=3)
PAIR_MODELS = Layer("pair_models", {}, tag="other_station", work="statistics")
MAP = Layer(
    "map",
    {"map_samples": shapes.MAP_SAMPLES, "map_days": shapes.MAP_DAYS},
    work="comparison with maps",
)
FRONT = Layer("front", {"fronts": shapes.FRONTS}, work="fronts")
BUBBLE = Layer(
    "bubble",
    {"bubbles": shapes.BUBBLES, "bubble_searches": shapes.BUBBLE_SEARCHES},
    work="search for bubbles",
)
WALL = Layer(
    "wall",
    {"drifts": shapes.DRIFTS, "walls": shapes.WALLS, "wall_watches": shapes.WALL_WATCHES},
    work="search for walls",
)
LAYERS = (OBSERVED, STATION, STATION_MODELS, MAP, PAIR, PAIR_MODELS, FRONT, BUBBLE, WALL)

# The layers that a batch of models reads. The first gives it its units.
MODELLED_FROM = {STATION_MODELS: (STATION,), PAIR_MODELS: (PAIR, STATION)}

# Roll-ups keep the rows of views. A unit is a station's span of days, named by the first.
STATION_PERIODS = Layer("station_periods", {})
CLUSTER_PERIODS = Layer("cluster_periods", {})
STATION_TOTALS = Layer("station_totals", {})
ROLLED_UP_FROM = {
    STATION_PERIODS: (STATION_MODELS,),
    CLUSTER_PERIODS: (STATION_MODELS, PAIR_MODELS, FRONT),
    STATION_TOTALS: (STATION_MODELS, STATION_PERIODS),
}


def checking_layer(layer: Layer) -> str | None:
    """The layer whose data tests can withhold this one's units."""
    tested = (models for models, read in MODELLED_FROM.items() if layer in (models, read[0]))
    return next((models.name for models in tested), None)


def part_path(relation: str, station: str, year: int, part: str) -> str:
    """Relative to the warehouse. DuckDB prunes on the station's folder."""
    return f"data/{relation}/station={station}/year={year}/{part}.parquet"


def product_path(product: str) -> str:
    return f"data/products/{product[:2]}/{product}.parquet"


def digest(*inputs: Any) -> str:
    """A short hash of plain values."""
    text = json.dumps(inputs, default=str, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:20]
