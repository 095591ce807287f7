"""One pair of stations for one day: frames to arrays, through the kernels, and back."""

from datetime import date

import numpy as np
import polars as pl

from ...kernels.pairs.code_level import CodeSeries
from ...kernels.pairs.offsets import OffsetSource, resolve_offsets
from ...kernels.pairs.series import StationSeries, pair_series
from ..settings import Settings
from ..shapes import PAIR_SAMPLES

_GEOMETRY = ("elevation_deg", "ipp_latitude_deg", "ipp_longitude_deg", "slant_factor")
PAIR_COLUMNS = (
    *("gps_time", "satellite", "arc", *_GEOMETRY),
    *("stec_tecu", "level_sigma_tecu", "verdict", "step_s", "start_stec_tecu", "slip_log10_odds"),
)
ARC_COLUMNS = ("signals", "bias_tecu", "level_source", "code_overruled")
_TIME_S = pl.col("gps_time").dt.epoch("s")
_DATE = pl.col("gps_time").dt.date()  # arcs are numbered, and biases fitted, anew each day
_FROM_SKY = pl.col("level_source").eq_missing("sky")
_DOUBTFUL = pl.col("verdict") == "doubtful"
# Steps whose phase is more likely whole than not. Doubtful ones gather at the edges of walls.
LIKELY_WHOLE = pl.col("verdict").is_in(["clean", "repaired"]) | (
    _DOUBTFUL & (pl.col("slip_log10_odds") < 0)
)
_SATELLITE_SPACING_S = 10**10
_SOURCES = pl.Series([source.name.lower() for source in OffsetSource])


def _series(rows: pl.DataFrame) -> StationSeries:
    satellite = pl.col("satellite").to_physical().cast(pl.Int64)
    columns = rows.select(
        clock_s=satellite * _SATELLITE_SPACING_S + _TIME_S,
        change_tecu=pl.when(LIKELY_WHOLE).then(pl.col("stec_tecu") - pl.col("start_stec_tecu")),
        doubtful=_DOUBTFUL.fill_null(False),
        step_s=pl.col("step_s").fill_null(0),
        slant_factor="slant_factor",
    )
    return StationSeries(**{column.name: column.to_numpy() for column in columns})


def _swap_times_s(rows: pl.DataFrame) -> list[int]:
    """When the station's receiver changed: within a day, nothing else changes a line's bias."""
    same_line = (key == key.shift() for key in (pl.col("satellite"), pl.col("signals"), _DATE))
    spans = (
        rows.with_columns(after_s=_TIME_S.shift(), by_s=_TIME_S)
        .filter(*same_line, pl.col("bias_tecu").diff() != 0)
        .sort("by_s")
    )
    times_s = []
    for after_s, by_s in spans.select("after_s", "by_s").iter_rows():
        if not times_s or after_s >= times_s[-1]:
            times_s.append(by_s)
    return times_s


def _with_code_facts(rows: pl.DataFrame) -> pl.DataFrame:
    """Adds the length of each overruled arc, and a number for the receiver."""
    time_s = rows.select(_TIME_S).to_series().to_numpy()
    arc_s = (_TIME_S.max() - _TIME_S.min()).over("satellite", "arc", _DATE)
    return rows.with_columns(
        overruled_s=arc_s * pl.col("code_overruled").fill_null(False),
        receiver=np.searchsorted(_swap_times_s(rows), time_s, "right"),
    )


def _code_series(a: pl.DataFrame, b: pl.DataFrame) -> CodeSeries:
    """From the two stations' common rows. Each day's bias estimate is put back in."""
    # A level from the predicted vTEC assumes that there is no wall.
    with_bias = pl.col("stec_tecu") + pl.col("bias_tecu").fill_null(0)
    levelled = pl.when(~_FROM_SKY).then(with_bias)
    levelled_a, levelled_b = (rows.select(levelled).to_series() for rows in (a, b))
    keys = a.select("satellite", a="signals", b=b["signals"], swaps=a["receiver"] + b["receiver"])
    runs = keys.select(pl.struct(pl.all()).rle().alias("run")).unnest("run").unnest("value")
    system = pl.col("satellite").cast(pl.String).str.head(1)
    labels = runs.select(
        group=pl.struct(system, "a", "b", "swaps").rank("dense").cast(pl.Int64) - 1,
        satellite=pl.col("satellite").to_physical(),
        is_glonass=system == "R",
        unlike_codes=pl.col("a") != pl.col("b"),
    )
    return CodeSeries(
        (levelled_a - levelled_b).to_numpy(),
        a["level_sigma_tecu"].to_numpy(),
        b["level_sigma_tecu"].to_numpy(),
        np.maximum(a["overruled_s"].to_numpy(), b["overruled_s"].to_numpy()),
        a["gps_time"].dt.epoch("s").to_numpy(),
        **{column.name: column.to_numpy().repeat(runs["len"].to_numpy()) for column in labels},
    )


def solve_pair_day(
    a: pl.DataFrame, b: pl.DataFrame, day: date, baseline_km: float, settings: Settings
) -> pl.DataFrame:
    """The day's PAIR_SAMPLES.

    `a` and `b` hold PAIR_COLUMNS and their arcs' ARC_COLUMNS for the day and its margins, sorted
    by satellite and time.
    """
    pair = pair_series(_series(a), _series(b), baseline_km)
    if not len(pair.arc):
        return PAIR_SAMPLES.to_frame()
    a, b = _with_code_facts(a)[pair.rows_a], _with_code_facts(b)[pair.rows_b]
    b = b.with_columns(pl.col("stec_tecu") - pair.rest_b_tecu)
    found = resolve_offsets(pair, _code_series(a, b), baseline_km, settings.event_threshold_mm_km)
    arc = pl.col("common_arc")
    return (
        a.select("gps_time", "satellite", *_GEOMETRY)
        .with_columns(
            common_arc=pair.arc,
            difference_tecu=pl.Series(found.difference_tecu, nan_to_null=True),
            offset_source=_SOURCES.gather(found.source),
            offset_sigma_tecu=pl.Series(found.sigma_tecu, nan_to_null=True),
            suspect=found.suspect,
            limit_tecu=pl.Series(found.limit_tecu, nan_to_null=True),
            quiet=found.quiet,
        )
        .filter(_DATE.eq(day))
        .with_columns(arc - arc.min().over("satellite") + 1)
        .select(PAIR_SAMPLES.names())
        .cast(PAIR_SAMPLES)
    )
