"""A long load publishes as it goes. All data here is simulated."""

from datetime import date, timedelta
from pathlib import Path

import pytest

from ionograd.warehouse import commands
from ionograd.warehouse.checking import check
from ionograd.warehouse.errors import WarehouseError
from ionograd.warehouse.pipeline.intake import load_batches
from ionograd.warehouse.pipeline.intake.read_job import ReadTask
from ionograd.warehouse.pipeline.update import Execution
from tests.support.using import contents, rows


def cut(paths, files_held=0):
    tasks = [ReadTask(Path(), Path(path), "G", "native", (), "", None) for path in paths]
    return [
        [str(task.path) for task in batch] for batch in load_batches.in_batches(tasks, files_held)
    ]


@pytest.mark.parametrize(
    "name",
    [
        "/a/S{0:03d}00BRA_R_{1:%Y%j}0000_01D_15S_MO.crx.gz",
        "/a/s{0:03d}/s{0:03d}{1:%j}0.{1:%y}d.Z",
        "/a/{1:%Y/%j}/s{0:03d}{1:%j}1.zip",
    ],
)
def test_batches_are_whole_days_in_order_and_grow_to_a_limit(name):
    days = [date(1999, 11, 1) + timedelta(days=n) for n in range(160)]
    day_of = {name.format(station, day): day for station in range(100) for day in days}
    found = cut([*day_of, "/z/Kp_ap.txt"])
    assert found[0].pop(0) == "/z/Kp_ap.txt"
    assert [day_of[path] for batch in found for path in batch] == sorted(day_of.values())
    assert [len(batch) for batch in found] == [700, 800, 1600, 3200, 4000, 4000, 1700]
    assert cut([path for batch in found[2:] for path in batch], files_held=1501) == found[2:]


def test_a_short_load_is_one_batch_and_undated_files_are_cut_too():
    assert cut([]) == [[]]
    assert len(cut(f"/a/{station:04d}0100.24o" for station in range(3000))) == 1
    assert [len(batch) for batch in cut(f"/a/{n}.rnx" for n in range(1000))] == [400, 400, 200]


@pytest.mark.slow
@pytest.mark.lengthy
def test_a_stopped_load_keeps_its_batches_and_ends_as_one_that_took_none(
    cluster_files, cluster_warehouse, tmp_path, monkeypatch
):
    monkeypatch.setattr(load_batches, "FEWEST_BATCH_FILES", 1)
    monkeypatch.setattr(load_batches, "FEWEST_BATCH_DAYS", 1)

    def stop_after_a_batch(stage, done, total):
        if stage.startswith(commands.BATCHES) and done:
            raise OSError("No space left on device")

    with pytest.raises(WarehouseError, match="The batches that were published stay"):
        commands.load(
            [cluster_files / "rinex"], tmp_path, {}, Execution(None, None, stop_after_a_batch)
        )
    assert rows(tmp_path, "select distinct night from pair_gradients") == [(date(2013, 3, 14),)]

    commands.load([cluster_files / "rinex"], tmp_path, {}, Execution())
    assert contents(tmp_path) == contents(cluster_warehouse)
    found = check(tmp_path, Execution())
    assert not (found.damage or found.unlisted)
