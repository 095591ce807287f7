"""The simulated ionosphere behaves as Brazil's does."""

from datetime import date, timedelta

import numpy as np
import polars as pl
import pytest

from ionograd.kernels.constants import L1_DELAY_M_PER_TECU
from ionograd.simulator.background import background_tecu, dip_latitude_deg
from ionograd.simulator.clock import DAY_S, day_start_s
from ionograd.simulator.ionosphere import Weather, content_along
from ionograd.simulator.network import STUDY_SITES
from ionograd.simulator.plumes import plumes_of_night
from ionograd.simulator.simulate import simulate
from ionograd.simulator.sky import Sights

NEW_YEAR_S = day_start_s(date(2013, 1, 1))


@pytest.fixture(scope="module")
def march(tmp_path_factory):
    folder = tmp_path_factory.mktemp("march")
    days = [date(2013, 3, 13) + timedelta(days=later) for later in range(6)]
    simulate(folder, STUDY_SITES, days, interval_s=60)
    return {name: pl.read_parquet(folder / "truth" / name) for name in ("walls", "samples")}


def test_the_sites_have_the_dip_latitudes_of_the_study():
    places_rad = np.radians([(site.latitude_deg, site.longitude_deg) for site in STUDY_SITES])
    np.testing.assert_allclose(dip_latitude_deg(*places_rad.T), [-3.60, -12.10, -20.83], atol=0.6)


def test_tec_peaks_by_day_and_is_lowest_in_the_southern_winter():
    time_s = NEW_YEAR_S + 3600 * np.arange(365 * 24)
    place_rad = [np.full(len(time_s), np.radians(angle_deg)) for angle_deg in (-15.9, -45)]
    tecu = background_tecu(time_s, *place_rad, seed=0).reshape(365, 24)
    local_h = np.arange(24) - 3
    assert 13 <= local_h[tecu.mean(axis=0).argmax()] <= 17
    assert 2 <= local_h[tecu.mean(axis=0).argmin()] <= 6
    assert 150 < tecu.max(axis=1).argmin() < 215
    assert 35 < tecu.max(axis=1).min() < 50
    assert 90 < tecu.max() < 135


def test_bubbles_are_common_from_september_to_march_and_rare_in_june():
    nights = np.array([bool(plumes_of_night(NEW_YEAR_S // DAY_S + day, 0)) for day in range(365)])
    assert np.r_[nights[:90], nights[260:]].mean() > 0.65
    assert nights[135:205].mean() < 0.15


def test_walls_come_after_sunset_drift_east_and_are_steepest_under_the_crest(march):
    walls = march["walls"]
    local_h = (walls["start_time"].dt.hour() - 3) % 24
    assert ((local_h >= 18) | (local_h <= 4)).all()
    assert walls["direction_deg"].is_between(60, 90).all()
    assert walls["speed_m_s"].is_between(40, 250).all()
    steepest = dict(walls.group_by("station").agg(pl.col("slope_mm_km").abs().max()).rows())
    assert steepest["SIM2"] > 1.3 * steepest["SIM1"]
    assert march["samples"]["vtec_tecu"].min() > 0


def test_a_random_wall_has_the_slope_and_motion_that_the_truth_states():
    longitude_rad = np.radians(np.arange(-55, -40, 0.01))
    count, radius_km, latitude_rad = len(longitude_rad), 6771, np.radians(-15)

    def content(east_km=0.0, north_km=0.0, later_s=0):
        time_s = np.full(count, day_start_s(date(2013, 3, 15)) + later_s)
        latitude = np.full(count, latitude_rad + north_km / radius_km)
        longitude = longitude_rad + east_km / radius_km / np.cos(latitude_rad)
        unused = [np.zeros(count)]
        sights = Sights(time_s, *unused * 4, latitude, longitude, *unused * 3)
        return content_along(sights, 0, Weather())

    here = content()
    east, north, later = (
        1000 * L1_DELAY_M_PER_TECU * (moved.vtec_tecu - here.vtec_tecu)
        for moved in (content(east_km=1), content(north_km=1), content(later_s=1))
    )
    walls = [wall for wall in here.crossings if len(wall.rows)]
    assert len(walls) >= 2
    for wall in walls:
        middle = len(wall.rows) // 2
        row, slope_mm_km = wall.rows[middle], wall.slope_mm_km[middle]
        direction_rad = np.radians(wall.direction_deg[middle])
        expected = slope_mm_km * np.array([np.sin(direction_rad), np.cos(direction_rad)])
        np.testing.assert_allclose([east[row], north[row]], expected, atol=8)
        assert -1000 * later[row] / slope_mm_km == pytest.approx(wall.speed_m_s[middle], rel=0.05)
