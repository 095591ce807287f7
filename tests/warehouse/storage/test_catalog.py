"""A lost, stale or damaged catalog costs no data. All data here is simulated."""

import os
import re
import shutil
import subprocess
import tarfile
from datetime import timedelta
from pathlib import Path

import duckdb
import pytest

import ionograd
from ionograd.warehouse import commands
from ionograd.warehouse.errors import WarehouseError
from ionograd.warehouse.pipeline.update import Execution
from ionograd.warehouse.query.console import run_select
from ionograd.warehouse.storage import draft
from tests.support.damage import (
    BACKUP,
    CATALOG,
    cut_short,
    damage_trial,
    delete,
    file_of,
    flip_bit,
    said_by,
    stored_bytes,
)
from tests.support.reference_pages import DOCS
from tests.support.using import IONOGRAD, contents, value

pytestmark = pytest.mark.slow


def refuses_every_command(warehouse, raw, cause):
    before = stored_bytes(warehouse)
    for arguments in (["status"], ["load", raw], ["compact", "--delete-now"], ["forget", "SIM2"]):
        said = said_by(*arguments, "-w", warehouse, expect=1)
        assert cause in said and "ionograd check" in said
    assert stored_bytes(warehouse) == before


@pytest.mark.parametrize(("kind", "blow"), [(CATALOG, flip_bit), (BACKUP, cut_short)])
def test_the_catalog_and_its_backup_restore_each_other(warehouse, expected, kind, blow):
    assert damage_trial(warehouse, kind, blow, expected) == "restored the tables"


def test_a_lost_catalog_comes_back_with_its_settings_and_files(tiny, warehouse):
    whole = contents(warehouse, without=())
    delete(warehouse / "warehouse.duckdb")
    refuses_every_command(warehouse, tiny / "rinex", "is missing")
    assert "Repaired 1 damaged file" in said_by("check", "--repair", "-w", warehouse)
    assert contents(warehouse, without=()) == whole


def test_a_stale_catalog_deletes_nothing_and_brings_back_nothing_forgotten(tiny, warehouse):
    old = (warehouse / "warehouse.duckdb").read_bytes()
    commands.forget(warehouse, ["SIMB"], Execution())
    whole = contents(warehouse, without=())
    (warehouse / "warehouse.duckdb").write_bytes(old)
    refuses_every_command(warehouse, tiny / "rinex", "is older than the data")
    assert "replaced.duckdb" in said_by("check", "--repair", "-w", warehouse)
    assert contents(warehouse, without=()) == whole
    assert (warehouse / "replaced.duckdb").read_bytes() == old


def test_without_a_catalog_or_a_backup_nothing_is_touched(tiny, warehouse):
    delete(warehouse / "warehouse.duckdb")
    delete(file_of(warehouse, BACKUP))
    refuses_every_command(warehouse, tiny / "rinex", "is missing")
    assert "from a backup" in said_by("check", "--repair", "-w", warehouse, expect=1)


def test_a_load_copies_no_flipped_bit_of_the_catalog_into_the_backup(warehouse):
    catalog, backup = warehouse / "warehouse.duckdb", file_of(warehouse, BACKUP)
    with duckdb.connect(catalog) as db:
        db.execute("create table mine as select md5(range::varchar) from range(20000); checkpoint")
        query = "select max(block_id) from pragma_storage_info('mine')"
        ((block,),) = db.execute(query).fetchall()
    content = bytearray(catalog.read_bytes())
    content[3 * 4096 + block * 2**18 + 100] ^= 1  # in a table that no load reads
    catalog.write_bytes(content)
    with pytest.raises(WarehouseError, match="ionograd check"):
        commands.compact(warehouse, Execution(), timedelta())
    assert file_of(warehouse, BACKUP) == backup


@pytest.mark.parametrize("step", ["replace_catalog", "settle_backups"])
def test_a_kill_on_either_side_of_the_rename_is_no_damage(warehouse, monkeypatch, step):
    def dies_once_the_backup_is_written(root, *arguments):
        if any(root.glob("data/catalog/*.next")):
            raise KeyboardInterrupt

    with monkeypatch.context() as patched, pytest.raises(KeyboardInterrupt):
        patched.setattr(draft, step, dies_once_the_backup_is_written)
        commands.compact(warehouse, Execution(), timedelta())
    said_by("check", "-w", warehouse)
    commands.rebuild(warehouse, {}, Execution())
    number = value(warehouse, "select max(number) from store.states")
    assert number == {"replace_catalog": 1, "settle_backups": 2}[step]
    assert re.fullmatch(rf"{number}-.*\.spare", file_of(warehouse, BACKUP).name)


@pytest.mark.lengthy
def test_the_folders_above_a_warehouse_may_have_any_name(tiny, expected, tmp_path):
    warehouse = tmp_path / "station=ZZZZ" / "day=x" / "a\\b [1]" / "what?" / "it's"
    shutil.copytree(tiny / "warehouse" / "user", warehouse / "user")
    ionograd.load(tiny / "rinex", warehouse, mask_deg=15)
    said_by("check", "-w", warehouse)
    assert contents(warehouse) == expected
    assert run_select(warehouse, "select count(*) from events").rows == [[expected["events"][0]]]

    # No DuckDB opens a database with a backslash in its path.
    moved = (tmp_path / "station=ZZZZ" / "day=x" / "a\\b [1]").rename(warehouse.parents[2] / "[1]")
    with duckdb.connect(moved / "what?" / "it's" / "warehouse.duckdb", read_only=True) as db:
        for table in ("stec", "events", "reviews", "pair_gradients"):
            query = f"select count(*), sum(hash(whole)) from {table} as whole"
            assert db.execute(query).fetchall() == [expected[table]]


def test_a_question_about_one_station_opens_only_its_files(warehouse):
    cut_short(min(warehouse.glob("data/stec/station=SIMB/*/*")))
    assert value(warehouse, "select count(stec_tecu) from stec where station = 'SIMA'") > 0


def test_the_commands_for_backup_and_restoring_work_through_a_link(warehouse, expected, tmp_path):
    (warehouse / "data").symlink_to((warehouse / "data").rename(tmp_path / "disk"))
    assert "must follow the 1 link" in said_by("check", "-w", warehouse)
    warehouse.rename(tmp_path / "my-warehouse")
    back_up, restore = re.findall(r"```sh\n(.*?)```", (DOCS / "guides/backup.md").read_text(), re.S)
    path = f"{Path(IONOGRAD).parent}{os.pathsep}{os.environ['PATH']}"
    options = {"cwd": tmp_path, "env": os.environ | {"PATH": path}, "check": True}
    subprocess.run(["sh", "-ec", back_up], **options)
    shutil.rmtree(tmp_path / "my-warehouse")
    shutil.rmtree(tmp_path / "disk")
    with tarfile.open(tmp_path / "backup.tar") as backup:
        assert "warehouse.duckdb" in backup.getnames()  # by which earlier releases refuse it
    subprocess.run(["sh", "-ec", restore], **options)
    assert contents(tmp_path / "restored") == expected
