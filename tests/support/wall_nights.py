"""Drifts and walls straight from files, without a warehouse, and the simulator's truth of them."""

from datetime import timedelta

import numpy as np
import polars as pl

from ionograd.kernels.magnetic import dip_and_east_deg
from ionograd.kernels.walls.hours import Site
from ionograd.simulator.simulate import simulate
from ionograd.warehouse.solve.wall_day import solve_wall_day
from tests.support.bubble_nights import NIGHT_HOURS, solved_trace

STEEP_MM_KM, HIGH_DEG = 100, 20
_STEP = timedelta(seconds=30)


def site_at(latitude_deg, longitude_deg, year, in_storm=False):
    angles_deg = dip_and_east_deg(np.array([latitude_deg]), np.array([longitude_deg]), year)
    return Site(latitude_deg, longitude_deg, *(float(each[0]) for each in angles_deg), in_storm)


def walls_in(trace, site):
    """The drifts and the walls of all days of a trace."""
    days = trace["gps_time"].dt.date().unique().sort()
    solved = [solve_wall_day(trace, day, site, []) for day in days]
    drifts, walls = (pl.concat(each[name] for each in solved) for name in ("drifts", "walls"))
    return drifts, walls.cast({"satellite": pl.String})


def simulated_night(folder, station, evening, **options):
    """The solved trace, and the tables of the truth."""
    paths = simulate(folder, [station], [evening], **{"hours": NIGHT_HOURS} | options)
    truth = {path.name: pl.read_parquet(path) for path in (folder / "truth").iterdir()}
    days = [evening + timedelta(days=later) for later in (0, 1)]
    return solved_trace([path for path in paths if ".rnx" in path.name], days), truth


def drift_errors(drifts, truth):
    """Each measured hour, with its speed toward the true direction less the hour's true mean."""
    hours = truth["drifts"].group_by(start_time=pl.col("gps_time").dt.truncate("1h"))
    true = hours.agg(true_m_s=pl.mean("speed_m_s"), true_deg=pl.mean("direction_deg"))
    toward = (pl.col("direction_deg") - pl.col("true_deg")).radians().cos()
    return (
        drifts.filter(pl.col("source") != "prior")
        .join(true.cast({"start_time": pl.Datetime("us")}), on="start_time")
        .with_columns(error_m_s=pl.col("speed_m_s") * toward - pl.col("true_m_s"))
    )


def with_truth(walls, truth):
    """Each wall with the steepest true gradient on its line of sight during its steps."""
    samples = truth["samples"].select("satellite", "gps_time", "slant_gradient_mm_km")
    during = pl.col("gps_time").is_between(pl.col("start_time") - _STEP, "end_time")
    steepest = (
        walls.join(samples, on="satellite")
        .filter(during)
        .group_by("satellite", "peak_time")
        .agg(true_mm_km=pl.max("slant_gradient_mm_km"))
    )
    return walls.join(steepest, on=["satellite", "peak_time"])


def steep_walls(walls, truth):
    """The true walls that count, each with the best value of the wall found at its peak, if any."""
    true = truth["walls"].filter(
        pl.col("slant_gradient_mm_km") > STEEP_MM_KM, pl.col("peak_elevation_deg") > HIGH_DEG
    )
    true = true.select("satellite", at="peak_time", true_mm_km="slant_gradient_mm_km").unique()
    covers = pl.col("at").is_between(pl.col("start_time") - _STEP, pl.col("end_time") + _STEP)
    found = true.join(walls, on="satellite").filter(covers).group_by("satellite", "at")
    return true.join(found.agg(pl.max("slant_mm_km")), on=["satellite", "at"], how="left")


def scores(nights):
    """From the (drifts, walls, truth) of several nights."""
    hours = pl.concat(drifts for drifts, _, _ in nights)
    errors = pl.concat(drift_errors(drifts, truth) for drifts, _, truth in nights)["error_m_s"]
    found = pl.concat(with_truth(walls, truth) for _, walls, truth in nights)
    steep = pl.concat(steep_walls(walls, truth) for _, walls, truth in nights)
    off = (steep["slant_mm_km"] / steep["true_mm_km"] - 1).abs()
    over_low = found["true_mm_km"] >= found["slant_low_mm_km"]
    under_high = found["true_mm_km"] <= found["slant_high_mm_km"]
    return {
        "hours": hours.height,
        "measured_hours": len(errors),
        "drift_mean_error_m_s": errors.mean(),
        "drift_rms_error_m_s": ((errors**2).mean() or 0) ** 0.5,
        "drift_within_15_m_s": (errors.abs() <= 15).mean(),
        "steep_walls": steep.height,
        "steep_found": off.is_not_null().mean(),
        "steep_within_25_percent": (off <= 0.25).fill_null(False).mean(),
        "walls": found.height,
        "with_upper_limit": under_high.is_not_null().mean(),
        "limits_hold": (over_low & under_high.fill_null(True)).mean(),
        "both_limits_hold": (over_low & under_high).filter(under_high.is_not_null()).mean(),
    }
