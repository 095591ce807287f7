"""Only `forget` discards an observation. All data here is simulated."""

import json
import os
import re
import shutil
from pathlib import Path

import pytest

import ionograd
from ionograd.ingest.records import InputError
from ionograd.simulator.network import CLUSTER
from ionograd.warehouse import commands
from ionograd.warehouse.errors import WarehouseError
from ionograd.warehouse.pipeline.intake import inputs as intake
from ionograd.warehouse.pipeline.intake import read_job
from ionograd.warehouse.pipeline.update import Execution
from ionograd.warehouse.storage import draft
from tests.support.damage import file_of, said_by
from tests.support.mishaps import versions_of
from tests.support.using import contents, rows, value

pytestmark = pytest.mark.slow

# By station, what its file holds first and then, and the statuses that the versions end with.
OVERWRITTEN = {
    "GROW": ("half", "whole", ["loaded"]),
    "TRIM": ("whole", "trimmed", ["replaced", "loaded"]),
    "LESS": ("whole", "extract", ["loaded", "duplicate"]),
    "ROLL": ("whole", "window", ["loaded", "loaded"]),
    "MOVE": ("whole", "elsewhere", ["loaded", "waiting"]),
}


def test_a_file_that_is_overwritten_loses_no_row_and_can_be_taken_back(tmp_path):
    orbits, texts = versions_of(tmp_path, CLUSTER[0])
    warehouse, raw = tmp_path / "warehouse", tmp_path / "raw"
    raw.mkdir()
    for turn in (0, 1):
        for code, names in OVERWRITTEN.items():
            (raw / code).write_text(texts[names[turn]].replace("SIM2", code))
        said = said_by("load", raw, orbits, "--pair-distance", 0, "-w", warehouse)
    statuses = """select station, list(status order by serial) from store.input_statuses
        where kind = 'observations' group by station"""
    assert dict(rows(warehouse, statuses)) == {code: each[2] for code, each in OVERWRITTEN.items()}
    assert re.findall(r"(\w+) no longer gives", said) == ["LESS", "MOVE", "ROLL", "TRIM"]

    counts = "select station, count(*) from observations group by station"
    before = dict(rows(warehouse, counts))
    assert before["TRIM"] < before["GROW"] == before["LESS"] < before["ROLL"]
    (version,) = re.findall(r"`ionograd forget (\w+)`", said)
    assert "TRIM counts again" in said_by("forget", version, "-w", warehouse)
    assert dict(rows(warehouse, counts)) == before | {"TRIM": before["GROW"]}


def test_files_that_were_away_during_a_repair_count_again_when_they_return(
    warehouse, expected, tmp_path
):
    for name in ("observations", "products"):
        (warehouse / "data" / name).rename(tmp_path / name)
    assert "still lists 4 missing" in said_by("check", "--repair", "-w", warehouse, expect=1)
    for name in ("observations", "products"):
        (tmp_path / name).rename(warehouse / "data" / name)
    assert said_by("check", "-w", warehouse, expect=1).count("is back") == 4
    assert "Took back 4" in said_by("check", "--repair", "-w", warehouse)
    assert contents(warehouse) == expected


def test_reading_a_file_again_keeps_other_systems_and_what_a_new_reader_refuses(
    tmp_path, monkeypatch
):
    def refusing_one(site, *arguments):
        if site.station == "SIMA":
            raise InputError("a new reader can't read it")
        return site

    _, texts = versions_of(tmp_path, CLUSTER[0])
    warehouse, files = tmp_path / "warehouse", [tmp_path / "SIM2", tmp_path / "SIMA"]
    for file in files:
        file.write_text(texts["half"].replace("SIM2", file.name))
    ionograd.load(files, warehouse)
    stored = "select station, satellite[1], count(*) from observations group by all order by all"
    before = rows(warehouse, stored)
    assert {"G", "R"} <= {system for _, system, _ in before}

    commands.rebuild(warehouse, {"systems": "G"}, Execution())
    monkeypatch.setattr(intake, "READER_VERSION", -1)
    monkeypatch.setattr(read_job, "renamed", refusing_one)
    assert [file.status for file in ionograd.load(files, warehouse).files] == ["waiting", "refused"]
    assert rows(warehouse, stored) == before
    assert value(warehouse, "select count(*) from files where station = 'SIM2'") == 1


