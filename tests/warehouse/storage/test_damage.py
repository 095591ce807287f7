"""Damage to stored files is noticed, never built on, and healed. All data here is simulated."""

import shutil
from datetime import date, timedelta

import pytest

import ionograd
from ionograd.simulator.network import CLUSTER
from ionograd.simulator.simulate import simulate
from ionograd.warehouse import commands
from ionograd.warehouse.errors import WarehouseError
from ionograd.warehouse.pipeline.stages.sites import SITES
from ionograd.warehouse.pipeline.update import Execution
from ionograd.warehouse.pipeline.upkeep import compaction
from ionograd.warehouse.query.holdings import Holdings
from tests.support.damage import (
    cut_short,
    damage_trial,
    delete,
    file_of,
    flip_bit,
    said_by,
    stored_bytes,
)
from tests.support.using import contents, rows, value

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("kind", "blow", "outcome"),
    [
        ("stec", flip_bit, "restored"),
        ("pair_histogram", delete, "restored"),
        ("products", flip_bit, "named"),
    ],
)
def test_check_notices_and_repair_heals(warehouse, expected, kind, blow, outcome):
    assert damage_trial(warehouse, kind, blow, expected).startswith(outcome)


def test_every_command_that_meets_a_missing_file_says_to_check(warehouse, expected, caplog):
    assert "none is damaged" in said_by("check", "-w", warehouse)
    delete(file_of(warehouse, "stec"))
    for arguments in (["status"], ["sql", "select max(stec_tecu) from stec"]):
        assert "ionograd check" in said_by(*arguments, "-w", warehouse, expect=1)
    assert "ionograd check" not in said_by("sql", "from nowhere", "-w", warehouse, expect=1)
    assert "Nothing is lost" in said_by("check", "-w", warehouse, expect=1)
    assert "Solved 1 station-day" in said_by("rebuild", "-w", warehouse)
    assert "is missing. The results were computed again. Run `ionograd check" in caplog.text
    assert contents(warehouse) == expected


@pytest.mark.parametrize(
    ("kind", "settings"),
    [
        ("observations", {"step_s": 30}),
        ("products", {"step_s": 30}),
        ("stec", {"event_threshold_mm_km": 150}),
    ],
)
def test_nothing_is_solved_from_a_flipped_bit(warehouse, kind, settings):
    flip_bit(file_of(warehouse, kind))
    with pytest.raises(WarehouseError, match=f"data/{kind}/.* has changed.*ionograd check"):
        commands.rebuild(warehouse, settings, Execution())
    assert rows(warehouse, "from store.failures") == []


def test_forgetting_and_loading_again_heals(tiny, warehouse, expected):
    flip_bit(file_of(warehouse, "observations"))
    for kind in ("stec", "station_days", "step_gradients"):
        cut_short(file_of(warehouse, kind))
    commands.forget(warehouse, ["SIM2"], Execution())
    ionograd.load(tiny / "rinex", warehouse)
    assert contents(warehouse) == expected
    said_by("check", "-w", warehouse)


def test_a_raw_file_given_again_replaces_its_missing_copy(tiny, warehouse, expected):
    delete(file_of(warehouse, "observations"))
    with pytest.raises(WarehouseError, match=r"is missing\. All else is done\. Run `ionograd c"):
        commands.rebuild(warehouse, {}, Execution())
    assert ionograd.load(tiny / "rinex", warehouse).station_days == 0
    assert contents(warehouse) == expected


@pytest.mark.lengthy
def test_a_flipped_bit_survives_no_compaction_and_costs_only_its_own_day(
    warehouse, tmp_path, monkeypatch
):
    monkeypatch.setattr(compaction, "ROW_GROUP_ROWS", 2048)  # real days are longer
    raw = simulate(tmp_path, CLUSTER[:1], [date(2013, 3, 20)], hours=(12, 12.2), truth=False)
    ionograd.load(raw, warehouse)
    whole, single = contents(warehouse), file_of(warehouse, "observations")
    backup = single.read_bytes()
    flip_bit(single)
    with pytest.raises(WarehouseError, match="has changed"):
        commands.compact(warehouse, Execution(), timedelta())
    single.write_bytes(backup)
    commands.compact(warehouse, Execution(), timedelta())

    merged = file_of(warehouse, "observations")
    flip_bit(merged, share=0.25)  # in a row group that holds only the first day
    said = said_by("check", "--repair", "-w", warehouse, expect=1)
    (named,) = [line[12:] for line in said.splitlines() if line.startswith("Load again: ")]
    assert "SIM2" in named and "2013073" in named
    days = "select list(day::varchar) from coverage where station = 'SIM2'"
    assert value(warehouse, days) == ["2013-03-20"]
    assert f"{named} is partial: Its stored copy was damaged" in said_by("status", "-w", warehouse)
    assert named in said_by("check", "-w", warehouse, expect=1)

    ionograd.load(named, warehouse)
    assert contents(warehouse) == whole
    assert merged.exists()
    assert "does not list 1 file" in said_by("check", "-w", warehouse)


def test_update_asks_again_for_a_download_whose_copy_was_lost(tiny, warehouse, tmp_path):
    download = tmp_path / "observations" / "SIM2" / "2013" / "073"
    download.mkdir(parents=True)
    ionograd.load(shutil.copy(min((tiny / "rinex").glob("SIM2*")), download), warehouse)
    assert Holdings(warehouse).days["SIM2"]
    delete(file_of(warehouse, "observations"))
    assert said_by("check", "--repair", "-w", warehouse, expect=1).count("Load again") == 2
    assert not Holdings(warehouse).days["SIM2"]


def test_a_stopped_loads_files_are_not_trusted_and_do_not_pile_up(warehouse, monkeypatch):
    def stopped_rebuild():
        with monkeypatch.context() as patched, pytest.raises(ZeroDivisionError):
            patched.setitem(vars(SITES), "update", lambda *_: 1 / 0)
            commands.rebuild(warehouse, {"step_s": 30}, Execution())
        return stored_bytes(warehouse)

    stranger = file_of(warehouse, "stec").with_name("0123456789abcdef0123.parquet")
    stranger.write_bytes(b"of a catalog that we never saw")
    before, left = stored_bytes(warehouse), stopped_rebuild()
    flip_bit(min(path for path in left.keys() - before.keys() if "stec" in path.parts))
    assert stopped_rebuild() == left
    commands.compact(warehouse, Execution(), timedelta())
    assert left.keys() & stored_bytes(warehouse).keys() <= before.keys()
    assert stranger.exists()


def test_a_changed_review_is_named(warehouse):
    (review,) = (warehouse / "user" / "reviews").iterdir()
    review.write_text(review.read_text().replace("2013", "2012", 1))
    assert f"{review.name} has changed" in said_by("check", "-w", warehouse, expect=1)
