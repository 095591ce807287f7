"""Unflagged slips added to real observations, and what became of them."""

from dataclasses import replace

import numpy as np
import polars as pl

from ionograd.warehouse.solve.station.day import solve_station_day

PAIRS = ((1, 0), (0, 1), (1, 1), (3, 4), (4, 5), (7, 9))
_KEY = ["satellite", "gps_time"]


def with_slips(inputs, slips, first_signal="1C", second_signal="2W"):
    """From each slip's `gps_time` on, its satellite's phases are `first` and `second` higher."""
    totals = slips.sort("gps_time").select(
        "satellite",
        (pl.col("gps_time") - pl.duration(milliseconds=100)).cast(pl.Datetime("ns")),
        pl.col("first", "second").cum_sum().over("satellite"),
    )
    rows = inputs.observations.sort("gps_time").join_asof(
        totals, on="gps_time", by="satellite", check_sortedness=False
    )
    signal = pl.col("signal")
    added = (
        pl.when(signal == first_signal).then("first").when(signal == second_signal).then("second")
    )
    rows = rows.with_columns(pl.col("phase_cycles") + added.fill_null(0))
    return replace(inputs, observations=rows.drop("first", "second"))


def choose_slips(stec, seed, count, in_bubbles, lowest_deg=20, highest_deg=90):
    """Random clean GPS steps, at most one per satellite and 20 minutes, with a pair for each.

    A step is in a bubble where the rate of TEC scatters by over 0.5 TECU/min around it.
    """
    rate = (pl.col("stec_tecu") - pl.col("start_stec_tecu")) * 60 / pl.col("step_s")
    steps = (
        stec.filter(pl.col("verdict") == "clean", pl.col("satellite").cast(pl.String) < "H")
        .filter(pl.col("satellite").cast(pl.String) > "G")
        .with_columns(rough=rate.rolling_std(11, center=True).over("satellite") > 0.5)
        .filter(pl.col("rough") == in_bubbles)
        .filter(pl.col("elevation_deg").is_between(lowest_deg, highest_deg))
    )
    order = np.random.default_rng(seed).permutation(steps.height)
    spaced = steps[order].with_columns(slot=pl.col("gps_time").dt.truncate("20m"))
    chosen = spaced.unique(["satellite", "slot"], keep="first", maintain_order=True).head(count)
    first, second = np.array(PAIRS)[np.arange(chosen.height) % len(PAIRS)].T
    sign = np.where(np.arange(chosen.height) // len(PAIRS) % 2, -1, 1)
    return chosen.select(_KEY).with_columns(first=first * sign, second=second * sign)


def outcomes(inputs, slips):
    """The slips with their rows of `stec`, and `outcome`: repaired, rejected, missed or wrong."""
    stec = solve_station_day(with_slips(inputs, slips))["stec"]
    exact = (pl.col("first_slip_cycles") == pl.col("first")) & (
        pl.col("second_slip_cycles") == pl.col("second")
    )
    verdict = pl.col("verdict")
    return slips.join(stec, on=_KEY, how="left").with_columns(
        outcome=pl.when(verdict == "clean")
        .then(pl.lit("missed"))
        .when(verdict == "repaired")
        .then(pl.when(exact).then(pl.lit("repaired")).otherwise(pl.lit("wrong")))
        .otherwise(pl.lit("rejected"))
    )
