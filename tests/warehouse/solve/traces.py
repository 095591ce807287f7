"""Solved station-days as the pair and front jobs receive them, and what SQL makes of a pair."""

from datetime import timedelta

import numpy as np
import polars as pl

from ionograd.ingest.records import SATELLITE
from ionograd.kernels.pairs.baselines import baselines
from ionograd.simulator.simulate import simulate
from ionograd.warehouse.settings import Settings
from ionograd.warehouse.solve.pair_day import ARC_COLUMNS, solve_pair_day
from ionograd.warehouse.solve.station.day import solve_station_day
from tests.support.station_days import station_day_inputs


def trace(*inputs):
    """One station's days, with its place in every row."""
    frames = []
    for one in inputs:
        solved = solve_station_day(one)
        arcs = solved["arcs"].select("satellite", "arc", *ARC_COLUMNS)
        place = solved["station_days"].select("latitude_deg", "longitude_deg")
        frames.append(solved["stec"].join(arcs, on=["satellite", "arc"]).join(place, how="cross"))
    return pl.concat(frames).sort("satellite", "gps_time")


def pair_gradients(a, b, *days):
    places = np.array([rows.select("latitude_deg", "longitude_deg").row(0) for rows in (a, b)])
    baseline_km = baselines(*places.T, 500).length_km.item()
    samples = pl.concat(solve_pair_day(a, b, day, baseline_km, Settings()) for day in days)
    return samples.sort("satellite", "gps_time").with_columns(
        baseline_km=baseline_km,
        gradient_mm_km=pl.col("difference_tecu") * 162.41 / baseline_km,
        sigma_mm_km=pl.col("offset_sigma_tecu") * 162.41 / baseline_km,
    )


def pair_events(gradients, threshold_mm_km=200):
    """Runs of one sign over the threshold, which a gap of two minutes doesn't split."""
    gradient, time = pl.col("gradient_mm_km"), pl.col("gps_time")
    begins = (time.diff().abs() > timedelta(minutes=2)) | (gradient.sign().diff() != 0)
    return (
        gradients.filter(gradient.abs() > threshold_mm_km)
        .group_by("satellite", begins.fill_null(True).cum_sum().alias("run"), maintain_order=True)
        .agg(
            start_time=time.min(),
            end_time=time.max(),
            peak_time=time.get(gradient.abs().arg_max()),
            peak_mm_km=gradient.get(gradient.abs().arg_max()),
        )
    )


def simulated_traces(folder, stations, days, **options):
    """Each station's trace over these days. The simulation begins on the first."""
    paths = simulate(folder, stations, days[:1] if "hours" in options else days, **options)

    def inputs(code, day):
        return station_day_inputs([p for p in paths if p.name[:4] in (code, "SIMN")], day)

    return {one.code: trace(*(inputs(one.code, day) for day in days)) for one in stations}


def truth(folder, table, station):
    rows = pl.read_parquet(folder / "truth" / table).filter(station=station)
    return rows.drop("station").cast({"satellite": SATELLITE})
