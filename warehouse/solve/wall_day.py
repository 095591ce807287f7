"""The drifts and walls of one station-day: frames to steps, through the kernels, and back.

Both days see the whole of a crossing that spans midnight, and the day of its fastest step keeps it.
"""

from collections.abc import Mapping, Sequence
from datetime import UTC, date, datetime, time
from typing import Any

import numpy as np
import polars as pl

from ...ingest.records import SATELLITE
from ...kernels.constants import Floats, Ints
from ...kernels.geometry import slant_factor
from ...kernels.walls.crossings import (
    LEAST_SLANT_MM_KM,
    Crossings,
    find_crossings,
    greatest_depths_m,
    sizes,
)
from ...kernels.walls.drift import LIMIT_SIGMAS, Drift, from_fronts
from ...kernels.walls.hours import HOUR_S, Site, among_bubbles, station_drift
from ...kernels.walls.lines import HEIGHT_M, Sight, Steps, steps_between
from ...kernels.walls.watch import QUARTER_S, watched_quarters
from ..shapes import DRIFTS, WALLS

_OF_SIGHT = ("stec_tecu", "elevation_deg", "ipp_latitude_deg", "ipp_longitude_deg")
WALL_COLUMNS = (
    *("gps_time", "satellite", "step_s", "verdict", "solar_flare"),
    *_OF_SIGHT,
    *(f"start_{name}" for name in _OF_SIGHT),
)
# A slip is no wall, and a flare changes TEC in time and not in space.
_COUNTED = (
    pl.col("verdict").is_in(["clean", "repaired"])
    & ~pl.col("solar_flare").fill_null(False)
    & pl.col("start_stec_tecu").is_not_null()
)
FRONT_MOTION = ("speed_m_s", "speed_sigma_m_s", "direction_deg", "direction_sigma_deg")

Fronts = Sequence[Mapping[str, Any]]


def _sight(rows: pl.DataFrame, prefix: str = "") -> Sight:
    stec_tecu, *angles_deg = (rows[prefix + name].to_numpy() for name in _OF_SIGHT)
    return Sight(stec_tecu, *map(np.radians, angles_deg))


def _keys(rows: pl.DataFrame) -> tuple[Ints, Floats]:
    satellite = rows["satellite"].to_physical().cast(pl.Int64)
    return satellite.to_numpy(), rows["gps_time"].dt.epoch("s").cast(pl.Float64).to_numpy()


def _steps(rows: pl.DataFrame, site: Site) -> Steps:
    return steps_between(
        *_keys(rows),
        rows["step_s"].cast(pl.Float64).to_numpy(),
        _sight(rows, "start_"),
        _sight(rows),
        (np.radians(site.latitude_deg), np.radians(site.longitude_deg)),
    )


def solve_wall_day(
    rows: pl.DataFrame, day: date, site: Site, fronts: Fronts
) -> dict[str, pl.DataFrame]:
    """`rows` hold WALL_COLUMNS for the day and its margins, sorted by satellite and time.

    `fronts` are this day's, each with `peak_time` and FRONT_MOTION.
    """
    rows = rows.drop_nulls("stec_tecu")
    steps = _steps(rows.filter(_COUNTED), site)
    midnight_s = datetime.combine(day, time(), UTC).timestamp()
    crossings = find_crossings(steps)
    # Only a wall with missing steps needs the samples themselves, so a calm day needs none.
    samples = rows.clear() if crossings.is_whole.all() else rows
    depths_m = greatest_depths_m(steps, crossings, *_keys(samples), _sight(samples).vertical_m)
    hour_of = (steps.end_s[crossings.peak] - midnight_s) // HOUR_S
    drifts, walls = [], []
    for hour in sorted(set(range(24)) & set(hour_of.astype(int).tolist())):
        start_s = midnight_s + hour * HOUR_S
        are_bubbles = among_bubbles(steps, crossings, start_s + HOUR_S / 2, site)
        drift = _network_drift([front for front in fronts if front["peak_time"].hour == hour])
        drift = drift or station_drift(steps, start_s + HOUR_S / 2, site, are_bubbles)
        own = hour_of == hour
        found = _wall_columns(steps, crossings.take(own), depths_m[own], drift, are_bubbles)
        walls.append(found)
        if len(found["satellite"]) or drift.source != "prior":
            drifts.append(_drift_row(drift, start_s))
    watched = watched_quarters(steps, midnight_s, 24 * HOUR_S // QUARTER_S)
    return {
        "drifts": pl.DataFrame(drifts, schema=DRIFTS).fill_nan(None),
        "walls": _walls_frame(walls, rows),
        "wall_watches": pl.DataFrame({"gps_quarter": np.flatnonzero(watched)}),
    }


def _network_drift(fronts: Fronts) -> Drift | None:
    if not fronts:
        return None
    speed, sigma, *angles_deg = (np.array([f[name] for f in fronts]) for name in FRONT_MOTION)
    return from_fronts(speed, sigma, *map(np.radians, angles_deg))


def _times(seconds: Floats | float) -> Any:
    return np.asarray(seconds).astype("datetime64[s]").astype("datetime64[us]")


def _drift_row(drift: Drift, start_s: float) -> dict[str, Any]:
    is_aimed, sigma_m_s = not np.isnan(drift.direction_rad), drift.whole_sigma_m_s
    by_height_m_s = LIMIT_SIGMAS * (sigma_m_s - drift.sigma_m_s)
    return {
        "start_time": _times(start_s).item(),
        "end_time": _times(start_s + HOUR_S).item(),
        "speed_m_s": drift.speed_m_s if is_aimed else None,
        "speed_sigma_m_s": sigma_m_s if is_aimed else None,
        "speed_low_m_s": drift.low_m_s - by_height_m_s,
        "speed_high_m_s": drift.high_m_s + by_height_m_s,
        "direction_deg": np.degrees(drift.direction_rad),
        "source": drift.source,
    }


def _wall_columns(
    steps: Steps, crossings: Crossings, depths_m: Floats, drift: Drift, are_bubbles: bool
) -> dict[str, np.ndarray]:
    found, at = sizes(steps, crossings, drift), steps.take(crossings.peak)
    columns = vars(found) | {
        "satellite": at.satellite,
        "start_time": _times(steps.end_s[crossings.first]),
        "peak_time": _times(at.end_s),
        "end_time": _times(steps.end_s[crossings.last]),
        "sign": np.sign(at.rate_m_s),
        "elevation_deg": np.degrees(at.elevation_rad),
        "slant_factor": slant_factor(at.elevation_rad, HEIGHT_M),
        "depth_m": crossings.depth_m,
        "greatest_vertical_m": depths_m,
        "drift_source": np.full(len(at.end_s), drift.source),
        "among_bubbles": np.full(len(at.end_s), are_bubbles),
    }
    return {
        name: values[found.slant_mm_km >= LEAST_SLANT_MM_KM] for name, values in columns.items()
    }


def _walls_frame(hours: list[dict[str, np.ndarray]], rows: pl.DataFrame) -> pl.DataFrame:
    if not hours:
        return WALLS.to_frame()
    columns = {name: np.concatenate([hour[name] for hour in hours]) for name in hours[0]}
    satellite = SATELLITE.categories.gather(columns["satellite"]).cast(SATELLITE)
    key = ["satellite", "peak_time"]
    pierce_points = rows.select("satellite", "^ipp_.*$", peak_time="gps_time")
    walls = pl.DataFrame(columns, nan_to_null=True).with_columns(satellite=satellite)
    walls = walls.join(pierce_points, on=key)
    return walls.select(WALLS.names()).cast(WALLS).sort(key)
