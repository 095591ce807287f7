"""What was put into a recording, as tables."""

from datetime import timedelta

import numpy as np
import polars as pl

from ..kernels.constants import DELAY_M_HZ2_PER_TECU, L1_DELAY_M_PER_TECU, Floats, Ints
from ..kernels.geometry import earth_fixed, geodetic
from . import constellation
from .clock import moment_at, moments_at
from .drift import drift_over
from .ionosphere import content_along
from .receiver import Recording

_NAMES = pl.Series(constellation.NAMES)
_FIGURES = ("slope_mm_km", "width_km", "speed_m_s", "direction_deg")
_NUDGE_RAD = 3e-6  # 20 m on the ground
_DRIFT_STEP_S = 300


def _keys(recording: Recording, rows: Ints | slice) -> dict[str, pl.Series]:
    return {
        "gps_time": pl.Series(moments_at(recording.sights.time_s[rows])),
        "satellite": _NAMES.gather(recording.sights.satellite[rows]),
    }


def _gradients(recording: Recording) -> dict[str, Floats]:
    """How slant delay at L1 changes as the receiver moves east and north, by finite differences."""
    sights, weather = recording.sights, recording.weather
    if not (weather.has_indices or weather.bubbles):
        return {}  # they would slow the demo, which has no use for them
    latitude_rad, longitude_rad, height_m = geodetic(sights.station_m)
    stec_tecu = recording.content.vtec_tecu * sights.slant_factor

    def gradient_mm_km(north_rad: float, east_rad: float) -> Floats:
        moved_m = earth_fixed(latitude_rad + north_rad, longitude_rad + east_rad, height_m)
        moved = sights.seen_from(moved_m)
        moved_tecu = content_along(moved, recording.seed, weather).vtec_tecu * moved.slant_factor
        distance_m = np.linalg.norm(moved_m - sights.station_m)
        return 1e6 * L1_DELAY_M_PER_TECU * (moved_tecu - stec_tecu) / distance_m

    east, north = gradient_mm_km(0, _NUDGE_RAD), gradient_mm_km(_NUDGE_RAD, 0)
    return {
        "slant_gradient_mm_km": np.hypot(east, north),
        "east_gradient_mm_km": east,
        "north_gradient_mm_km": north,
    }


def _samples(recording: Recording, gradients: dict[str, Floats]) -> pl.DataFrame:
    sights, content = recording.sights, recording.content
    columns = {
        "elevation_deg": np.degrees(sights.elevation_rad),
        "ipp_latitude_deg": np.degrees(sights.latitude_rad),
        "ipp_longitude_deg": np.degrees(sights.longitude_rad),
        "vtec_tecu": content.vtec_tecu,
        "stec_tecu": content.vtec_tecu * sights.slant_factor,
        "disturbed": content.disturbed,
    } | gradients
    return pl.DataFrame(_keys(recording, slice(None)) | columns).cast({pl.Float64: pl.Float32})


def _biases(recording: Recording) -> pl.DataFrame:
    chosen = constellation.satellites_of(recording.systems)
    first_m, second_m, _ = recording.code_bias_m[:, chosen]
    first_hz, second_hz, _ = constellation.FREQUENCY_HZ[:, chosen]
    signals = [f"C{first}-C{second}" for first, second, _ in constellation.SIGNALS.T[chosen]]
    return pl.DataFrame({"satellite": _NAMES.gather(chosen)}).with_columns(
        day=moment_at(recording.sights.time_s[0]).date(),
        signals=pl.Series(signals),
        bias_tecu=(second_m - first_m) / (DELAY_M_HZ2_PER_TECU * (second_hz**-2 - first_hz**-2)),
    )


def _slips(recording: Recording) -> pl.DataFrame:
    slips = recording.slips
    rows = np.flatnonzero(slips.jump_cycles.any(axis=0))
    jumps = zip(("l1_cycles", "l2_cycles", "l5_cycles"), slips.jump_cycles[:, rows], strict=True)
    return pl.DataFrame(_keys(recording, rows) | dict(jumps) | {"flagged": slips.flagged[rows]})


def _steepest() -> list[pl.Expr]:
    """A slanting line can be in two walls at once, so a gradient of the wall's own sign leads."""
    direction_rad = pl.col("direction_deg").radians()
    along = (
        pl.col("east_gradient_mm_km") * direction_rad.sin()
        + pl.col("north_gradient_mm_km") * direction_rad.cos()
    )
    size = pl.col("slant_gradient_mm_km")
    peak = pl.when(along * pl.col("slope_mm_km") > 0).then(size).otherwise(-size).arg_max()
    return [
        size.get(peak),
        pl.col("gps_time").get(peak).alias("peak_time"),
        pl.col("elevation_deg").get(peak).alias("peak_elevation_deg"),
    ]


def _walls(recording: Recording, gradients: dict[str, Floats]) -> pl.DataFrame:
    """One row per stay of a line of sight in a wall, with the figures half way through it."""
    crossings, interval = recording.content.crossings, timedelta(seconds=recording.interval_s)
    rows = np.concatenate([np.empty(0, np.int64), *(crossing.rows for crossing in crossings)])
    figures = {
        name: np.concatenate([[], *(getattr(crossing, name) for crossing in crossings)])
        for name in _FIGURES
    } | {
        "elevation_deg": np.degrees(recording.sights.elevation_rad[rows]),
        "slant_factor": recording.sights.slant_factor[rows],
    }
    names = [crossing.wall for crossing in crossings for _ in range(len(crossing.rows))]
    return (
        pl.DataFrame(_keys(recording, rows) | figures | {"wall": pl.Series(names, dtype=pl.String)})
        .with_columns(pl.Series(name, values[rows]) for name, values in gradients.items())
        .sort("wall", "satellite", "gps_time")
        .with_columns(visit=(pl.col("gps_time").diff() != interval).fill_null(True).cum_sum())
        .group_by("wall", "satellite", "visit", maintain_order=True)
        .agg(
            pl.col("gps_time").min().alias("start_time"),
            pl.col("gps_time").max().alias("end_time"),
            pl.col(list(figures)).get(pl.len() // 2),
            *(_steepest() if gradients else ()),
        )
        .drop("visit")
        .with_columns(depth_m=pl.col("slope_mm_km").abs() * pl.col("width_km") / 1000)
    )


def _drifts(recording: Recording) -> pl.DataFrame:
    station, (first_s, last_s) = recording.station, recording.sights.time_s[[0, -1]]
    time_s = np.arange(first_s + -first_s % _DRIFT_STEP_S, last_s + 1, _DRIFT_STEP_S)
    latitude_rad, longitude_rad = np.radians([station.latitude_deg, station.longitude_deg])
    speed_m_s, direction_deg = drift_over(latitude_rad, longitude_rad, time_s, recording.seed)
    columns = {
        "gps_time": moments_at(time_s),
        "speed_m_s": speed_m_s,
        "direction_deg": direction_deg,
    }
    return pl.DataFrame(columns).drop_nans()


def truth_tables(recording: Recording) -> dict[str, pl.DataFrame]:
    gradients, weather = _gradients(recording), recording.weather
    tables = {
        "samples": _samples(recording, gradients),
        "biases": _biases(recording),
        "slips": _slips(recording),
        "walls": _walls(recording, gradients),
    }
    if weather.f107_sfu is not None and weather.bubbles is None:
        tables["drifts"] = _drifts(recording)
    station = pl.lit(recording.station.code).alias("station")
    return {name: table.select(station, pl.all()) for name, table in tables.items()}
