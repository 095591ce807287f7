"""Each export, read back by a library that did not write it, equals `tec`."""

import csv
import tarfile
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
import xarray as xr
from typer.testing import CliRunner

import ionograd
from ionograd.cli.app import app
from ionograd.warehouse.errors import WarehouseError
from ionograd.warehouse.query import tec_extract
from tests.support.using import command_here, copy_of, table_hashes

pytestmark = pytest.mark.slow

TIMES = ["day", "gps_time", "utc_time"]
READERS = {
    ".nc": lambda path: xr.load_dataset(path).to_dataframe().reset_index(drop=True),
    ".parquet": lambda path: (
        duckdb.connect().read_parquet(str(path)).to_arrow_table().to_pandas(date_as_object=False)
    ),
    ".csv": lambda path: pd.read_csv(path, parse_dates=TIMES),
}


@pytest.fixture(autouse=True)
def _a_batch_a_day(monkeypatch):
    monkeypatch.setattr(tec_extract, "BATCH_ROWS", 1)


def export(warehouse, path, *more, station="sim2", expect=0):
    arguments = ["export", "--station", station, "-o", path, "-w", warehouse, *more]
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == expect, result.stderr
    return " ".join(result.stderr.replace("│", " ").split())


def tec(warehouse, where="true", order="gps_time, satellite"):
    with ionograd.connect(warehouse) as db:
        return (
            db.sql(f"from tec where station = 'SIM2' and {where} order by {order}")
            .to_arrow_table()
            .to_pandas(date_as_object=False)
        )


@pytest.mark.parametrize("ending", READERS)
def test_an_export_equals_the_table(cluster_warehouse, tmp_path, ending):
    path = tmp_path / f"São José{ending}"
    said = export(cluster_warehouse, path)
    expected = tec(cluster_warehouse)
    assert expected["day"].nunique() == 3
    assert f"{len(expected):,} rows of simulated TEC at SIM2" in said
    pd.testing.assert_frame_equal(
        READERS[ending](path),
        expected,
        check_dtype=False,
        check_exact=True,
        check_like=ending == ".nc",
    )
    assert list(tmp_path.iterdir()) == [path]


def test_a_cmn_has_the_layout_of_gps_tec_and_equals_the_table(cluster_warehouse, tmp_path):
    path = tmp_path / "sim2073-2013-03-14.Cmn"
    export(cluster_warehouse, path)
    title, place, heading, first = path.read_bytes().decode().split("\n")[:4]
    assert title.startswith('SIM2,\t"simulated TEC')
    assert title[-2:] == place[-2:] == "\r\r"
    assert 180 < float(place.split()[1]) < 360
    assert heading == "MJdatet\tTime\tPRN\tAz\tEle\tLat\tLon\tStec\tVtec\tS4\r"
    decimals = [len(field.partition(".")[2]) for field in first.split()]
    assert (decimals, first[-9:]) == ([6, 6, 0, 2, 2, 3, 3, 2, 2, 3], "\t-99.000\r")

    rows = tec(cluster_warehouse, order="satellite, gps_time")
    expected = [
        (rows["gps_time"] - pd.Timestamp("1858-11-17")) / pd.Timedelta(days=1),
        (rows["gps_time"] - rows["day"]) / pd.Timedelta(hours=1),
        rows["satellite"].str[1:].astype(int),
        *(rows[name] for name in ("azimuth_deg", "elevation_deg", "ipp_latitude_deg")),
        rows["ipp_longitude_deg"] + 360,
        *(rows[name] for name in ("stec_tecu", "vtec_tecu")),
    ]
    with path.open() as file:
        found = np.loadtxt(file, skiprows=5).T
    for column, values, places in zip(found, expected, decimals, strict=False):
        np.testing.assert_allclose(column, values, rtol=0, atol=0.501 * 10.0**-places)


def test_netcdf_and_parquet_carry_units_settings_and_provenance(cluster_warehouse, tmp_path):
    for name in ("a.nc", "a.parquet"):
        export(cluster_warehouse, tmp_path / name, "--from", "2013-03-16", "--systems", "g")
    dataset = xr.load_dataset(tmp_path / "a.nc")
    assert dataset.sizes == {"sample": len(tec(cluster_warehouse, "day = '2013-03-16'"))}
    assert (dataset.vtec_tecu.units, dataset.ipp_latitude_deg.units) == (
        "1e16 m-2",
        "degrees_north",
    )
    assert all(variable.long_name for variable in dataset.values())
    assert (dataset.simulated.all(), dataset.attrs["simulated"]) == (True, "true")
    assert (dataset.shell_height_km, dataset.first_day) == (400, "2013-03-16")
    ((name, sha256),) = map(str.split, dataset.observation_files.splitlines())
    assert (name[:4], len(sha256)) == ("SIM2", 64)
    assert "_GN." in dataset.product_files
    assert dataset.bias_sources.startswith("G: ")
    schema = pq.read_schema(tmp_path / "a.parquet")
    assert schema.metadata[b"observation_files"].decode() == dataset.observation_files
    assert schema.field("stec_tecu").metadata[b"units"] == b"TECU"


