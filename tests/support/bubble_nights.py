"""Bubbles straight from files, without a warehouse, and the simulator's truth to score them."""

from datetime import timedelta

import numpy as np
import polars as pl

from ionograd.simulator.background import background_tecu
from ionograd.simulator.clock import DAY_S, day_start_s, seconds
from ionograd.simulator.plumes import plumes_of_night
from ionograd.simulator.simulate import simulate
from ionograd.warehouse.settings import Settings
from ionograd.warehouse.solve.bubble_day import search_day
from ionograd.warehouse.solve.station.day import solve_station_day
from tests.support.station_days import station_day_inputs

NIGHT_HOURS = (20, 32)  # of GPS time, in Brazil
COUNTED_TECU = 5


def solved_trace(paths, days):
    frames = []
    for day in days:
        solved = solve_station_day(station_day_inputs(paths, day))
        arcs = solved["arcs"].select("satellite", "arc", "signals", "bias_tecu")
        frames.append(solved["stec"].join(arcs, on=["satellite", "arc"]))
    return pl.concat(frames).sort("satellite", "gps_time")


def bubbles_in(trace):
    """As in the table `bubbles`, one wall is enough only beside a bubble with two."""
    days = trace["gps_time"].dt.date().unique().sort()
    found = pl.concat(search_day(trace, day, Settings())["bubbles"] for day in days)
    local = pl.col("deepest_time") + pl.duration(seconds=240 * pl.col("ipp_longitude_deg"))
    night = (local - timedelta(hours=12)).dt.date()
    return found.filter(pl.col("walls").max().over(night) == 2).cast({"satellite": pl.String})


def next_bubble_night(evening, seed):
    while not plumes_of_night(day_start_s(evening) // DAY_S, seed):
        evening += timedelta(days=1)
    return evening


def simulated_night(folder, station, evening, **options):
    paths = simulate(folder, [station], [evening], hours=NIGHT_HOURS, **options)
    return solved_trace(paths, [evening, evening + timedelta(days=1)])


def true_depletions(folder, seed):
    """Each stay of a line of sight inside a simulated plume, with its deepest sample."""
    samples = pl.read_parquet(folder / "truth" / "samples").sort("satellite", "gps_time")
    times = samples["gps_time"]
    time_s = int(seconds(times[0])) + (times - times[0]).dt.total_seconds().to_numpy()
    place = samples.select("ipp_latitude_deg", "ipp_longitude_deg").to_numpy().astype(float)
    lost = background_tecu(time_s, *np.radians(place).T, seed) - samples["vtec_tecu"].to_numpy()
    begins = (pl.col("gps_time").diff().abs() > timedelta(minutes=1)) | (
        pl.col("satellite") != pl.col("satellite").shift()
    )
    deepest = pl.col("lost_tecu").arg_max()
    return (
        samples.with_columns(lost_tecu=lost)
        .filter(pl.col("lost_tecu") > 0.01)
        .group_by("satellite", begins.fill_null(True).cum_sum().alias("stay"))
        .agg(
            first=pl.col("gps_time").min(),
            last=pl.col("gps_time").max(),
            true_tecu=pl.col("lost_tecu").max(),
            true_time=pl.col("gps_time").get(deepest),
            true_elevation_deg=pl.col("elevation_deg").get(deepest),
        )
    )


def matches(found, truth):
    """Gives the true depletions that count, with `found`, and the bubbles with `true_tecu`.

    A bubble is true if its deepest sample lies inside a plume. A depletion counts if it is
    over COUNTED_TECU deep and deepest above the mask.
    """
    inside = pl.col("deepest_time").is_between("first", "last")
    both = found.join(truth, on="satellite").filter(inside)
    counted = truth.filter(
        pl.col("true_tecu") > COUNTED_TECU, pl.col("true_elevation_deg") >= Settings().mask_deg
    )
    key = ["satellite", "deepest_time"]
    return (
        counted.with_columns(found=pl.col("stay").is_in(both["stay"].implode())),
        found.join(both.select(*key, "true_tecu"), on=key, how="left"),
    )


def scores(matched):
    """Over the `matches` of several nights."""
    truth, found = (pl.concat(frames) for frames in zip(*matched, strict=True))
    true = found.drop_nulls("true_tecu").with_columns(
        error=(pl.col("depth_tecu") / pl.col("true_tecu") - 1).abs()
    )
    return {
        "depletions": truth.height,
        "found_share": truth["found"].mean(),
        "bubbles": found.height,
        "true_share": true.height / found.height,
        "complete_share": found["complete"].mean(),
        "within_20_percent": (true["error"] <= 0.2).mean(),
        "complete_within_20_percent": (true.filter("complete")["error"] <= 0.2).mean(),
        "median_error": true["error"].median(),
    }
