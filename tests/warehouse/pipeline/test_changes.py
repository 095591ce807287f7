"""Whatever changes, the tables are those of a fresh load. All data here is simulated."""

import gzip
import os
import shutil
from datetime import date

import duckdb
import pytest

import ionograd
from ionograd.simulator.network import CLUSTER, Station
from ionograd.simulator.simulate import simulate
from ionograd.warehouse.errors import WarehouseError
from ionograd.warehouse.pipeline.stages import pairs, statistics
from ionograd.warehouse.pipeline.upkeep import compaction
from tests.support.using import command_here, contents, copy_of, rows, value

pytestmark = pytest.mark.slow

DAY = date(2013, 3, 14)


def files_under(warehouse):
    return set((warehouse / "data").rglob("*.parquet"))


@pytest.mark.lengthy
def test_late_days_and_stations_give_the_same_tables_through_compaction(
    cluster_files, cluster_warehouse, tmp_path, monkeypatch
):
    monkeypatch.setattr(compaction, "MOST_PARTS", 1)
    monkeypatch.setattr(statistics, "MOST_BATCH_SAMPLES", 30_000)
    files = sorted((cluster_files / "rinex").iterdir())
    late = [file for file in files if "_20130742200" in file.name or "SIMB" in file.name]
    ionograd.load([file for file in files if file not in late], tmp_path)
    ionograd.load(late, tmp_path)
    assert value(tmp_path, "select count(speed_m_s) from fronts") > 0
    assert contents(tmp_path) == contents(cluster_warehouse)


@pytest.mark.lengthy
def test_a_filter_finds_the_same_rows_where_files_are_partly_replaced(empty_warehouse, tmp_path):
    warehouse = copy_of(empty_warehouse, tmp_path)
    days = [date(2013, 3, 10), date(2013, 3, 12), DAY]
    simulate(tmp_path / "first", CLUSTER[:3], days, hours=(12, 12.5), truth=False)
    ionograd.load(tmp_path / "first", warehouse)
    command_here("compact", "-w", warehouse)
    simulate(tmp_path / "more", CLUSTER[:3], [DAY], hours=(12.5, 13), truth=False)
    ionograd.load(tmp_path / "more", warehouse)
    for table in ("stec", "arcs", "time_step_gradients", "roti", "daily_vtec"):
        whole = dict(rows(warehouse, f"select station, count(*) from {table} group by station"))
        count = f"select count(*) from {table} where station = '{{}}'"
        assert {one.code: value(warehouse, count.format(one.code)) for one in CLUSTER[:3]} == whole


@pytest.mark.lengthy
def test_a_file_that_changes_in_place(empty_warehouse, tmp_path):
    warehouse, path = copy_of(empty_warehouse, tmp_path), tmp_path / "latest.rnx.gz"
    noon, evening = (
        simulate(tmp_path, CLUSTER[:1], [DAY], hours=hours, truth=False)[-1].read_bytes()
        for hours in ((12, 13), (18, 19))
    )
    statuses = "select list(status order by status) from files where kind = 'observations'"
    for content, expected in (
        (noon[:-9000], ["partial"]),
        (noon, ["loaded"]),
        (evening, ["loaded", "loaded"]),
    ):
        path.write_bytes(content)
        ionograd.load(path, warehouse)
        assert value(warehouse, statuses) == expected
    assert value(warehouse, "select epochs_present from coverage") == 480

    os.utime(path, (1, 1))
    command_here("load", path, "-w", warehouse)
    assert "Reading files" not in command_here("load", path, "-w", warehouse).stderr


@pytest.mark.lengthy
def test_fewer_systems_lose_nothing_and_more_ask_for_the_files(empty_warehouse, tmp_path):
    warehouse, files = copy_of(empty_warehouse, tmp_path), tmp_path / "rinex"
    simulate(tmp_path, CLUSTER[:1], [DAY], hours=(12, 13), truth=False)
    ionograd.load(files, warehouse, systems="G,E")
    assert "Load those" not in command_here("rebuild", "--systems", "G", "-w", warehouse).stderr
    assert "Reading files" not in command_here("load", files, "-w", warehouse).stderr
    assert "Load those" in command_here("rebuild", "--systems", "all", "-w", warehouse).stderr
    assert "read under --systems EG" in command_here("status", "-w", warehouse).stdout
    ionograd.load(files, warehouse)
    assert "--systems" not in command_here("status", "-w", warehouse).stdout

    (tmp_path / "wrong.csv").write_text("station,lat,lon\nSIM2,-15.9,-44\n")
    said = command_here("rebuild", "--stations", tmp_path / "wrong.csv", "-w", warehouse).stderr
    assert "SIM2: Your position for it is 4" in said