def test_xarray_selects_by_station_satellite_and_utc(cluster_warehouse, tmp_path):
    export(cluster_warehouse, tmp_path / "a.nc", "--to", "2013-03-14", station="sima,SIM2")
    dataset = xr.load_dataset(tmp_path / "a.nc")
    row = tec(cluster_warehouse).iloc[100]
    for name in ("station", "satellite", "utc_time"):
        dataset = dataset.set_xindex(name).sel({name: row[name]})
        dataset = dataset.drop_indexes(name, errors="ignore")
    assert (dataset.vtec_tecu.item(), dataset.gps_time) == (row["vtec_tecu"], row["gps_time"])
    assert (dataset.Conventions, dataset.attrs["station"]) == ("CF-1.8", "SIM2\nSIMA")
    assert list(dataset.filter_by_attrs(standard_name="time").variables).count("gps_time") == 0
    assert (dataset.utc_time.standard_name, dataset.gps_time.time_scale) == ("time", "GPS")


def test_a_database_answers_as_its_warehouse_does_from_another_folder(cluster_warehouse, tmp_path):
    said = export(
        cluster_warehouse, tmp_path / "a.duckdb", "--to", "2013-03-15", station="SIM2,SIMA"
    )
    assert "simulated results at SIM2, SIMA" in said
    (moved := tmp_path / "São José's").mkdir()
    moved = (tmp_path / "a.duckdb").rename(moved / "run.duckdb")
    ours, days = "station in ('SIM2', 'SIMA')", "day <= '2013-03-15'"
    chosen = "['SIM2', 'SIMA'], last_day := '2013-03-15'"
    pair = "station_a = 'SIM2' and station_b = 'SIMA'"
    same = {
        **{
            name: f"{name} where {ours} and {days}"
            for name in ("tec", "time_step_gradients", "roti", "coverage", "bubbles")
        },
        "events": f"events where {ours} and {days} and coalesce(other_station, 'SIMA') = 'SIMA'",
        "pair_gradients": f"pair_gradients where {pair} and {days}",
        "observations": f"observations where {ours} and gps_time < '2013-03-16'",
        "settings": "settings",
        "gradient_ccdf": f"ccdf({chosen})",
        "tail_probability(100)": f"tail_probability(100, {chosen})",
        "overbound(from_hour := 19.5, to_hour := 23, nominal_only := false)": (
            f"overbound({chosen}, from_hour := 19.5, to_hour := 23, nominal_only := false)"
        ),
    }
    with duckdb.connect(moved, read_only=True) as plain, ionograd.connect(cluster_warehouse) as db:
        found = list(table_hashes(plain, [f"(from {name})" for name in same]).values())
        assert found == list(
            table_hashes(db, [f"(from {each})" for each in same.values()]).values()
        )
        assert all(count for count, _ in found)
        tables = [set(each.sql("show tables").fetchall()) for each in (plain, db)]
        assert tables[0] == tables[1] | {("provenance",)}
        provenance = dict(plain.sql("from provenance").fetchall())
        assert (provenance["last_day"], provenance["simulated"]) == ("2013-03-15", "true")
        for station, sha256 in plain.sql("select station, sha256 from files").fetchall():
            assert sha256 in provenance["observation_files" if station else "product_files"]
        assert plain.sql("select max(last_day)::varchar from stations").fetchall() == [
            ("2013-03-15",)
        ]
        described = "select comment from duckdb_columns() where table_name = 'events'"
        assert plain.sql(described).fetchall() == db.sql(described).fetchall()


def test_a_database_never_takes_the_place_of_a_catalog(empty_warehouse, tmp_path):
    warehouse = copy_of(empty_warehouse, tmp_path)
    with pytest.raises(WarehouseError, match="is the catalog of a warehouse"):
        export(warehouse, warehouse / "warehouse.duckdb")


def test_the_parquet_file_of_a_query_carries_its_provenance(cluster_warehouse, tmp_path):
    query = "select station, 'it''s' from stations"
    command_here("sql", query, "-o", tmp_path / "a.parquet", "-w", cluster_warehouse)
    about = pq.read_metadata(tmp_path / "a.parquet").metadata
    assert (about[b"query"].decode(), about[b"simulated"]) == (query, b"true")
    assert {name[:4] for name in about[b"observation_files"].splitlines()} == set(
        about[b"station"].split()
    )


