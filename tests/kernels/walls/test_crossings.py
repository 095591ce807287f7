"""A thin wall that passes exact lines of sight, against its gradient by finite differences."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ionograd.kernels.constants import EARTH_RADIUS_M, L1_DELAY_M_PER_TECU
from ionograd.kernels.geometry import earth_fixed, look_angles, pierce_points, slant_factor
from ionograd.kernels.walls.crossings import find_crossings, sizes
from ionograd.kernels.walls.drift import UNKNOWN, bubble_prior, from_fronts, measured
from ionograd.kernels.walls.lines import Sight, Steps, steps_between
from ionograd.kernels.walls.watch import watched_quarters

EAST = np.pi / 2
SLOPE, WIDTH_M = 200e-6, 40e3  # of vertical delay


def satellite_m(elevation_deg, azimuth_deg, climb, time_s):
    """Seen from latitude and longitude 0, where up, east and north are x, y and z."""
    up, turn = np.radians(elevation_deg) + climb * 1e-4 * time_s, np.radians(azimuth_deg)
    toward = np.column_stack([np.sin(up), np.cos(up) * np.sin(turn), np.cos(up) * np.cos(turn)])
    return earth_fixed(0, 0, 0) + 2e7 * toward


def sight(station_m, target_m, time_s, speed_m_s, direction_rad, height_m):
    elevation_rad, azimuth_rad = look_angles(station_m, target_m)
    north_rad, east_rad = pierce_points(station_m, elevation_rad, azimuth_rad, height_m)
    across_rad = east_rad * np.sin(direction_rad) + north_rad * np.cos(direction_rad)
    across_m = (EARTH_RADIUS_M + height_m) * across_rad - speed_m_s * time_s
    return elevation_rad, north_rad, east_rad, across_m


def crossing(elevation_deg, azimuth_deg, climb, speed_m_s, direction_rad, step_s=15, height_m=4e5):
    """The steps of a line whose pierce point is in the middle of the wall at time 0, and the
    wall's true slant gradient on the ground."""
    time_s = np.arange(-600.0, 601, step_s)
    target_m, middle = satellite_m(elevation_deg, azimuth_deg, climb, time_s), len(time_s) // 2
    motion = target_m, time_s, speed_m_s, direction_rad, height_m
    origin_m = sight(earth_fixed(0, 0, 0), *motion)[3][middle]

    def seen(north_rad=0.0, east_rad=0.0):
        *angles, across_m = sight(earth_fixed(north_rad, east_rad, 0), *motion)
        vertical_m = SLOPE * WIDTH_M / 2 * np.tanh(2 * (across_m - origin_m) / WIDTH_M)
        return vertical_m * slant_factor(angles[0], height_m) / L1_DELAY_M_PER_TECU, *angles

    here = seen()
    moved_tecu = [seen(*nudge)[0][middle] - here[0][middle] for nudge in ((1e-6, 0), (0, 1e-6))]
    true_mm_km = 1e6 * L1_DELAY_M_PER_TECU * np.hypot(*moved_tecu) / (1e-6 * EARTH_RADIUS_M)
    start, end = (Sight(*(each[part] for each in here)) for part in (slice(-1), slice(1, None)))
    one = np.zeros(len(time_s) - 1, dtype=np.int64)
    return steps_between(one, time_s[1:], np.diff(time_s), start, end, (0, 0)), true_mm_km


def only_wall(steps, drift):
    found = sizes(steps, find_crossings(steps), drift)
    assert len(found.slant_mm_km) == 1
    return found.take(np.array(0))


@pytest.mark.parametrize("azimuth_deg", [0, 45, 90, 200])
@pytest.mark.parametrize("elevation_deg", [25, 50, 80])
def test_with_the_true_drift_a_wall_has_its_true_gradient(elevation_deg, azimuth_deg):
    steps, true_mm_km = crossing(elevation_deg, azimuth_deg, 1, 250, EAST)
    wall = only_wall(steps, measured("network", 250, 1, EAST, 0.01))
    assert wall.slant_mm_km == pytest.approx(true_mm_km, rel=0.05)


@given(
    st.floats(15, 80),
    st.floats(0, 360),
    st.sampled_from([-1, 1]),
    st.floats(40, 250),
    st.floats(3.2e5, 4.8e5),
    st.sampled_from([bubble_prior(EAST, False), bubble_prior(EAST, True), UNKNOWN]),
)
def test_the_limits_hold_for_any_drift_and_height_of_the_prior(
    elevation_deg, azimuth_deg, climb, speed_m_s, height_m, prior
):
    steps, true_mm_km = crossing(elevation_deg, azimuth_deg, climb, speed_m_s, EAST, 15, height_m)
    found = sizes(steps, find_crossings(steps), prior)
    assert (found.slant_low_mm_km <= true_mm_km).all()
    assert not (found.slant_high_mm_km < true_mm_km).any()
    assert (found.slant_low_mm_km <= found.slant_mm_km).all()
    assert not (found.slant_high_mm_km < found.slant_mm_km).any()


def test_a_wall_that_may_ride_with_the_line_has_no_upper_limit_or_width():
    steps, _ = crossing(30, 90, -1, 240, EAST)  # it sets in the east, at about 130 m/s
    wall = only_wall(steps, bubble_prior(EAST, False))
    assert np.isnan([wall.slant_high_mm_km, wall.width_km]).all()
    assert wall.slant_low_mm_km > 50


def test_a_missing_or_long_step_leaves_one_wall_without_an_upper_limit():
    drift, (steps, _) = bubble_prior(EAST, False), crossing(60, 0, 1, 150, EAST)
    assert only_wall(steps, drift).slant_high_mm_km > 0
    assert np.isnan(only_wall(steps.take(steps.end_s != 0), drift).slant_high_mm_km)
    assert np.isnan(only_wall(crossing(60, 0, 1, 150, EAST, 120)[0], drift).slant_high_mm_km)


def test_steps_of_a_second_give_the_same_wall():
    drift = bubble_prior(EAST, False)
    fast, usual = (only_wall(crossing(60, 0, 1, 150, EAST, s)[0], drift) for s in (1, 15))
    assert fast.slant_mm_km == pytest.approx(usual.slant_mm_km, rel=1e-3)


def test_fronts_on_either_side_of_north_average_to_north():
    drift = from_fronts(*np.array([[100, 120], [5, 5], np.radians([350, 10]), [0.02, 0.02]]))
    assert np.cos(drift.direction_rad) == pytest.approx(1)
    assert drift.low_m_s < 100 < drift.speed_m_s < 120 < drift.high_m_s


def quiet_lines(*velocities_m_s):
    count = 30 * len(velocities_m_s)
    return Steps(
        np.arange(count) // 30,
        30.0 * (np.arange(count) % 30 + 1),
        np.full(count, 30.0),
        np.zeros(count),
        np.zeros((count, 2)),
        np.repeat(np.array(velocities_m_s, float), 30, axis=0),
        np.ones(count),
    )


def test_lines_watch_only_if_no_wall_can_ride_with_all():
    spread = quiet_lines((60, 0), (0, 60), (-60, 0), (0, -60))
    assert watched_quarters(spread, 0, 2).tolist() == [True, False]
    unwatched = [
        quiet_lines((50, -90), (52, -30), (49, 40), (50, 120)),  # a wall at 50 m/s east
        quiet_lines((60, 0), (0, 60), (-60, 0)),
        spread.take(spread.end_s < 400),
        replace(spread, step_s=10 * spread.step_s),
    ]
    assert not any(watched_quarters(steps, 0, 1)[0] for steps in unwatched)