@pytest.mark.lengthy
def test_a_forgotten_station_comes_back_from_its_archive(empty_warehouse, tmp_path):
    warehouse = copy_of(empty_warehouse, tmp_path)
    simulate(tmp_path, CLUSTER[:1], [DAY], hours=(12, 13), truth=False)
    archive = shutil.make_archive(tmp_path / "day", "zip", tmp_path / "rinex")
    ionograd.load(archive, warehouse)
    before = contents(warehouse)
    command_here("forget", "SIM2", "-w", warehouse)
    assert ionograd.load(archive, warehouse).station_days == 1
    assert contents(warehouse) == before


@pytest.mark.lengthy
def test_forgetting_a_station_and_loading_it_again(cluster_files, cluster_warehouse, tmp_path):
    warehouse = copy_of(cluster_warehouse, tmp_path)
    command_here("compact", "-w", warehouse)
    assert "Forgot" in command_here("forget", "simb", "-w", warehouse).stderr
    for table in ("observations", "stec", "stations", "gradient_ccdf", "files", "coverage"):
        assert rows(warehouse, f"from {table} where station = 'SIMB'") == []
    assert rows(warehouse, "from pair_gradients where 'SIMB' in (station_a, station_b)") == []
    assert rows(warehouse, "from fronts where stations like '%SIMB%'") == []

    last = max((cluster_files / "rinex").glob("SIMA*"))
    command_here("forget", last.name, "-w", warehouse)
    end = "select max(gps_time)::date from {} where station = 'SIMA'"
    assert value(warehouse, end.format("observations")) == date(2013, 3, 15)
    assert value(warehouse, end.format("time_step_gradients")) == date(2013, 3, 15)
    assert "no loaded file" in command_here("forget", "NONE", "-w", warehouse, expect=1).stderr

    ionograd.load(cluster_files / "rinex", warehouse)
    assert contents(warehouse) == contents(cluster_warehouse)


@pytest.mark.lengthy
def test_compaction_changes_no_table_and_breaks_no_reader(cluster_warehouse, tmp_path):
    warehouse = copy_of(cluster_warehouse, tmp_path)
    before, count = files_under(warehouse), "select count(stec_tecu) from stec"
    with ionograd.connect(warehouse) as reader:
        command_here("compact", "-w", warehouse)
        assert reader.execute(count).fetchall() == rows(warehouse, count)
    command_here("compact", "--delete-now", "-w", warehouse)
    assert len(files_under(warehouse)) < len(before)
    assert len(list((warehouse / "data" / "stec").rglob("*.parquet"))) == len(CLUSTER)
    assert contents(warehouse) == contents(cluster_warehouse)


def test_a_forced_rebuild_solves_again_whatever_the_hashes_say(
    empty_warehouse, tmp_path, monkeypatch
):
    simulate(tmp_path / "files", CLUSTER[:2], [DAY], hours=(12, 12.5), truth=False)
    warehouse = copy_of(empty_warehouse, tmp_path)
    ionograd.load(tmp_path / "files" / "rinex", warehouse)
    before = contents(warehouse)

    def edited(task):
        samples = pairs.solve_pair(task)["pair_samples"]
        return {"pair_samples": samples.head(1)}

    monkeypatch.setitem(vars(pairs.PAIRS), "job", edited)
    assert "Nothing new" in command_here("rebuild", "-w", warehouse).stderr
    said = command_here("rebuild", "--force", "-w", warehouse).stderr
    assert "Solved 2 station-days and 1 pair-day" in said
    assert value(warehouse, "select count(*) from parquet.pair_samples") == 1
    monkeypatch.undo()
    command_here("rebuild", "--force", "-w", warehouse)
    assert contents(warehouse) == before


@pytest.mark.lengthy
def test_settings_belong_to_the_warehouse(cluster_files, cluster_warehouse, tmp_path):
    warehouse = copy_of(cluster_warehouse, tmp_path)
    with pytest.raises(WarehouseError, match=r"mask_deg = 20\.0, not 30\.0.*rebuild"):
        ionograd.load(cluster_files / "rinex", warehouse, mask_deg=30)
    command_here(
        "rebuild", "--mask", "30", "--step", "30", "--pair-distance", "13", "-w", warehouse
    )
    shown = "select min(elevation_deg), min(step_s) from time_step_gradients"
    assert rows(warehouse, shown) == [(pytest.approx(30, abs=0.1), 30)]
    assert value(warehouse, "select max(baseline_km) from pair_gradients") < 13
    assert "Nothing new" in command_here("rebuild", "-w", warehouse).stderr


def test_a_newer_format_is_refused_and_left_alone(empty_warehouse, cluster_files, tmp_path):
    warehouse = copy_of(empty_warehouse, tmp_path)
    with duckdb.connect(warehouse / "warehouse.duckdb") as db:
        db.execute("update store.format set format_version = 99")
    before = (warehouse / "warehouse.duckdb").read_bytes()
    for arguments in (["status"], ["load", cluster_files / "rinex"]):
        assert "format version 99" in command_here(*arguments, "-w", warehouse, expect=1).stderr
    assert (warehouse / "warehouse.duckdb").read_bytes() == before


