"""What was put into a recording, as tables."""

from datetime import timedelta

import numpy as np
import polars as pl

from ..kernels.constants import DELAY_M_HZ2_PER_TECU, GPS_L1_HZ, GPS_L2_HZ, Ints
from . import constellation
from .clock import moment_at, moments_at
from .receiver import Recording

_NAMES = pl.Series(constellation.NAMES)
_FIGURES = ("slope_mm_km", "width_km", "speed_m_s", "direction_deg")


def _keys(recording: Recording, rows: Ints | slice) -> dict[str, pl.Series]:
    return {
        "gps_time": pl.Series(moments_at(recording.sights.time_s[rows])),
        "satellite": _NAMES.gather(recording.sights.satellite[rows]),
    }


def _samples(recording: Recording) -> pl.DataFrame:
    sights, content = recording.sights, recording.content
    columns = {
        "elevation_deg": np.degrees(sights.elevation_rad),
        "ipp_latitude_deg": np.degrees(sights.latitude_rad),
        "ipp_longitude_deg": np.degrees(sights.longitude_rad),
        "vtec_tecu": content.vtec_tecu,
        "stec_tecu": content.vtec_tecu * sights.slant_factor,
        "disturbed": content.disturbed,
    }
    return pl.DataFrame(_keys(recording, slice(None)) | columns).cast({pl.Float64: pl.Float32})


def _biases(recording: Recording) -> pl.DataFrame:
    first_m, second_m, _ = recording.code_bias_m
    metres_per_tecu = DELAY_M_HZ2_PER_TECU * (GPS_L2_HZ**-2 - GPS_L1_HZ**-2)
    return pl.DataFrame({"satellite": _NAMES}).with_columns(
        day=moment_at(recording.sights.time_s[0]).date(),
        signals=pl.lit("C1C-C2W"),
        bias_tecu=(second_m - first_m) / metres_per_tecu,
    )


def _slips(recording: Recording) -> pl.DataFrame:
    slips = recording.slips
    rows = np.flatnonzero(slips.jump_cycles.any(axis=0))
    jumps = zip(("l1_cycles", "l2_cycles", "l5_cycles"), slips.jump_cycles[:, rows], strict=True)
    return pl.DataFrame(_keys(recording, rows) | dict(jumps) | {"flagged": slips.flagged[rows]})


def _walls(recording: Recording) -> pl.DataFrame:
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
        .sort("wall", "satellite", "gps_time")
        .with_columns(visit=(pl.col("gps_time").diff() != interval).fill_null(True).cum_sum())
        .group_by("wall", "satellite", "visit", maintain_order=True)
        .agg(
            pl.col("gps_time").min().alias("start_time"),
            pl.col("gps_time").max().alias("end_time"),
            pl.col(list(figures)).get(pl.len() // 2),
        )
        .drop("visit")
        .with_columns(depth_m=pl.col("slope_mm_km").abs() * pl.col("width_km") / 1000)
    )


def truth_tables(recording: Recording) -> dict[str, pl.DataFrame]:
    station = pl.lit(recording.station.code).alias("station")
    builders = {"samples": _samples, "biases": _biases, "slips": _slips, "walls": _walls}
    return {name: build(recording).select(station, pl.all()) for name, build in builders.items()}
