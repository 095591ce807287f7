"""Loads that are killed, interrupted, short of disk or run twice at once, on simulated data.

The load takes several batches and builds roll-ups, as a long one does. After each fault, the
warehouse must be as some batch left it and keep its review, and the next load must complete it to
the tables of an undisturbed one. A reader queries all the while.

Then the migration of a warehouse of release 0.1.0 is killed likewise. Last, each kind of stored
file of a tiny warehouse is deleted, cut short and has a bit flipped. `check` must notice, and the
repair must restore the tables or name the raw file that does.
"""

import argparse
import os
import random
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from datetime import date, datetime, timedelta
from pathlib import Path

import psutil

import ionograd
from ionograd.simulator.network import CLUSTER
from ionograd.simulator.simulate import simulate
from ionograd.warehouse.checking import check
from ionograd.warehouse.pipeline.update import Execution
from ionograd.warehouse.user.reviews import record_review
from tests.support.damage import BLOWS, build_tiny, damage_trial, stored_kinds
from tests.support.ionex_files import ionex_maps
from tests.support.releases import as_released, unpacked
from tests.support.using import command, contents, value

from .measure import IONOGRAD, table

# The command, with limits under which a few days make a long load and a large warehouse.
_IN_BATCHES = """from ionograd.cli.main import main
from ionograd.warehouse.pipeline.intake import load_batches
from ionograd.warehouse.pipeline.upkeep import roll_ups
load_batches.FEWEST_BATCH_FILES, load_batches.FEWEST_BATCH_DAYS = 1, 6
roll_ups.FEWEST_STATION_DAYS = 20
main()"""
_BATCH_DAYS = (6, 14)  # loaded by the end of each batch but the last


class Trial:
    def __init__(self, scratch: Path) -> None:
        # Enough days that the second load also compacts.
        days = [date(2013, 3, 14) + timedelta(days=n) for n in range(18)]
        simulate(scratch / "old", CLUSTER[:3], days[:1], hours=(22, 25), truth=False)
        simulate(scratch / "new", CLUSTER[:3], days[1:], hours=(1, 1.5), truth=False)
        self.files, self.start = scratch / "new", scratch / "start"
        ionograd.load(scratch / "old", self.start)
        event = value(self.start, "select min(event_id) from events")
        record_review(self.start, event, "accept", reviewer="benchmark")
        warehouse = shutil.copytree(self.start, scratch / "undisturbed")
        began = time.perf_counter()
        self.load(warehouse).wait()
        self.load_s = time.perf_counter() - began
        self.after = contents(warehouse)
        self.states = {"as it was": contents(self.start), "finished": self.after}
        assert self.after != self.states["as it was"] and self.after["reviews"][0] == 1
        assert value(warehouse, "select max(number) from store.states") == len(_BATCH_DAYS) + 2

        batchwise = shutil.copytree(self.start, scratch / "batchwise")
        for batch, count in enumerate(_BATCH_DAYS, 1):
            names = [f"*_{day:%Y%j}*" for day in days[1 : 1 + count]]
            ionograd.load([path for name in names for path in self.files.rglob(name)], batchwise)
            self.states[f"after batch {batch}"] = contents(batchwise)

    def load(self, warehouse: Path) -> psutil.Popen:
        arguments = [sys.executable, "-c", _IN_BATCHES, "load", self.files, "-w", warehouse]
        return psutil.Popen(arguments, stderr=subprocess.PIPE, text=True, start_new_session=True)

    def read_for(self, warehouse: Path, load: psutil.Popen, seconds: float) -> None:
        end = time.perf_counter() + seconds
        counts = {state["time_step_gradients"][0] for state in self.states.values()}
        while load.poll() is None and (left_s := end - time.perf_counter()) > 0:
            assert value(warehouse, "select count(distance_km) from time_step_gradients") in counts
            time.sleep(min(left_s, 0.7))

    def judge(self, warehouse: Path, load: psutil.Popen) -> str:
        self.read_for(warehouse, load, 600)
        said = load.communicate()[1]
        assert "Traceback" not in said, said
        left = contents(warehouse)
        (outcome,) = (name for name, state in self.states.items() if state == left)
        return outcome

    def complete(self, warehouse: Path) -> None:
        ionograd.load(self.files, warehouse)
        assert contents(warehouse) == self.after
        assert_sound(warehouse)
        shutil.rmtree(warehouse)

    def strike(self, warehouse: Path, share: float, blow: Callable[[psutil.Popen], object]) -> str:
        load = self.load(shutil.copytree(self.start, warehouse))
        self.read_for(warehouse, load, share * self.load_s)
        if load.poll() is not None:  # it ended before the blow, which would prove nothing
            shutil.rmtree(warehouse)
            return self.strike(warehouse, 0.95 * share, blow)
        with suppress(ProcessLookupError, psutil.NoSuchProcess):
            blow(load)
        outcome = self.judge(warehouse, load)
        self.complete(warehouse)
        return outcome

    def fill_disk(self, disk: Path, free_bytes: int) -> str:
        warehouse = shutil.copytree(self.start, disk / "warehouse")
        with (disk / "ballast").open("wb") as ballast:
            os.posix_fallocate(ballast.fileno(), 0, shutil.disk_usage(disk).free - free_bytes)
        outcome = self.judge(warehouse, self.load(warehouse))
        (disk / "ballast").unlink()
        self.complete(warehouse)
        return outcome


