"""Faults of random size, onset and shape, added to the codes of real observations."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np
import polars as pl

from ionograd.simulator.faults.rows import (
    CODE_ERROR_BANDS,
    CODE_ERRORS,
    SATELLITE,
    TIME,
    code_lying,
)
from ionograd.warehouse.solve.station.day import solve_station_day
from tests.support.station_days import with_gradients

KEY = ["satellite", "gps_time"]


@dataclass(frozen=True)
class Fault:
    satellite: str
    start: datetime
    end: datetime
    shape: str
    size_m: float
    bands: tuple[float, float]


def random_fault(stec, seed, sizes_m=(3, 5000)):
    """On one pass that reaches 25°: all of it, its beginning, its end or its middle."""
    random = np.random.default_rng(seed)
    gap = pl.col("gps_time").diff().over("satellite") > timedelta(minutes=30)
    numbered = stec.with_columns(number=gap.fill_null(True).cum_sum())
    high = numbered.filter(pl.col("elevation_deg") > 25)
    rows = numbered.filter(number=high["number"][int(random.integers(high.height))])
    rise, length = rows["gps_time"][0], rows["gps_time"][-1] - rows["gps_time"][0]
    first, last = np.where(random.random(2) < 0.4, [0, 1], np.sort(random.random(2)))
    return Fault(
        rows["satellite"][0],
        rise + first * length - timedelta(seconds=1),
        rise + last * length + timedelta(seconds=1),
        random.choice(list(CODE_ERRORS)).item(),
        float(random.choice([-1, 1]) * np.exp(random.uniform(*np.log(sizes_m)))),
        CODE_ERROR_BANDS[random.integers(len(CODE_ERROR_BANDS))],
    )


def with_fault(inputs, fault):
    hit = (fault.satellite == SATELLITE) & TIME.is_between(fault.start, fault.end)
    rows = code_lying(inputs.observations, hit, fault.shape, fault.size_m, fault.bands)
    return replace(inputs, observations=rows)


def harm(inputs, clean, fault):
    """What a fault does to the results above 20°, against the `clean` day's `stec`."""
    solved = solve_station_day(with_fault(inputs, fault))
    before, after = (with_gradients(stec) for stec in (clean, solved["stec"]))
    both = before.filter(pl.col("elevation_deg") >= 20).join(after, on=KEY, how="left", suffix="_")
    error = (pl.col("stec_tecu_") - pl.col("stec_tecu")).abs()
    vertical, own = error / pl.col("slant_factor"), pl.col("satellite") == fault.satellite
    bias_sigma_tecu = solved["biases"].filter(satellite=fault.satellite)["sigma_tecu"].max()
    sigma = (
        pl.col("level_sigma_tecu_") ** 2 + pl.col("level_sigma_tecu") ** 2 + bias_sigma_tecu**2
    ).sqrt()
    counted, still = pl.col("counted"), pl.col("counted_").fill_null(False)
    return both.select(
        vtec_tecu=vertical.filter(own).max(),
        score=(error / sigma).filter(own).max(),
        others_tecu=vertical.filter(~own).median(),
        gradient_mm_km=(pl.col("gradient_mm_km_") - pl.col("gradient_mm_km")).filter(still).max(),
        steps_lost=(counted & ~still).sum(),
        slips_counted=((pl.col("verdict") == "slip") & (pl.col("verdict_") == "clean")).sum(),
    ).row(0, named=True)
