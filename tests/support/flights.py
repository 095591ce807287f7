"""A simulated receiver that really flies the approach. It shares no code with the replay."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import polars as pl

from ionograd.kernels.geometry import pierce_points, slant_factor
from ionograd.simulator import constellation
from ionograd.simulator.clock import seconds
from ionograd.simulator.ionosphere import content_along
from ionograd.simulator.sky import SHELL_HEIGHT_M, passes_over, sights_from

_STEP_S, _FLOWN_S, _TAU_S = 10, 600, 100
_M_PER_TECU = 0.16241


def _hatch_m(delay_m):
    """Code is +I and phase is −I, since all else cancels. Rows are seconds."""
    smoothed_m = delay_m[0]
    for before_m, now_m in pairwise(delay_m):
        smoothed_m = now_m / _TAU_S + (1 - 1 / _TAU_S) * (smoothed_m - (now_m - before_m))
    return smoothed_m


def true_range_errors(ranges, station, heading_deg, weather, seed=0):
    """The rows of a replay's `ranges`, each with the `true_m` of a receiver that flew it.

    On the thin shell the aircraft descends at 3°. The simulator's ionosphere with depth knows no
    receiver's height, so there it flies along the ground.
    """
    end_s = np.array([seconds(time) for time in ranges["gps_time"]]).astype(np.int64)
    names = list(constellation.NAMES)
    satellite = np.array([names.index(name) for name in ranges["satellite"]])
    systems = "".join(sorted({name[0] for name in ranges["satellite"]}, key="GREC".index))
    passes = passes_over(station, int(end_s[0]) - 1800, int(end_s[-1]) + 1800, systems)

    def delay_m(sights):
        return _M_PER_TECU * content_along(sights, seed, weather).vtec_tecu * sights.slant_factor

    air_m, ground_m, back_s = [], [], np.arange(_FLOWN_S, -1, -_STEP_S)
    for before_s in back_s.tolist():
        sights = sights_from(station, passes, end_s - before_s, satellite)
        place_m = station.neighbour("AIRC", 6 + 0.07 * before_s, heading_deg + 180).position_m
        aloft = sights.seen_from(place_m)
        if weather.f107_sfu is None:
            shell_m = SHELL_HEIGHT_M - 60 - 70 * before_s * np.tan(np.radians(3))
            north, east = pierce_points(place_m, aloft.elevation_rad, aloft.azimuth_rad, shell_m)
            factor = slant_factor(aloft.elevation_rad, shell_m)
            aloft = replace(aloft, latitude_rad=north, longitude_rad=east, slant_factor=factor)
        air_m.append(delay_m(aloft))
        ground_m.append(delay_m(sights))

    def by_the_second(samples_m):
        columns = np.array(samples_m).T
        return np.array([np.interp(range(-_FLOWN_S, 1), -back_s, each) for each in columns]).T

    true_m = _hatch_m(by_the_second(air_m)) - _hatch_m(by_the_second(ground_m))
    return ranges.with_columns(true_m=pl.Series(true_m))


def agreeing(compared):
    """The share of the known errors that lie within 20% or 0.3 m of the truth."""
    known = compared.drop_nulls("range_error_m")
    off_m = (known["range_error_m"] - known["true_m"]).abs()
    return (off_m <= (0.2 * known["true_m"].abs()).clip(0.3)).mean()
