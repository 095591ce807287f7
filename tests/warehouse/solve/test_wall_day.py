"""Drifts and walls of simulated nights with four constellations, against their truth."""

from dataclasses import replace
from datetime import date, datetime

import polars as pl
import pytest

from ionograd.simulator.network import STUDY_SITES, Station
from ionograd.simulator.walls import Wall
from ionograd.warehouse.solve.wall_day import solve_wall_day
from tests.support.wall_nights import scores, simulated_night, site_at, walls_in, with_truth

STATION = STUDY_SITES[0]
SITE = site_at(STATION.latitude_deg, STATION.longitude_deg, 2014)
FOUR = {"systems": "GREC", "interval_s": 30}


@pytest.fixture(scope="module")
def night(tmp_path_factory):
    folder = tmp_path_factory.mktemp("night")
    options = {"seed": 50, "f107_sfu": 180, "hours": (23, 27)}
    return simulated_night(folder, STATION, date(2014, 1, 10), **FOUR, **options)


def of_gps(frame):
    is_gps = pl.col("satellite").cast(pl.String).str.starts_with("G")
    return frame.filter(is_gps) if "satellite" in frame.columns else frame


def test_the_drift_and_the_walls_of_bubbles_are_near_their_truth(night):
    trace, truth = night
    found = scores([(*walls_in(trace, SITE), truth)])
    assert found["measured_hours"] >= 3 and found["steep_walls"] >= 10
    assert found["drift_rms_error_m_s"] < 25
    assert found["steep_within_25_percent"] >= 0.8
    assert found["limits_hold"] >= 0.9


def test_the_limits_hold_with_gps_alone(night):
    trace, truth = night
    walls = walls_in(of_gps(trace), SITE)
    found = scores([(*walls, {name: of_gps(table) for name, table in truth.items()})])
    assert found["walls"] >= 10 and found["limits_hold"] >= 0.9


def test_lines_that_share_no_pattern_give_the_prior(night):
    """Each satellite's trace is moved in time by its own amount."""
    minutes = pl.col("satellite").to_physical().cast(pl.Int64) * 37 % 90
    scrambled = night[0].with_columns(pl.col("gps_time") + pl.duration(minutes=minutes))
    drifts, _ = walls_in(scrambled, SITE)
    assert set(drifts.select("source", "speed_low_m_s", "speed_high_m_s").rows()) == {
        ("prior", 40, 250)
    }
    in_storm, _ = walls_in(scrambled, replace(SITE, in_storm=True))
    assert set(in_storm["speed_low_m_s"]) == {-150}


def test_a_wall_across_midnight_is_one_wall(night):
    _, walls = walls_in(night[0], SITE)
    shifted = night[0].with_columns(pl.col("gps_time") + pl.duration(hours=-1))
    site = replace(SITE, longitude_deg=SITE.longitude_deg + 15)
    shifted = shifted.with_columns(pl.col("^.*ipp_longitude_deg$") + 15)
    _, moved = walls_in(shifted, site)
    assert (moved["start_time"].dt.date() < moved["end_time"].dt.date()).any()
    assert sorted(moved["slant_mm_km"]) == pytest.approx(sorted(walls["slant_mm_km"]), rel=1e-3)


def test_a_wall_that_lost_most_of_its_steps_keeps_its_depth(night):
    trace = night[0]
    wall = walls_in(trace, SITE)[1].drop_nulls("slant_high_mm_km").sort("slant_low_mm_km")[-1]
    lost = (pl.col("satellite") == wall["satellite"][0]) & (
        pl.col("gps_time") != wall["peak_time"][0]
    )
    slipped = trace.with_columns(verdict=pl.when(lost).then(pl.lit("slip")).otherwise("verdict"))
    left = walls_in(slipped, SITE)[1].filter(satellite=wall["satellite"][0])
    assert left["depth_m"].item() < wall["depth_m"].item() / 2
    assert left["greatest_vertical_m"].item() > 0.8 * wall["greatest_vertical_m"].item()
    assert left["slant_high_mm_km"].item() is None


def test_a_flare_makes_no_wall_and_watches_nothing(night):
    flare = night[0].with_columns(solar_flare=True)
    assert not any(map(len, solve_wall_day(flare, date(2014, 1, 11), SITE, []).values()))


def test_a_storm_front_has_its_direction_fitted(tmp_path):
    station = Station("SIMU", 39, -84, 200)
    front = Wall(datetime(2013, 6, 1, 20, 30), 39, -84, 300, 200, 80, 250)
    options = {"hours": (19.5, 21.5), "bubbles": [front]}
    trace, truth = simulated_night(tmp_path, station, date(2013, 6, 1), **FOUR, **options)
    drifts, walls = walls_in(trace, site_at(39, -84, 2013))
    (hour,) = drifts.filter(pl.col("start_time").dt.hour() == 20).to_dicts()
    assert hour["source"] == "satellites"
    assert (hour["speed_m_s"], hour["direction_deg"]) == pytest.approx((300, 200), abs=15)
    found = with_truth(walls, truth).filter(pl.col("elevation_deg") > 20)
    assert (found["slant_mm_km"] / found["true_mm_km"]).median() == pytest.approx(1, abs=0.1)
