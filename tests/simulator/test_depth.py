"""Four systems, the ionosphere with depth, storms, and the truth that goes with them."""

import gzip
import hashlib
from datetime import date, datetime, timedelta

import numpy as np
import polars as pl
import pytest

import ionograd
from ionograd.ingest.members import read_members
from ionograd.ingest.time_systems import LEAP_SECONDS
from ionograd.kernels.constants import L1_DELAY_M_PER_TECU
from ionograd.kernels.magnetic import field_model
from ionograd.simulator.clock import DAY_S, day_start_s, leap_seconds
from ionograd.simulator.deep_plumes import deep_plumes_of_night
from ionograd.simulator.drift import drift_over
from ionograd.simulator.ionosphere import Weather, content_along
from ionograd.simulator.layers import rays_of
from ionograd.simulator.meridians import magnetic_east
from ionograd.simulator.network import STUDY_SITES, Station
from ionograd.simulator.simulate import simulate
from ionograd.simulator.sky import Sights
from ionograd.simulator.storms import fronts_of_day
from ionograd.simulator.walls import Wall
from ionograd.warehouse.solve.station.day import solve_station_day
from tests.support.station_days import station_day_inputs
from tests.support.using import value

SITE, DAY, KEYS = STUDY_SITES[1], date(2024, 1, 5), ["satellite", "gps_time"]
BELEM = Station("SIMN", -1.41, -48.46, 10.0)
EVENING = day_start_s(DAY) // DAY_S - 1


def truth(folder, table, station=SITE):
    return pl.read_parquet(folder / "truth" / table).filter(station=station.code)


def indices(paths):
    (path,) = (path for path in paths if ".csv" in path.name)
    ((product,),) = (member.content for member in read_members(path))
    assert product.simulated
    return product.rows


def sights_at(station, time_s, elevation_deg=90.0, azimuth_deg=0.0):
    def all_are(value):
        return np.full(len(time_s), value)

    angles = np.radians([elevation_deg, station.latitude_deg, station.longitude_deg, azimuth_deg])
    elevation, *others = map(all_are, angles)
    return Sights(time_s, None, None, elevation, all_are(1.0), *others, station.position_m, None)


@pytest.fixture(scope="module")
def night(tmp_path_factory):
    """Bubbles and storm fronts at high flux, with a second station 200 m to the north-east."""
    folder, stations = tmp_path_factory.mktemp("night"), [SITE, SITE.neighbour("NEAR", 0.2, 60)]
    options = {"hours": (0, 3), "interval_s": 60, "f107_sfu": 200, "storms": True}
    return folder, simulate(folder, stations, [DAY], **options), stations[1], options


def test_by_default_the_text_is_that_of_release_0_2(tmp_path):
    """Less the decimals, whose last may round the other way on another machine."""
    _, observed = simulate(tmp_path, [SITE], [date(2013, 3, 15)], hours=(0, 0.05), truth=False)
    lines = gzip.decompress(observed.read_bytes()).splitlines()
    coarse = [line[:13] + line[19:29] + line[35:45] + line[51:61] for line in lines]
    assert hashlib.sha256(b"".join(coarse)).hexdigest()[:16] == "ce41c93d2205f500"


def test_all_four_systems_are_solved_with_their_true_geometry_and_tec(tmp_path):
    asia = Station("SIMS", 10.0, 105.0, 0.0, tracks_l5=True)  # it sees BeiDou's high satellites
    options = {"hours": (13, 14), "interval_s": 30, "f107_sfu": 150, "systems": "c,E,R,G"}
    paths = simulate(tmp_path, [asia], [DAY], **options)
    assert indices(paths)["kp_max"].max() < 3
    rows = solve_station_day(station_day_inputs(paths, DAY))["stec"].cast({"satellite": pl.String})
    rows = rows.join(truth(tmp_path, "samples", asia), on=KEYS, suffix="_true").sort(KEYS)
    assert {"C38", "C59"} < set(rows["satellite"])
    assert (rows["elevation_deg"] - rows["elevation_deg_true"]).abs().max() < 0.01
    error_tecu = pl.col("stec_tecu") - pl.col("start_stec_tecu") - pl.col("stec_tecu_true").diff()
    steps = rows.with_columns(error_tecu=error_tecu).filter(pl.col("elevation_deg") > 20, step_s=30)
    for system in "GREC":
        own = steps.filter(pl.col("satellite").str.starts_with(system))
        clean = own.filter(verdict="clean")
        assert clean.height > 0.98 * own.height > 300
        assert clean["iono_free_residual_m"].std() < 0.015  # the noise, in bubbles
        assert clean["error_tecu"].std() < 0.06


