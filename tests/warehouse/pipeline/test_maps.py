"""Stations against IONEX maps. Data is simulated, but for the test against CODE's map."""

import hashlib
import tarfile
from datetime import date, datetime
from pathlib import Path

import duckdb
import pytest

import ionograd
from ionograd.cli.status import status
from ionograd.simulator.network import CLUSTER
from ionograd.simulator.simulate import simulate
from ionograd.warehouse.commands import forget
from ionograd.warehouse.pipeline.update import Execution
from tests.support.ionex_files import ionex_maps
from tests.support.outside import outside
from tests.support.product_files import ionex_satellite
from tests.support.using import contents, copy_of, dicts, rows, value

pytestmark = pytest.mark.slow

MIDNIGHT = datetime(2013, 3, 14)


def write_maps(path, tenths=lambda hour, latitude, longitude: 300 + latitude, **options):
    path.parent.mkdir(exist_ok=True)
    path.write_text(ionex_maps(tenths, **{"start": MIDNIGHT, "simulated": True} | options))
    return path


@pytest.fixture(scope="module")
def station(tmp_path_factory):
    folder = tmp_path_factory.mktemp("maps")
    simulate(folder, CLUSTER[:1], [date(2013, 3, 14)], hours=(12, 14), truth=False)
    ionograd.load(folder / "rinex", folder / "warehouse", jobs=1)
    return folder


def test_a_map_solves_nothing_again_and_its_order_does_not_matter(station, tmp_path):
    warehouse = copy_of(station / "warehouse", tmp_path)
    maps = write_maps(tmp_path / "maps" / "tstg0730.13i")
    write_maps(tmp_path / "maps" / "real.13i", simulated=False)
    write_maps(tmp_path / "maps" / "day_before.13i", start=datetime(2013, 3, 13))
    assert ionograd.load(maps.parent, warehouse, jobs=1).station_days == 0

    joined = "from tec join map_vtec using (station, gps_time, satellite)"
    samples = value(warehouse, "select count(*) from tec")
    assert value(warehouse, f"select count(*) {joined}") == samples
    error = f"select max(abs(map_vtec_tecu - 30 - ipp_latitude_deg / 10)) {joined}"
    assert value(warehouse, error) < 0.001
    (expected,) = rows(
        warehouse,
        f"""select count(*), avg(vtec_tecu - map_vtec_tecu),
            sqrt(avg((vtec_tecu - map_vtec_tecu) ** 2))
        {joined} where above_mask and well_levelled""",
    )
    ((name, *found),) = rows(
        warehouse,
        "select map, samples, mean_difference_tecu, rms_difference_tecu from map_comparison",
    )
    assert (name, found) == (maps.name, pytest.approx(expected, abs=0.001))

    ionograd.load(maps.parent, tmp_path / "reversed", jobs=1)
    ionograd.load(station / "rinex", tmp_path / "reversed", jobs=1)
    assert contents(tmp_path / "reversed") == contents(warehouse)


def test_maps_are_in_ut_and_follow_their_files(station, tmp_path):
    warehouse = copy_of(station / "warehouse", tmp_path)
    first = write_maps(tmp_path / "a" / "map.13i", hours=(12.5, 13))
    second = write_maps(tmp_path / "b" / "map.13i", header=ionex_satellite())
    ionograd.load(first, warehouse, jobs=1)
    # GPS time was 16 s ahead, and the step is 15 s.
    span = "select min(gps_time)::time::varchar, max(gps_time)::time::varchar from map_vtec"
    assert rows(warehouse, span) == [("12:30:30", "13:00:15")]

    assert ionograd.load(second, warehouse, jobs=1).station_days == 1  # for its bias
    assert value(warehouse, "select count(distinct map) from map_comparison") == 2
    forget(warehouse, [str(first), str(second)], Execution(1))
    assert not rows(warehouse, "select 1 from map_comparison union all select 1 from map_vtec")


def test_a_withheld_day_is_not_compared(station, tmp_path):
    warehouse = copy_of(station / "warehouse", tmp_path)
    with duckdb.connect(warehouse / "warehouse.duckdb") as db:
        db.execute(
            "insert into store.withheld values ('station_models', 'SIM2', ?, '', 'x')", [MIDNIGHT]
        )
    ionograd.load(write_maps(tmp_path / "maps" / "map.13i"), warehouse, jobs=1)
    assert not rows(warehouse, "select 1 from map_comparison union all select 1 from map_vtec")


@pytest.mark.lengthy
def test_status_names_a_map_of_the_first_release_until_it_is_loaded_again(tmp_path, capsys):
    with tarfile.open(Path(__file__).parents[1] / "storage/formats/1.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    warehouse, maps = tmp_path / "warehouse", write_maps(tmp_path / "maps" / "tstg0730.13i")
    sha256, stamp = hashlib.sha256(maps.read_bytes()).hexdigest(), maps.stat()
    with duckdb.connect(warehouse / "warehouse.duckdb") as db:
        for serial, path in enumerate([maps, "/data/P1C11303.DCB.Z"], 100):
            db.execute(
                """insert into store.inputs select ?, ?, '', ?, ?, ?, min(recipe), 'biases', null,
                'read', null, [], [], min(loaded_at) from store.inputs""",
                [serial, str(path), sha256, stamp.st_size, stamp.st_mtime_ns],
            )
    status(warehouse)
    assert "Note on tstg0730.13i: Release 0.1.0 did not read its maps" in capsys.readouterr().out
    ionograd.load(maps, warehouse, jobs=1)
    status(warehouse)
    assert "did not read" not in capsys.readouterr().out
    assert rows(warehouse, "select station from map_comparison order by 1") == [
        ("SIM2",),
        ("SIMA",),
    ]


def test_gps_vtec_in_brazil_is_within_a_tecu_of_codes_map(tmp_path):
    day, products = outside("data/brazil-2020"), outside("data/biases-2020")
    files = [path for path in day.iterdir() if not path.name.startswith("BELE")]
    files += [products / "codg3030.20i.Z", products / "P1C12010.DCB.Z"]
    ionograd.load(files, tmp_path, systems="G", pair_distance_km=0, jobs=1)
    found = dicts(tmp_path, "from map_comparison order by station")
    assert [row["station"] for row in found] == ["BRAZ", "CHPG", "CHPI"]
    for row in found:
        assert row["samples"] > 15_000
        assert abs(row["mean_difference_tecu"]) < 1
        assert row["gps_mean_difference_tecu"] == row["mean_difference_tecu"]
