"""Files that share a code, a time or a name. The stations are simulated, except for BRAZ."""

import gzip
import re
import shutil
import zipfile
from dataclasses import replace
from datetime import date

import pytest

import ionograd
from ionograd.simulator.network import CLUSTER, Station
from ionograd.simulator.simulate import simulate
from tests.support.outside import outside
from tests.support.using import command_here, copy_of, rows, value

pytestmark = pytest.mark.slow

DAY = date(2013, 3, 14)
HERE = CLUSTER[0]


def made(name):
    return outside(f"cases/made/{name}")


def statuses(warehouse, pattern):
    query = "select parse_filename(path), status from files where path like ? order by all"
    return rows(warehouse, query, f"%{pattern}%")


def text_of(folder, station, hours):
    file = simulate(folder, [station], [DAY], hours=hours, truth=False)[-1]
    return gzip.decompress(file.read_bytes()).decode()


def with_line(text, label, content):
    return re.sub(f"(?m)^.{{60}}{label}", f"{content:60}{label}", text)


def header_position(text):
    return re.search("(?m)^(.{60})APPROX", text)[1]


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    warehouse = tmp_path_factory.mktemp("cases")
    names = ("same-code", "subset", "mixed-rates", "joined", "swapped-receiver")
    ionograd.load([made(name) for name in names], warehouse, pair_distance_km=0)
    return warehouse


def test_a_second_marker_under_one_code_waits_with_the_remedy(cases):
    assert statuses(cases, "/rr") == [("rr1.rnx.gz", "loaded"), ("rr2.rnx.gz", "waiting")]
    assert "--stations" in value(cases, "select reason from files where status = 'waiting'")


def test_a_second_receiver_under_a_default_marker_waits_until_it_has_a_code(tmp_path):
    files, warehouse = (
        sorted(outside("cases/real/one-marker-2024").glob("*.obs.gz")),
        tmp_path / "w",
    )
    base, rover = ionograd.load(files, warehouse).files
    assert "Another receiver" in base.reason and "--stations" in base.reason
    assert "Another receiver" not in rover.reason
    assert value(warehouse, "select count(distinct piece) from store.winners") == 1

    (tmp_path / "stations.csv").write_text("station,files\nBASE,base.*\n")
    ionograd.load(files[0], warehouse, stations=tmp_path / "stations.csv")
    assert rows(warehouse, "select station from files order by all") == [("BASE",), ("SEPT",)]
    assert value(warehouse, "select count(distinct piece) from store.winners") == 2


def test_an_extract_loses_to_its_whole(cases):
    steps = "select count(*), max(gradient_mm_km) from time_step_gradients where station = 'ONE1'"
    assert rows(cases, steps) == [(pytest.approx(4993, rel=0.002), pytest.approx(356, abs=2))]
    assert statuses(cases, "subset/f") == [("few.rnx.gz", "duplicate"), ("full.rnx.gz", "loaded")]


def test_a_fast_hour_in_a_slow_day_leaves_it_wholly_observed(cases):
    covered = "select observed_fraction, interval_s from coverage where station = 'MIXA'"
    assert rows(cases, covered) == [(pytest.approx(1, abs=1e-3), 30)]


def test_a_swapped_receiver_has_a_bias_of_its_own(cases):
    swapped = value(cases, "select distinct station from files where path like '%/b.rnx.gz'")
    worst = """select max(abs(error)) from (
        select avg(a.vtec_tecu - b.vtec_tecu) as error
        from vtec as a join vtec as b using (gps_time, satellite)
        where a.station = ? and b.station = 'REF0' and a.elevation_deg >= 20
        group by hour(gps_time) >= 3)"""
    assert value(cases, worst, swapped) < 2


def test_joined_files_load_and_each_station_can_be_forgotten(cases, tmp_path):
    warehouse = copy_of(cases, tmp_path)
    assert statuses(warehouse, "c2.rnx") == [("c2.rnx.gz", "loaded")]
    assert "Forgot SIM2 in " in command_here("forget", "SIM2", "-w", warehouse).stderr
    left = "select distinct station from {} where station like 'SIM%'"
    assert (
        rows(warehouse, left.format("stec")) == rows(warehouse, left.format("files")) == [("SIMA",)]
    )


def test_a_moved_antenna_never_borrows_the_other_s_baseline(tmp_path):
    ionograd.load(made("moved"), tmp_path)
    assert statuses(tmp_path, "/mv") == [("mv1.rnx.gz", "loaded"), ("mv2.rnx.gz", "waiting")]
    steepest = """select max(abs(gradient_mm_km)), min(baseline_km) from pair_gradients
        where (station_a, station_b) = ('BASE', 'MOVE')"""
    assert rows(tmp_path, steepest) == [pytest.approx((376, 4.5), rel=0.03)]


@pytest.mark.lengthy
def test_each_correction_replaces_its_earlier_self(tmp_path):
    folder, warehouse = tmp_path / "in", tmp_path / "warehouse"
    for name in ("corrected", "corrected-later"):
        shutil.copytree(made(name), folder, dirs_exist_ok=True, copy_function=shutil.copyfile)
        folder.chmod(0o755)
        ionograd.load(folder, warehouse, pair_distance_km=0)
    others = "select station, status from files where status != 'loaded'"
    assert rows(warehouse, others) == [("FIX0", "replaced")]  # for the epochs that were cut out
    epochs = "select station, epochs_present from coverage order by station"
    assert rows(warehouse, epochs) == [("FIX0", 716), ("RGHT", 720)]