def test_glonass_records_are_dated_by_the_readers_leap_seconds():
    for day, count in LEAP_SECONDS[1:]:
        assert [leap_seconds(day_start_s(day) + ago_s) for ago_s in (-1, 0)] == [count - 1, count]


def test_magnetic_east_is_at_right_angles_to_igrf():
    latitude_deg, longitude_deg = np.array(
        [(-1.4, -48.5), (-15.9, -47.8), (13.7, 100.8), (9, 180)]
    ).T
    east, north, _ = field_model().igrf(longitude_deg, latitude_deg, 400, datetime(2024, 7, 1))
    found_deg, _ = magnetic_east(np.radians(latitude_deg), np.radians(longitude_deg), 2024)
    np.testing.assert_allclose(found_deg, 90 + np.degrees(np.arctan2(east, north))[0], atol=0.5)


def test_the_drift_slows_through_the_night_and_differs_between_nights():
    local_s = (EVENING + np.arange(20)[:, None]) * DAY_S + 3600 * np.array([20.5, 25.5, 36])
    time_s = (local_s.ravel() - 240 * BELEM.longitude_deg).astype(np.int64)
    speed_m_s, _ = drift_over(*np.radians([BELEM.latitude_deg, BELEM.longitude_deg]), time_s, 0)
    evening, late, noon = speed_m_s.reshape(-1, 3).T
    assert 110 < evening.min() < 140 < 180 < evening.max() < 220
    assert 0.4 < (late / evening).mean() < 0.6
    assert np.isnan(noon).all()


def test_bubbles_lie_along_the_meridian_and_move_with_the_true_drift():
    time_s = day_start_s(DAY) + np.arange(-3600, 3 * 3600, 5)

    def passings_s(station):
        walls = content_along(sights_at(station, time_s), 0, Weather(None, 180)).crossings
        whole = (
            wall for wall in walls if len(wall.rows) and 0 < wall.rows[0] < wall.rows[-1] < 2800
        )
        return pl.DataFrame([(each.wall, time_s[each.rows].mean()) for each in whole], orient="row")

    def lags_s(azimuth_deg):
        both = here.join(passings_s(BELEM.neighbour("NEXT", 40, azimuth_deg)), on="column_0")
        return both["column_1"].to_numpy(), (both["column_1_right"] - both["column_1"]).to_numpy()

    here, place_rad = passings_s(BELEM), np.radians([BELEM.latitude_deg, BELEM.longitude_deg])
    passed_s, lag_s = lags_s(71.5)
    speed_m_s, direction_deg = drift_over(*place_rad, (passed_s + lag_s / 2).astype(int), 0)
    assert len(lag_s) >= 5
    np.testing.assert_allclose(direction_deg, 71.5, atol=0.5)
    # The layer sinks after 20 h, so a wall that leans west seems a few m/s faster than it is.
    np.testing.assert_allclose(40e3 * 6721 / 6371 / lag_s, speed_m_s, atol=10)
    assert np.abs(lags_s(161.5)[1]).max() < 15


def test_walls_lean_west_so_a_line_that_looks_west_crosses_them_soonest():
    time_s = day_start_s(DAY) + np.arange(-3600, 4 * 3600, 10)

    def stays(azimuth_deg):
        crossings = content_along(sights_at(BELEM, time_s, 72, azimuth_deg), 0, Weather(None, 180))
        return {each.wall: len(each.rows) for each in crossings.crossings if len(each.rows)}

    west, east = stays(251), stays(71)
    assert np.median([east[wall] / west[wall] for wall in west.keys() & east.keys()]) > 1.5


def test_flux_brings_more_bubbles_deeper_ones_and_more_tec():
    def climate(f107_sfu):
        nights = [deep_plumes_of_night(EVENING + later, 0, f107_sfu) for later in range(20)]
        depths = [plume.steps[0].deepening for plumes in nights for plume in plumes]
        rays = rays_of(sights_at(SITE, np.array([day_start_s(DAY)])), 0, f107_sfu)
        return np.array([sum(map(bool, nights)), np.mean(depths), rays.vtec_tecu.sum()])

    assert (climate(200) > [1.3, 1.2, 3] * climate(70)).all()


