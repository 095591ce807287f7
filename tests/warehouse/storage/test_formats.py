"""Warehouses that releases wrote. Never rewrite one: a new format adds its own.

`1` holds SIM2 and SIMA, simulated, from 23:00 to 23:40 on 2013-03-14, and one review.
`1-typed` adds six minutes of SIM2 two days later, compacted. It has three reviews, typed stations
and bounds, settings of its own, and the files that it was made from.
`2` and `3` are the same in those formats, with the roll-ups that only a large warehouse has.
"""

import shutil
from datetime import date

import duckdb
import pytest

import ionograd
from ionograd.simulator.network import CLUSTER
from ionograd.simulator.simulate import simulate
from ionograd.warehouse import commands
from ionograd.warehouse.errors import WarehouseError
from ionograd.warehouse.pipeline import update
from ionograd.warehouse.pipeline.update import Execution
from ionograd.warehouse.storage import draft
from ionograd.warehouse.storage.migrations import create_manifest, migrate
from tests.support.damage import flip_bit, said_by
from tests.support.releases import as_released, unpacked
from tests.support.using import assert_same_as_stored, command, rows, value

pytestmark = pytest.mark.slow


def modified_ns(warehouse):
    return {path: path.stat().st_mtime_ns for path in warehouse.rglob("*")}


def assert_equals_a_new_one(warehouse, new):
    given = warehouse.parent
    typed = {"stations": given / "stations.csv", "bounds": given / "bounds.csv"}
    ionograd.load(given / "rinex", new, systems="G,R", mask_deg=15, **typed)
    shutil.copytree(warehouse / "user/reviews", new / "user/reviews", dirs_exist_ok=True)
    assert_same_as_stored(warehouse, new)
    verdicts = "select list(verdict order by verdict) from reviews where state = 'current'"
    assert value(warehouse, verdicts) == ["accepted", "rejected"]
    assert "does not list" not in said_by("check", "-w", warehouse)


@pytest.mark.parametrize("version", [2, 3])
def test_a_format_answers_untouched_and_with_another_day_equals_a_new_one(version, tmp_path):
    warehouse, tables = unpacked(version, tmp_path / "sample")
    before = modified_ns(warehouse)
    assert as_released(warehouse, tables)
    assert "none is damaged" in said_by("check", "-w", warehouse)
    assert "OWN1" in said_by("status", "-w", warehouse)
    assert modified_ns(warehouse) == before

    more = warehouse.parent / "rinex/more"
    simulate(more, CLUSTER[1:2], [date(2013, 3, 18)], hours=(12, 13), truth=False)
    ionograd.load(more, warehouse)
    assert value(warehouse, "select count(*) from coverage") == tables["coverage"]["rows"] + 1
    assert_equals_a_new_one(warehouse, tmp_path / "again")


@pytest.mark.lengthy
def test_format_1_opens_whole_and_takes_another_day(tmp_path):
    warehouse, tables = unpacked(1, tmp_path)

    def counts():
        query = "select count(hash({})) from {}"
        return {
            name: value(warehouse, query.format(", ".join(table["columns"]), name))
            for name, table in tables.items()
        }

    assert counts() == {name: table["rows"] for name, table in tables.items()}
    before = modified_ns(warehouse)
    said = command("status", "-w", warehouse).stdout
    assert "format 1" in said
    assert "Run `ionograd rebuild`" in said
    command("report", "-w", warehouse, "-o", tmp_path / "report.html")
    assert modified_ns(warehouse) == before

    simulate(tmp_path / "new", CLUSTER[:1], [date(2013, 3, 16)], hours=(12, 13), truth=False)
    ionograd.load(tmp_path / "new", warehouse)
    assert counts()["coverage"] == tables["coverage"]["rows"] + 1
    old = "select count(*) from observations where gps_time < '2013-03-15'"
    assert value(warehouse, old) == tables["observations"]["rows"]
    assert rows(warehouse, "select verdict, state from reviews") == [("accepted", "current")]


def test_a_migrated_manifest_has_the_tables_and_columns_of_a_new_one(tmp_path):
    warehouse, _ = unpacked(1, tmp_path)
    columns = """select table_name, column_name, data_type, column_default
        from duckdb_columns() semi join duckdb_tables() using (table_oid)
        where schema_name = 'store' and table_name not like 'shape_%' order by all"""
    with duckdb.connect() as new, duckdb.connect(warehouse / "warehouse.duckdb") as old:
        create_manifest(new)
        assert migrate(old)
        seeds = "seasons", "published_bounds"
        migrated = [row for row in old.execute(columns).fetchall() if row[0] not in seeds]
        assert migrated == new.execute(columns).fetchall() != []


def test_it_answers_untouched_and_after_stopped_loads_equals_a_new_one(tmp_path, monkeypatch):
    warehouse, tables = unpacked("1-typed", tmp_path / "station=ZZZZ")
    before = modified_ns(warehouse)
    assert as_released(warehouse, tables)
    assert "none is damaged" in said_by("check", "--repair", "-w", warehouse)
    assert modified_ns(warehouse) == before

    for module, step in ((update, "run_stages"), (draft, "replace_catalog")):
        with monkeypatch.context() as patched, pytest.raises(ZeroDivisionError):
            patched.setattr(module, step, lambda *_: 1 / 0)
            commands.rebuild(warehouse, {}, Execution())
    assert as_released(warehouse, tables)
    ionograd.load(min((warehouse.parent / "rinex").iterdir()), warehouse)
    assert_equals_a_new_one(warehouse, tmp_path / "new")


@pytest.mark.parametrize("folder", ["observations/station=OWN1", "products"])
def test_the_migration_gives_no_checksum_to_a_flipped_bit(tmp_path, folder):
    warehouse, _ = unpacked("1-typed", tmp_path)
    flip_bit(min((warehouse / "data" / folder).rglob("*.parquet")))
    assert said_by("check", "-w", warehouse, expect=1).count("Load again") == 1
    with pytest.raises(WarehouseError, match=f"data/{folder}.* has changed.*ionograd check"):
        commands.rebuild(warehouse, {}, Execution())
    assert value(warehouse, "select format_version from settings") == 1


def test_the_migration_repairs_and_takes_no_result_over(tmp_path):
    warehouse, _ = unpacked("1-typed", tmp_path)
    results = {path for (path,) in rows(warehouse, "select path from store.part_files")}
    flip_bit(min((warehouse / "data/observations/station=OWN1").rglob("*.parquet")))
    said = said_by("check", "--repair", "-w", warehouse, expect=1)
    assert said.count("Load again") == 1 and "rinex/SIMA" in said
    assert rows(warehouse, "select station from stations") == [("SIM2",)]
    assert not results & {path for (path,) in rows(warehouse, "select path from store.checksums")}
