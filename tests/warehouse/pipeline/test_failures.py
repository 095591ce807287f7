"""A failure is not a result, and half a file is not one either. All data here is simulated."""

from datetime import date

import pytest
from typer.testing import CliRunner

import ionograd
from ionograd.cli.app import app
from ionograd.simulator.network import CLUSTER
from ionograd.simulator.simulate import simulate
from ionograd.warehouse.pipeline import update
from ionograd.warehouse.pipeline.stages import pairs, stations
from ionograd.warehouse.pipeline.stages.station_job import solve_station
from tests.support.using import command, contents, copy_of, rows, value

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    """An hour of three stations, and their warehouse."""
    folder = tmp_path_factory.mktemp("small")
    simulate(folder, CLUSTER[:3], [date(2013, 3, 14)], hours=(12, 13), truth=False)
    ionograd.load(folder / "rinex", folder / "warehouse")
    return folder / "rinex", folder / "warehouse"


@pytest.mark.lengthy
def test_a_unit_that_raises_stays_pending_with_its_traceback(small, tmp_path, monkeypatch):
    def trips_on_sima(task):
        return {}["no such key"] if task.unit.station == "SIMA" else solve_station(task)

    monkeypatch.setattr(stations, "solve_station", trips_on_sima)
    monkeypatch.setitem(vars(pairs.PAIRS), "job", lambda task: 1 / 0)
    result = ionograd.load(small[0], tmp_path)
    assert (result.station_days, result.pair_days) == (2, 0)
    assert [failure.partition(" failed")[0] for failure in result.failures] == [
        "The solution of SIM2-SIMB on 2013-03-14",
        "The solution of SIMA on 2013-03-14",
    ]
    (troubled,) = [file for file in result.files if file.status == "partial"]
    assert "KeyError" in troubled.reason
    assert "trips_on_sima" in value(tmp_path, "select traceback from store.failures where tag = ''")
    assert rows(tmp_path, "from coverage where station = 'SIMA'") == []
    assert "SIMA on 2013-03-14 failed (KeyError" in command("status", "-w", tmp_path).stdout
    assert CliRunner().invoke(app, ["rebuild", "-w", str(tmp_path)]).exit_code == 1

    assert "Solved 1 station-day and 3 pair-days" in command("rebuild", "-w", tmp_path).stderr
    assert contents(tmp_path) == contents(small[1])


def test_files_that_a_power_cut_left_empty_or_short_are_written_again(
    small, empty_warehouse, tmp_path, monkeypatch
):
    def power_cut(*_):
        raise KeyboardInterrupt

    warehouse = copy_of(empty_warehouse, tmp_path)
    published = set(warehouse.rglob("*.parquet"))
    with monkeypatch.context() as patched, pytest.raises(KeyboardInterrupt):
        patched.setattr(update.Update, "_publish", power_cut)
        ionograd.load(small[0], warehouse)
    unpublished = sorted(set(warehouse.rglob("*.parquet")) - published)
    assert {"observations", "stec", "pair_samples", "aatr"} < {p.parts[-4] for p in unpublished}
    for number, path in enumerate(unpublished):
        path.write_bytes(path.read_bytes()[: number % 2 * 200])
    min((warehouse / "work" / "receipts").iterdir()).write_bytes(b"")

    ionograd.load(small[0], warehouse)
    assert contents(warehouse) == contents(small[1])


def test_a_stopped_load_does_not_build_its_statistics_twice(small, tmp_path, monkeypatch):
    def written():
        return {path: path.stat().st_mtime_ns for path in (tmp_path / "data").rglob("*.parquet")}

    with monkeypatch.context() as patched, pytest.raises(ZeroDivisionError):
        patched.setattr(update, "compact", lambda *_, **__: 1 / 0)
        ionograd.load(small[0], tmp_path)
    before = written()
    assert any("pair_histogram" in path.parts for path in before)
    ionograd.load(small[0], tmp_path)
    assert written() == before