def kill_a_worker(load: psutil.Popen) -> None:
    for child in load.children():
        if "LokyProcess" in " ".join(child.cmdline()):
            return child.kill()
    return None


def migration_trials(scratch: Path, kills: int) -> None:
    outcomes = Counter()
    for sample, old_format in (("1-typed", 1), ("2", 2)):
        outcomes += kill_migrations(scratch / sample, kills, sample, old_format)
    columns = "from format", "the migration", "left format", "times"
    table(columns, [(*key, times) for key, times in outcomes.items()])


def kill_migrations(scratch: Path, kills: int, sample: str, old_format: int) -> Counter:
    undisturbed, tables = unpacked(sample, scratch)
    began = time.perf_counter()
    command("rebuild", "-w", undisturbed)
    migration_s, outcomes = time.perf_counter() - began, Counter()
    expected = contents(undisturbed)
    for slot in range(kills):
        warehouse, _ = unpacked(sample, scratch / str(slot))
        arguments = [IONOGRAD, "rebuild", "-w", warehouse]
        with subprocess.Popen(arguments, stderr=subprocess.DEVNULL, start_new_session=True) as load:
            try:
                load.wait(migration_s * (slot + 1) / (kills + 1))
            except subprocess.TimeoutExpired:
                os.killpg(load.pid, signal.SIGKILL)
        left = value(warehouse, "select format_version from settings")
        is_old = left == old_format
        assert as_released(warehouse, tables) if is_old else contents(warehouse) == expected
        outcomes[old_format, "killed" if load.returncode else "ended first", left] += 1
        command("rebuild", "-w", warehouse)
        assert contents(warehouse) == expected
        assert_sound(warehouse)
    return outcomes


def assert_sound(warehouse: Path) -> None:
    found = check(warehouse, Execution())
    assert not (found.damage or found.unlisted), found


def damage_trials(scratch: Path) -> None:
    sound, outcomes = build_tiny(scratch), Counter()
    maps = ionex_maps(lambda *_: 300, start=datetime(2013, 3, 14), simulated=True)
    (scratch / "maps.13i").write_text(maps)
    ionograd.load(scratch / "maps.13i", sound)
    expected = contents(sound)
    for kind in stored_kinds(sound):
        for name, blow in BLOWS.items():
            warehouse = shutil.copytree(sound, scratch / "damaged")
            outcomes[name, damage_trial(warehouse, kind, blow, expected)] += 1
            shutil.rmtree(warehouse)
    table(("a stored file", "the repair", "times"), [(*k, n) for k, n in outcomes.items()])


def load_trials(scratch: Path, kills: int, small_disk: Path | None) -> None:
    chance, outcomes = random.Random(0), Counter()
    trial, warehouse = Trial(scratch), scratch / "struck"
    blows = {
        "Ctrl-C": (min(4, kills // 2), lambda load: os.killpg(load.pid, signal.SIGINT)),
        "a worker killed": (min(3, kills // 2), kill_a_worker),
        "a second load": (min(2, kills // 2), lambda load: ionograd.load(trial.files, warehouse)),
        "the main process killed": (kills // 2, lambda load: load.kill()),
        "every process killed": (kills // 2, lambda load: os.killpg(load.pid, 9)),
    }
    if small_disk:
        for free_mb in (1, 6, 9, 12, 15, 20):
            outcomes["a full disk", trial.fill_disk(small_disk, free_mb * 10**6)] += 1
    for name, (times, blow) in blows.items():
        for slot in range(times):
            share = (slot + chance.random()) / times
            outcomes[name, trial.strike(warehouse, share, blow)] += 1
    table(("fault", "the warehouse after it", "times"), [(*k, n) for k, n in outcomes.items()])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=("loads", "migration", "damage"))
    parser.add_argument("--kills", type=int, default=50)
    parser.add_argument("--small-disk", type=Path, help="an empty file system of 100 MB to fill")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if given.only in (None, "loads"):
            load_trials(Path(scratch, "loads"), given.kills, given.small_disk)
        if given.only in (None, "migration"):
            migration_trials(Path(scratch, "migration"), given.kills // 2)
        if given.only in (None, "damage"):
            damage_trials(Path(scratch, "damage"))


if __name__ == "__main__":
    main()