def test_the_true_gradient_is_what_a_second_station_sees(night):
    folder, _, near, _ = night
    both = truth(folder, "samples").join(truth(folder, "samples", near), on=KEYS)
    length_km = np.linalg.norm(near.position_m - SITE.position_m) / 1000
    seen = 1000 * L1_DELAY_M_PER_TECU * (both["stec_tecu_right"] - both["stec_tecu"]) / length_km
    east, north = both["east_gradient_mm_km"], both["north_gradient_mm_km"]
    error = (seen - east * np.sin(np.radians(60)) - north * np.cos(np.radians(60))).abs()
    assert seen.abs().max() > 200
    assert error.quantile(0.995) < 3
    np.testing.assert_allclose(both["slant_gradient_mm_km"], np.hypot(east, north), rtol=1e-5)


def test_a_given_wall_has_the_slant_gradient_of_the_thin_shell(tmp_path):
    wall = Wall(datetime(2024, 1, 5, 7), -16, -48, 300, 200, 60, slope_mm_km=-400)
    simulate(tmp_path, [SITE], [DAY], hours=(6, 8), interval_s=60, bubbles=[wall], f107_sfu=70)
    walls = truth(tmp_path, "walls").filter(pl.col("peak_elevation_deg") > 20)
    elevation_rad = walls["peak_elevation_deg"].radians().to_numpy()
    slant = 1 / np.sqrt(1 - (6371 / 6771 * np.cos(elevation_rad)) ** 2)
    # Along its azimuth, a pierce point moves by slant · sin(elevation) of what the station does.
    ratio = walls["slant_gradient_mm_km"].to_numpy() / (400 * slant)
    assert walls.height >= 4
    assert (ratio > 0.9 * slant * np.sin(elevation_rad)).all() and (ratio < 1.03).all()
    assert walls.select(pl.col("peak_time").is_between("start_time", "end_time").all()).item()


def test_storms_bring_fronts_in_every_direction_and_a_high_kp(night, tmp_path):
    fronts = fronts_of_day(EVENING + 1, 0)
    directions_deg = [front.direction_deg for front in fronts.values()]
    assert np.histogram(directions_deg, 8, (0, 360))[0].min() > 15
    name, front = list(fronts.items())[100]
    below = Station("SIMF", front.latitude_deg, front.longitude_deg, 0)
    hour = front.time.hour + front.time.minute / 60
    simulate(tmp_path, [below], [DAY], hours=(hour - 0.5, hour + 0.5), bubbles=[], storms=True)
    walls = truth(tmp_path, "walls", below).filter(wall=name).sort("elevation_deg")
    high = walls.filter(pl.col("elevation_deg") > 30)
    np.testing.assert_allclose(high["direction_deg"], front.direction_deg, atol=3)
    ratio = high["slant_gradient_mm_km"] / (high["slope_mm_km"].abs() * high["slant_factor"])
    assert ratio.median() == pytest.approx(1, abs=0.25)
    paths = night[1]
    rows = indices(paths)
    assert rows["day"].to_list() == [DAY - timedelta(days=1), DAY]
    assert rows["kp_max"].min() >= 6 and set(rows["f107_sfu"]) == {200}


def test_the_truth_does_not_depend_on_the_hours_or_systems_asked_for(night, tmp_path):
    folder, *_, options = night
    simulate(tmp_path, [SITE], [DAY], **options | {"hours": (1, 1.5), "systems": "GE"})
    part = truth(tmp_path, "samples").filter(pl.col("satellite").str.starts_with("G"))
    both = part.join(truth(folder, "samples"), on=KEYS)
    assert both.height == part.height
    np.testing.assert_allclose(both["stec_tecu"], both["stec_tecu_right"], atol=1e-3)
    assert truth(tmp_path, "drifts").equals(truth(folder, "drifts")[12:18])


@pytest.mark.slow
def test_simulated_indices_are_set_aside_once_a_real_station_is_loaded(tmp_path):
    request = {"hours": (12, 12.1), "f107_sfu": 90, "truth": False}
    _, weather, observed = simulate(tmp_path, [SITE], [DAY], **request)
    ionograd.load(weather, tmp_path / "warehouse")
    assert value(tmp_path / "warehouse", "select max(f107_sfu) from space_weather") == 90
    real = tmp_path / "real.rnx"
    real.write_bytes(gzip.decompress(observed.read_bytes()).replace(b"BY IONOGRAD", b" " * 11))
    ionograd.load(real, tmp_path / "warehouse")
    assert value(tmp_path / "warehouse", "select count(*) from space_weather") == 0
