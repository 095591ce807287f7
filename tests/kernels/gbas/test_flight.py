"""An aircraft's errors against their closed forms."""

from dataclasses import replace

import numpy as np
import pytest

from ionograd.kernels.gbas.approaches import solve
from ionograd.kernels.gbas.constants import Constants
from ionograd.kernels.gbas.flight import (
    Trace,
    divergence_m_s,
    range_errors_m,
    smoothed_m,
    with_trend,
)
from ionograd.kernels.gbas.processing import PROCESSINGS, SINGLE
from ionograd.kernels.gbas.sky import Sky
from ionograd.kernels.geometry import slant_factor

C = Constants()
EAST = np.pi / 2
TIME_S = np.arange(-1500.0, 1501, 15)


def overhead(drift_m_s, slope_mm_km=200):
    """A pierce point that passes the zenith eastward at 60 m/s, under a ramp rising that way."""
    east_m = 60 * (TIME_S + 100) + 1
    angle_rad = np.abs(east_m) / 6771e3
    elevation_rad = np.arctan2(np.cos(angle_rad) - 6371 / 6771, np.sin(angle_rad))
    vertical_m = 1e-6 * slope_mm_km * (east_m - drift_m_s * TIME_S)
    delay_m = vertical_m / np.sin(elevation_rad + angle_rad)
    return Trace(TIME_S, delay_m, elevation_rad, EAST * np.sign(east_m), TIME_S[0] < TIME_S)


def error_m(trace, drift_m_s, processing=SINGLE, heading_rad=EAST):
    drift = np.array([[drift_m_s]], float), np.array([EAST])
    return range_errors_m(trace, np.zeros(1), *drift, heading_rad, processing, C).item()


@pytest.mark.parametrize("drift_m_s", [0, 150])
@pytest.mark.parametrize(("name", "km"), [("single", 6 + 14), ("dfree", 6), ("ifree", 0)])
def test_a_ramp_puts_its_slope_times_the_separation_on_a_range(drift_m_s, name, km):
    trace, processing = overhead(drift_m_s), PROCESSINGS[name]
    assert processing.separation_km(C) == km
    assert error_m(trace, drift_m_s, processing) == pytest.approx(-0.2 * km, rel=0.02)
    assert error_m(trace, drift_m_s, processing, -EAST) == pytest.approx(0.2 * km, rel=0.02)
    assert error_m(trace, drift_m_s, processing, 0) == pytest.approx(0, abs=0.02)


def test_a_slow_fall_is_no_gradient_and_leaves_a_wall_as_it_is():
    falling = overhead(0, 0)
    factor = slant_factor(falling.elevation_rad, 400e3)
    falling = replace(falling, delay_m=factor * (5 - 1e-3 * TIME_S))
    assert abs(error_m(falling, 100)) > 0.4
    assert error_m(with_trend(falling), 100) == pytest.approx(0, abs=0.01)
    # A still wall of 200 mm/km, which the pierce point takes 1,000 s to cross.
    wall_m = factor * 200e-6 * np.clip(60 * TIME_S, -45e3, 15e3)
    both = with_trend(replace(falling, delay_m=falling.delay_m + wall_m))
    alone_m = error_m(replace(falling, delay_m=wall_m), 0)
    assert alone_m < -3.5 and error_m(both, 0) == pytest.approx(alone_m, abs=0.01)


def test_a_steady_rate_makes_the_smoothed_range_lag_and_the_monitor_read_twice_that_rate():
    rate_m_s = 0.01
    assert smoothed_m(-rate_m_s * np.arange(3000), C) == pytest.approx(-2 * rate_m_s * 99)
    steady = replace(overhead(0), delay_m=rate_m_s * TIME_S)
    assert divergence_m_s(steady, np.zeros(1), C) == pytest.approx([2 * rate_m_s], rel=1e-3)


def test_the_error_is_unknown_on_a_line_that_rides_with_the_drift_or_was_just_broken():
    assert np.isnan(error_m(overhead(70), 70))
    broken = replace(overhead(0), is_joined=TIME_S != -150)
    assert np.isnan(error_m(broken, 0))


def test_outcomes_follow_the_error_the_level_and_the_alert_limit():
    """The highest of these six has an s_vert of −1.2747, and their VPL is 2.688 m."""
    elevation_deg = np.array([[15.0, 25, 35, 45, 60, 80]] * 2)
    elevation_deg[1, 3:] = np.nan
    sky = Sky(np.arange(6), elevation_deg, np.array([[30.0, 150, 270, 90, 200, 330]] * 2))
    errors_m = np.zeros((2, 4, 6))
    errors_m[:, :3, 5], errors_m[:, 3, 3:] = [1, 3, 9], np.nan
    found = solve(sky, errors_m, 90, 4, SINGLE, C)
    assert list(found.outcome[0]) == ["nominal", "misleading", "hazardous", "unknown"]
    assert set(found.outcome[1]) == {"unavailable"}
    expected_m = [1.2747, 3.8241, 11.4723, np.nan]
    assert found.vertical_error_m[0] == pytest.approx(expected_m, abs=1e-3, nan_ok=True)
    assert found.vpl_m[0, 0] == pytest.approx(2.688, abs=1e-3)
