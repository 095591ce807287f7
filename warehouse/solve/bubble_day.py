"""The bubbles of one station-day: frames to profiles, through the kernels, and back.

A pass that crosses midnight is searched whole by both days, from the same rows. Each day keeps
the bubbles that are deepest in it, so none is cut, lost or stored twice.
"""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from typing import Any

import polars as pl

from ...kernels.bubbles.depletions import (
    DAWN_H,
    DUSK_H,
    LONGEST_BRIDGED_GAP_S,
    LOWEST_SEARCHED_DEG,
    SHORTEST_PASS_S,
    find_depletions,
)
from ...kernels.bubbles.profiles import profile_from
from ...kernels.bubbles.walls import steepest_rise_mm_km, step_gradients_mm_km
from ...kernels.constants import Floats
from ..settings import Settings
from ..shapes import BUBBLE_SEARCHES, BUBBLES
from .pair_day import LIKELY_WHOLE

BUBBLE_COLUMNS = (
    *("gps_time", "satellite", "arc", "elevation_deg", "ipp_latitude_deg", "ipp_longitude_deg"),
    *("slant_factor", "stec_tecu", "level_sigma_tecu", "verdict", "step_s", "slip_log10_odds"),
    *("start_stec_tecu", "start_slant_factor"),
    *("start_ipp_latitude_deg", "start_ipp_longitude_deg", "signals", "bias_tecu"),
)

_WINDOW = timedelta(minutes=5)
_FEWEST_SATELLITES = 2  # above the mask, for a window to count as searched

_TIME_S = pl.col("gps_time").dt.epoch("s")
_LOCAL_H = (_TIME_S / 3600 + pl.col("ipp_longitude_deg") / 15) % 24
_LONGEST_NIGHT = timedelta(hours=16)  # 12, and what a pierce point gains by moving west


def near_dark_rows(day: date) -> pl.Expr:
    """The only rows that the search of this day needs."""
    midnight = datetime.combine(day, time())
    first, last = midnight - _LONGEST_NIGHT, midnight + timedelta(days=1) + _LONGEST_NIGHT
    return pl.col("gps_time").is_between(first, last) & ~_LOCAL_H.is_between(DAWN_H, DUSK_H)


def search_day(trace: pl.DataFrame, day: date, settings: Settings) -> dict[str, pl.DataFrame]:
    """`trace` holds BUBBLE_COLUMNS of the day and those beside it, by satellite and time."""
    passes = _night_passes(trace, day, settings.mask_deg)
    passes = passes.with_columns(gradient_mm_km=_gradients_mm_km(passes, settings))
    found = [row for one in passes.partition_by("pass") for row in _bubbles_of(one)]
    bubbles = pl.DataFrame(found, schema=BUBBLES).fill_nan(None)
    return {
        "bubbles": bubbles.filter(
            pl.col("deepest_time").dt.date() == day, pl.col("elevation_deg") >= settings.mask_deg
        ),
        "bubble_searches": _searched_spans(passes, day, settings.mask_deg),
    }


def _night_passes(trace: pl.DataFrame, day: date, mask_deg: float) -> pl.DataFrame:
    """The passes that reach into the day, each under one bias."""
    since_s, bias_tecu = _TIME_S.diff(), pl.col("bias_tecu")
    other_satellite = pl.col("satellite").to_physical().cast(pl.Int32).diff() != 0
    begins = (other_satellite | (since_s > LONGEST_BRIDGED_GAP_S)).fill_null(True)
    return (
        trace.filter(
            near_dark_rows(day), pl.col("elevation_deg") >= min(LOWEST_SEARCHED_DEG, mask_deg)
        )
        .drop_nulls(["stec_tecu", "level_sigma_tecu"])
        .with_columns(begins.cum_sum().alias("pass"), follows=since_s == pl.col("step_s"))
        .filter(
            (pl.col("gps_time").dt.date() == day).any().over("pass"),
            (_TIME_S.max() - _TIME_S.min()).over("pass") >= SHORTEST_PASS_S,
        )
        .with_columns(
            # Each day has its own biases, and their difference would be a wall at midnight.
            even_stec_tecu=pl.col("stec_tecu")
            + bias_tecu
            - bias_tecu.mean().over("pass", "signals"),
            change_tecu=pl.when(LIKELY_WHOLE & pl.col("follows")).then(
                pl.col("stec_tecu") - pl.col("start_stec_tecu")
            ),
            time_s=_TIME_S.cast(pl.Float64),
        )
    )