def test_cautions_go_with_every_format(cluster_warehouse, tmp_path):
    warehouse = copy_of(cluster_warehouse, tmp_path)
    with duckdb.connect(warehouse / "warehouse.duckdb") as db:
        db.execute(
            """update store.solved set withheld = 'Its clock is off by 5 µs.'
            where station = 'SIM2' and day = '2013-03-15'"""
        )
    caution = "2013-03-15: Its clock is off by 5 µs."
    for ending in (".nc", ".csv", ".Cmn"):
        assert caution in export(warehouse, tmp_path / f"a{ending}", "--from", "2013-03-15")
    assert xr.load_dataset(tmp_path / "a.nc").cautions == caution
    for name in ("a.csv.cautions.txt", "a.Cmn.cautions.txt"):
        assert (tmp_path / name).read_text("utf-8") == caution + "\n"
    export(warehouse, tmp_path / "a.csv", "--from", "2013-03-16")
    assert not (tmp_path / "a.csv.cautions.txt").exists()


@pytest.mark.parametrize(
    ("station", "more", "cause"),
    [
        ("x'y", [], "It has SIM2, SIMA"),
        ("SIM200BRA", ["--from", "2014-01-01"], "run from 2013-03-14 to 2013-03-16"),
        ("SIM2", ["--systems", "E"], "Choose among G"),
    ],
)
def test_no_rows_is_an_error_that_keeps_the_old_file(
    cluster_warehouse, tmp_path, station, more, cause
):
    path = tmp_path / "a.nc"
    path.write_text("earlier")
    with pytest.raises(WarehouseError, match=cause):
        export(cluster_warehouse, path, *more, station=station)
    assert path.read_text() == "earlier"


@pytest.mark.parametrize(
    ("name", "more", "cause"),
    [
        ("a.mat", [], "MATLAB and HDF5 readers open .nc"),
        ("a.Cmn", ["--systems", "G,E"], "holds one system"),
        ("a.Cmn", ["--station", "SIMA"], "holds one station"),
        ("a.duckdb", ["--systems", "G"], "holds every system"),
        ("a.nc", ["--systems", "GPS"], "use G (GPS)"),
        ("a.nc", ["--from", "2013-03-15", "--to", "2013-03-14"], "is before --from"),
    ],
)
def test_wrong_usage_names_the_remedy(tmp_path, name, more, cause):
    assert cause in export(tmp_path, tmp_path / name, *more, expect=2)


@pytest.mark.parametrize("name", ["x.nc", "x.mat", "x.H5"])
def test_sql_points_to_export_for_formats_that_it_lacks(tmp_path, name):
    result = CliRunner().invoke(app, ["sql", "from tec", "-o", str(tmp_path / name)])
    assert (result.exit_code, "export" in result.stderr) == (2, True)
    assert not list(tmp_path.iterdir())


def test_a_warehouse_of_the_first_release_exports_without_being_written_to(tmp_path):
    with tarfile.open(Path(__file__).parents[1] / "warehouse/storage/formats/1.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    warehouse = tmp_path / "warehouse"
    before = {path: path.stat().st_mtime_ns for path in warehouse.rglob("*")}
    export(warehouse, tmp_path / "a.csv")
    assert {path: path.stat().st_mtime_ns for path in warehouse.rglob("*")} == before
    with ionograd.connect(warehouse) as db, (tmp_path / "a.csv").open() as file:
        old = (
            db.sql("from vtec where station = 'SIM2' order by gps_time, satellite")
            .to_arrow_table()
            .to_pandas(date_as_object=False)
        )
        assert [float(row["vtec_tecu"]) for row in csv.DictReader(file)] == list(old["vtec_tecu"])


def test_the_minute_curve_is_the_mean_of_the_good_rows_in_utc(cluster_warehouse):
    rows = tec(cluster_warehouse, "elevation_deg >= 20 and level_sigma_tecu <= 3")
    minutes = (rows["gps_time"] - pd.Timedelta(seconds=16)).dt.floor("min")
    expected = rows.groupby(minutes)["vtec_tecu"].agg(["mean", "std"])
    with ionograd.connect(cluster_warehouse) as db:
        found = (
            db.sql("from minute_vtec where station = 'SIM2' order by utc_minute")
            .to_arrow_table()
            .to_pandas(date_as_object=False)
        )
    assert list(found["utc_minute"]) == list(expected.index)
    np.testing.assert_allclose(found[["mean_vtec_tecu", "spread_tecu"]], expected, atol=1e-4)