@pytest.mark.lengthy
def test_wrong_time_tags_are_named_and_their_correction_replaces_them(tmp_path):
    file, warehouse = tmp_path / "braz.rnx.gz", tmp_path / "warehouse"
    orbits = outside("data/brazil-2020/COD21294.EPH.Z")

    def load(name):
        shutil.copyfile(made(f"converters/{name}.rnx.gz"), file)
        return command_here("load", file, orbits, "-w", warehouse).stderr

    assert "seems to be 2020-10-29 after a GPS week rollover" in load("week-rollover")
    said = load("hour-late")
    withheld = value(warehouse, "select withheld from station_day_quality")
    assert "time tags" in withheld
    assert f"braz.rnx.gz is partial: 2020-10-29: {withheld}" in said
    assert withheld in command_here("status", "-w", warehouse).stdout
    assert rows(warehouse, "from time_step_gradients") == []
    assert "2 loaded" in load("clean")
    assert rows(warehouse, "select withheld from station_day_quality") == [(None,)]


def test_the_codes_tell_antennas_apart_whatever_the_headers_say(tmp_path):
    """One antenna with a header 300 m out, and another 150 m away with a copied header."""
    first = text_of(tmp_path, HERE, (10, 12))
    elsewhere = text_of(tmp_path, replace(HERE.neighbour("SIMX", 0.3, 0), code="SIM2"), (12, 13))
    misplaced = with_line(text_of(tmp_path, HERE, (12, 13)), "APPROX", header_position(elsewhere))
    near = text_of(tmp_path, replace(HERE.neighbour("SIMX", 0.15, 90), code="SIM2"), (13, 14))
    copied = with_line(with_line(near, "APPROX", header_position(first)), "MARKER NAME", "SIM2 RR2")
    for name, text in (("first", first), ("misplaced", misplaced), ("copied", copied)):
        (tmp_path / f"{name}.obs").write_text(text)
    result = ionograd.load([*tmp_path.glob("*.obs"), *tmp_path.rglob("*_GN*")], tmp_path / "w")
    assert [file.path for file in result.files if file.status == "waiting"] == [
        str(tmp_path / "copied.obs")
    ]
    assert value(tmp_path / "w", "select epochs_present from coverage") == 3 * 240


@pytest.mark.lengthy
def test_navigation_corrected_in_place_loses_no_orbit(tmp_path):
    orbits, observations = simulate(tmp_path, [HERE], [DAY], hours=(12, 13), truth=False)
    text = gzip.decompress(orbits.read_bytes()).decode()
    header, *records = re.split(r"(?m)^(?=G\d\d )", text)
    warehouse, file = tmp_path / "warehouse", tmp_path / "brdc.rnx"
    file.write_text(text)
    ionograd.load([file, observations], warehouse)
    solved = "select count(*), count(distinct satellite) from stec"
    before = rows(warehouse, solved)

    file.write_text(header + "".join(record for record in records if record < "G16"))
    ionograd.load(file, warehouse)
    assert rows(warehouse, solved) == before
    file.write_text(header + "".join(reversed(records[1:])) + records[0].replace("\n", " \n"))
    ionograd.load(file, warehouse)
    assert rows(warehouse, solved) == before
    assert statuses(warehouse, "brdc") == [("brdc.rnx", "loaded")]


def test_a_wrong_position_makes_no_pair_and_an_idle_rule_is_named(tmp_path):
    simulate(tmp_path, CLUSTER[:2], [DAY], hours=(12, 13), truth=False)
    table, warehouse = tmp_path / "stations.csv", tmp_path / "warehouse"
    table.write_text(
        "station,marker,lat,lon\n"
        f"SIMA,,{HERE.latitude_deg + 0.01},{HERE.longitude_deg}\nSIM9,,1,2\nRR02,GBAS RR2,,\n"
    )
    said = command_here("load", tmp_path / "rinex", "--stations", table, "-w", warehouse).stderr
    for text in (said, command_here("status", "-w", warehouse).stdout):
        assert "SIMA: Your position for it is" in text
        assert re.findall(r"Your row for (\w+) .* matches no", text) == ["SIM9", "RR02"]
    assert rows(warehouse, "from pair_gradients") == []
    assert "your position for SIMA" in value(warehouse, "select reason from station_pairs")


@pytest.mark.lengthy
def test_a_cluster_on_the_date_line_shares_one_night_in_any_order(tmp_path):
    east, west = Station("EAST", -16.8, -179.95, 0), Station("WEST", -16.8, 179.95, 0)
    for station in (east, west):
        simulate(tmp_path / station.code, [station], [DAY], hours=(8, 9), truth=False)
        ionograd.load(tmp_path / station.code / "rinex", tmp_path / "w")
    for table in ("vtec", "time_step_gradients", "roti", "nights", "pair_gradients"):
        assert rows(tmp_path / "w", f"select distinct night from {table}") == [(DAY,)]


def test_two_copies_of_half_a_file_do_not_replace_the_whole(tmp_path):
    whole, half = (text_of(tmp_path, HERE, hours) for hours in ((12, 13), (12, 12.5)))
    archive, warehouse = tmp_path / "day.zip", tmp_path / "warehouse"
    for members in ([whole], [half, with_line(half, "REC #", "OTHER               RECEIVER")]):
        with zipfile.ZipFile(archive, "w") as packed:
            for number, text in enumerate(members):
                packed.writestr(f"{number}.rnx", text)
        ionograd.load(archive, warehouse)
    assert value(warehouse, "select epochs_present from coverage") == 240