def _bubbles_of(rows: pl.DataFrame) -> Iterator[dict[str, Any]]:
    columns = "time_s", "even_stec_tecu", "change_tecu", "level_sigma_tecu", "slant_factor"
    profile = profile_from(*(rows[name].to_numpy() for name in columns))
    depletions = find_depletions(profile)
    if not depletions:
        return
    gradients_mm_km = rows["gradient_mm_km"].to_numpy()
    # The background is given on the scale of each day's own `vtec`, to be drawn with it.
    own_tecu = (rows["stec_tecu"] / rows["slant_factor"]).to_numpy()[
        profile.row
    ] - profile.vtec_tecu
    for found in depletions:
        first, deepest, last = profile.row[[found.first, found.deepest, found.last]].tolist()
        yield {
            **rows.row(deepest, named=True),
            **vars(found),
            "start_time": rows["gps_time"][first],
            "deepest_time": rows["gps_time"][deepest],
            "end_time": rows["gps_time"][last],
            "start_background_tecu": found.start_background_tecu + own_tecu[found.first],
            "background_tecu": found.background_tecu + own_tecu[found.deepest],
            "end_background_tecu": found.end_background_tecu + own_tecu[found.last],
            "entry_gradient_mm_km": steepest_rise_mm_km(-gradients_mm_km[first + 1 : deepest + 1]),
            "exit_gradient_mm_km": steepest_rise_mm_km(gradients_mm_km[deepest + 1 : last + 1]),
        }


def _gradients_mm_km(rows: pl.DataFrame, settings: Settings) -> Floats:
    """Of the steps that `time_step_gradients` counts; NaN for the others."""
    counted = pl.col("verdict").is_in(["clean", "repaired"]) & (
        pl.col("elevation_deg") >= settings.mask_deg
    )
    start_tecu = pl.col("start_stec_tecu") / pl.col("start_slant_factor")
    east_deg = (pl.col("ipp_longitude_deg") - pl.col("start_ipp_longitude_deg") + 180) % 360 - 180
    steps = rows.select(
        change_tecu=pl.when(counted).then(
            pl.col("stec_tecu") / pl.col("slant_factor") - start_tecu
        ),
        north_rad=(pl.col("ipp_latitude_deg") - pl.col("start_ipp_latitude_deg")).radians(),
        east_rad=east_deg.radians() * pl.col("ipp_latitude_deg").radians().cos(),
        step_s=pl.col("step_s").cast(pl.Float64),
    )
    return step_gradients_mm_km(
        **{column.name: column.to_numpy() for column in steps},
        shell_height_m=settings.shell_height_km * 1000,
    )


def _searched_spans(passes: pl.DataFrame, day: date, mask_deg: float) -> pl.DataFrame:
    window = pl.col("gps_time")
    return (
        passes.filter(
            pl.col("gps_time").dt.date() == day,
            pl.col("elevation_deg") >= mask_deg,
            pl.col("change_tecu").is_not_null(),
        )
        .group_by(window.dt.truncate(_WINDOW))
        .agg(satellites=pl.col("satellite").n_unique())
        .filter(pl.col("satellites") >= _FEWEST_SATELLITES)
        .sort("gps_time")
        .group_by((window.diff() != _WINDOW).fill_null(True).cum_sum().alias("span"))
        .agg(start_time=window.min(), end_time=window.max() + _WINDOW)
        .sort("start_time")
        .select(BUBBLE_SEARCHES.names())
    )