def test_a_folder_of_other_files_never_becomes_a_warehouse(cluster_files, tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "thesis.parquet").touch()
    with pytest.raises(WarehouseError, match="holds other files"):
        ionograd.load(cluster_files / "rinex", tmp_path)
    assert [path.name for path in tmp_path.rglob("*")] == ["data", "thesis.parquet"]


def test_each_kind_of_trouble_is_named_and_the_rest_loads(empty_warehouse, tmp_path):
    warehouse, folder = copy_of(empty_warehouse, tmp_path), tmp_path / "in"
    here, close = CLUSTER[0], CLUSTER[0].neighbour("SIMX", 0.1, 90)
    simulate(folder, [here, close], [DAY], hours=(12, 14), truth=False)
    simulate(folder, [here], [date(2013, 6, 1)], hours=(12, 13), truth=False)
    folder /= "rinex"
    (orbits,) = folder.glob("*2013152*_GN*")
    orbits = shutil.move(orbits, tmp_path)
    (whole,) = folder.glob("SIM2*2013073*")
    (folder / "unpacked.rnx").write_bytes(gzip.decompress(whole.read_bytes()))
    (cut,) = folder.glob("SIMX*")
    cut.write_bytes(cut.read_bytes()[:-9000])
    (folder / "page.24o").write_text("<!DOCTYPE html><html>Not found</html>")
    (folder / "README.txt").write_text("These files were simulated.\n")

    said = command_here("load", folder, "-w", warehouse, expect=1).stderr
    assert "1 loaded, 1 partial, 1 waiting, 2 duplicate, 1 refused. Passed over 1" in said
    assert "page.24o is refused: " in said
    assert (
        "is waiting: No orbit covers 2013-06-01" in command_here("status", "-w", warehouse).stdout
    )
    assert "closer than 0.5 km" in value(warehouse, "select reason from station_pairs")
    assert ionograd.load(folder / "README.txt", warehouse).files[0].status == "refused"

    assert ionograd.load(orbits, warehouse).station_days == 1
    assert rows(warehouse, "from files where status = 'waiting'") == []


def test_a_second_site_waits_until_the_user_gives_it_a_code(empty_warehouse, tmp_path):
    warehouse = copy_of(empty_warehouse, tmp_path)
    days = [DAY, date(2013, 3, 15)]
    simulate(tmp_path / "a", [Station("1234", -10, -50, 0)], days, hours=(12, 13), truth=False)
    simulate(tmp_path / "b", [Station("1234", -20, -45, 0)], [DAY], hours=(12, 13), truth=False)
    result = ionograd.load([tmp_path / "a", tmp_path / "b"], warehouse)
    (waiting,) = [file for file in result.files if file.status == "waiting"]
    assert "/b/" in waiting.path
    assert "--stations" in waiting.reason

    table = tmp_path / "stations.csv"
    table.write_text("Station;Files;Lat;Lon;Height\nsul1;b/rinex/*;;;\n1234;;-10,0001;-50;0\n")
    ionograd.load([tmp_path / "a", tmp_path / "b"], warehouse, stations=table)
    assert rows(
        warehouse,
        """select distinct station, round(latitude_deg, 4), position_source
        from stations join station_day_quality using (station) order by station""",
    ) == [("1234", -10.0001, "user"), ("SUL1", -20, "header")]


def test_hourly_files_make_the_same_day_as_one_file(empty_warehouse, tmp_path):
    simulate(tmp_path / "one", CLUSTER[:1], [DAY], hours=(0, 3), truth=False)
    (whole,) = shutil.copytree(tmp_path / "one", tmp_path / "many").rglob("SIM2*")
    header, *epochs = gzip.decompress(whole.read_bytes()).rstrip().split(b"\n>")
    whole.unlink()
    for first in (0, 240, 480):
        text = b"\n>".join([header, *epochs[first : first + 250]])  # each overlaps the next
        whole.with_name(f"{first}.rnx").write_bytes(text + b"\n")
    made = []
    for name in ("one", "many"):
        warehouse = copy_of(empty_warehouse, tmp_path / name)
        ionograd.load(tmp_path / name / "rinex", warehouse)
        made.append(contents(warehouse))
    assert made[0]["time_step_gradients"][0] > 3000
    assert made[0] == made[1]


@pytest.mark.lengthy
def test_georinex_gives_the_same_tables(empty_warehouse, tmp_path):
    georinex = pytest.importorskip("georinex")
    _, file = simulate(tmp_path, CLUSTER[:1], [DAY], hours=(12, 12.25), truth=False)
    made = []
    for name, given, reader in (
        ("ours", file, "native"),
        ("theirs", file, "georinex"),
        ("dataset", georinex.load(file, useindicators=True), "native"),
    ):
        warehouse = copy_of(empty_warehouse, tmp_path / name)
        assert ionograd.load(given, warehouse, reader=reader).files[0].status != "refused"
        made.append(contents(warehouse))
    assert made[0]["stec"][0] > 300
    assert made[1] == made[0]
    assert made[2]["observations"] == made[0]["observations"]
