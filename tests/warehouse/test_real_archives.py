"""Real files in any order, overlapping, late or awkward."""

import random
from datetime import timedelta

import pytest

import ionograd
from tests.support.outside import outside
from tests.support.using import command, contents, copy_of, rows, value

pytestmark = pytest.mark.slow


def test_load_order_and_batches_do_not_matter(tmp_path):
    files = sorted(outside("data/brasilia-2020").iterdir())
    files += [outside(f"data/biases-2020/{name}") for name in ("codg0020.20i.Z", "P1C12001.DCB.Z")]
    ionograd.load(files, tmp_path / "at_once")
    random.Random(4).shuffle(files)
    statuses = [ionograd.load(file, tmp_path / "one_by_one").files[0].status for file in files]

    assert "waiting" in statuses
    assert contents(tmp_path / "one_by_one") == contents(tmp_path / "at_once")
    listed = "select * exclude (loaded_at) from files order by path"
    assert rows(tmp_path / "one_by_one", listed) == rows(tmp_path / "at_once", listed)
    midnight, others = rows(
        tmp_path / "at_once",
        """select count(*), max(gradient_mm_km), avg(gradient_mm_km) from time_step_gradients
        where gps_time > '2020-01-01 12:00'
        and (gps_time + interval 2 minute)::time <= '00:04:00'
        group by gps_time::time != '00:00:00' order by gps_time::time != '00:00:00'""",
    )
    assert midnight[0] > 15
    assert midnight[1] <= 1.5 * others[1]  # a bias that changed by 0.1 TECU would be far more
    assert midnight[2] <= 1.3 * others[2]


@pytest.mark.lengthy
def test_two_files_of_one_day_count_once_and_keep_beidou(belem_warehouse, tmp_path):
    warehouse = copy_of(belem_warehouse, tmp_path)
    command("rebuild", "--profile", "default", "-w", warehouse)
    assert "Orbits for system R are missing on 2 days" in command("status", "-w", warehouse).stdout
    ionograd.load(outside("data/belem-2024-rinex3"), warehouse)

    for table, key in (("observations", ", signal"), ("time_step_gradients", "")):
        repeats = f"select count(*) - count(distinct (gps_time, satellite{key})) from {table}"
        assert value(warehouse, repeats) == 0
    steps = rows(warehouse, "select distinct system, step_s from time_step_gradients order by all")
    assert steps == [("C", 30), ("E", 15), ("G", 15), ("R", 15)]
    gps = "select count(*) from observations where satellite like 'G%'"
    assert value(warehouse, gps) == value(belem_warehouse, gps)


@pytest.fixture(scope="module")
def everything(tmp_path_factory):
    warehouse = tmp_path_factory.mktemp("everything")
    done = command("load", outside("data"), outside("formats"), "-w", warehouse)
    return warehouse, done.stderr


def test_a_whole_messy_archive_is_accounted_for(everything):
    warehouse, said = everything
    on_disk = {
        str(p) for name in ("data", "formats") for p in outside(name).rglob("*") if p.is_file()
    }
    assert {path for (path,) in rows(warehouse, "select path from store.inputs")} == on_disk
    listed, passed_over = value(warehouse, "select count(*) from files"), said.split("Passed over ")
    assert f"{listed} files: " in said
    assert listed + int(passed_over[1].split()[0]) >= len(on_disk)
    assert rows(warehouse, "from files where status != 'loaded' and reason is null") == []
    assert rows(warehouse, "from store.failures") == []
    assert rows(warehouse, "from files where path like '%/data/%' and status = 'refused'") == []


def test_awkward_stations_give_vtec(everything):
    found = dict(rows(everything[0], "select station, max_vtec_tecu from daily_vtec"))
    assert 5 < found["ARUA"] < 120
    assert 5 < found["SMST"] < 120


def test_quiet_stations_stay_quiet_and_the_storm_survives(everything):
    largest = dict(
        rows(
            everything[0],
            "select station, max(max_gradient_mm_km) from hourly_gradients "
            "where system = 'G' group by station",
        )
    )
    assert max(largest[station] for station in ("DGAR", "ANKR", "CHPG", "CHPI")) < 30
    assert largest["AMC2"] == pytest.approx(1064, rel=0.02)  # less the slant factor's change
    assert rows(everything[0], "from events where station = 'DGAR'") == []


def test_a_real_short_baseline_has_no_false_gradient(everything):
    low, high = rows(
        everything[0],
        """select max(abs(gradient_mm_km)), count(gradient_mm_km) / count(*) from pair_gradients
        where station_a = 'CHPG' and station_b = 'CHPI'
        group by elevation_deg >= 20 order by elevation_deg >= 20""",
    )
    assert low[0] < 200
    assert high[0] < 100
    assert high[1] > 0.95


def test_utc_follows_the_leap_seconds(everything):
    lag = "select distinct gps_time - utc_time from vtec where station = 'AMC2'"
    assert rows(everything[0], lag) == [(timedelta(seconds=13),)]