def _deny(folder, monkeypatch):
    def listdir(path, real=os.listdir):
        if Path(path) == folder:
            raise PermissionError(13, "Permission denied")
        return real(path)

    monkeypatch.setattr(os, "listdir", listdir)  # tests may run as root


@pytest.mark.parametrize("blow", [_deny, lambda folder, _: shutil.rmtree(folder)])
def test_reviews_that_cannot_be_read_never_pass_for_none(warehouse, tmp_path, monkeypatch, blow):
    export = tmp_path / "reviews.json"
    said_by("review", "--export", export, "-w", warehouse)
    blow(warehouse / "user" / "reviews", monkeypatch)
    said_by("rebuild", "-w", warehouse)
    for command in (["check"], ["review", "--export", export], ["sql", "from events"]):
        assert "reviews can't be read" in said_by(*command, "-w", warehouse, expect=1)
    assert len(json.loads(export.read_text())) == 1
    assert value(warehouse, "select count(*) from observations") > 0


def test_a_load_does_not_go_on_without_the_users_own_tables(warehouse, tmp_path):
    (warehouse / "user" / "stations.csv").symlink_to(tmp_path / "unmounted")
    assert "stations.csv" in said_by("rebuild", "-w", warehouse, expect=1)
    shutil.rmtree(warehouse / "user")
    assert "user is missing" in said_by("rebuild", "-w", warehouse, expect=1)


def test_an_export_outlives_a_damaged_review_and_restores_it(warehouse, tmp_path):
    (review,) = (warehouse / "user" / "reviews").iterdir()
    good, rest = tmp_path / "good.json", tmp_path / "rest.json"
    other = json.loads(review.read_text()) | {"note": "another"}
    good.write_text(json.dumps([other]))
    said_by("review", "--import", good, "--export", good, "-w", warehouse)
    review.write_text("{")
    assert "not overwritten" in said_by("review", "--export", good, "-w", warehouse, expect=1)
    assert "left out 1" in said_by("review", "--export", rest, "-w", warehouse, expect=1)
    assert json.loads(rest.read_text()) == [other]
    assert "Imported 1 review; 1 " in said_by("review", "--import", good, "-w", warehouse)
    assert rows(warehouse, "select state from reviews") == [("current",)] * 2


def test_a_catalog_that_is_held_open_is_waited_for_and_then_named(warehouse, monkeypatch):
    """As on Windows, where renaming over an open file fails."""
    refusals = []

    def rename(source, target, real=Path.replace):
        if target.name == "warehouse.duckdb" and refusals:
            raise refusals.pop()
        return real(source, target)

    monkeypatch.setattr(Path, "replace", rename)
    before = (warehouse / "warehouse.duckdb").read_bytes()
    refusals[:] = [PermissionError(13, "Access is denied")]
    with (
        monkeypatch.context() as patched,
        pytest.raises(WarehouseError, match="Close the dashboard"),
        draft.drafting(warehouse, print) as next_state,
    ):
        patched.setattr(draft, "RENAME_PATIENCE_S", 0)
        next_state.publish([])
    assert (warehouse / "warehouse.duckdb").read_bytes() == before

    refusals[:] = [PermissionError(13, "Access is denied")] * 2
    with draft.drafting(warehouse, print) as next_state:
        next_state.publish([])
    assert file_of(warehouse, "the backup catalog").name.startswith("2-")
    assert value(warehouse, "select max(number) from store.states") == 2
