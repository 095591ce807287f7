"""A load that goes wrong leaves the last published warehouse, and the next load completes it."""

import os
import resource
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

import ionograd
from ionograd.warehouse.errors import WarehouseError
from ionograd.warehouse.pipeline.running.workers import LocalWorkers
from tests.support.using import IONOGRAD, command, contents, copy_of, value

pytestmark = pytest.mark.slow


@pytest.fixture
def warehouse(empty_warehouse, tmp_path):
    return copy_of(empty_warehouse, tmp_path)


def start_load(files, warehouse, *more):
    arguments = [IONOGRAD, "load", files / "rinex", "-w", warehouse, *more]
    return subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True, start_new_session=True)


def wait_for(load, stage):
    assert any(line.startswith(stage) for line in load.stderr)


def test_loads_stopped_at_each_stage_leave_a_whole_warehouse(
    cluster_files, cluster_warehouse, warehouse
):
    before = contents(warehouse)
    for stage, how in (
        ("Reading files", signal.SIGINT),
        ("Solving station-days", signal.SIGKILL),
        ("Building statistics", signal.SIGKILL),
        ("Building statistics", signal.SIGINT),
    ):
        with start_load(cluster_files, warehouse) as load:
            wait_for(load, stage)
            time.sleep(0.3)
            os.killpg(load.pid, how)
            assert "Traceback" not in load.stderr.read()
        assert load.returncode != 0
        assert contents(warehouse) == before
    ionograd.load(cluster_files / "rinex", warehouse)
    assert contents(warehouse) == contents(cluster_warehouse)
    assert list(warehouse.rglob("*.tmp")) == []


def test_a_write_that_fails_is_explained_and_loses_nothing(cluster_files, warehouse):
    def cap_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    before = contents(warehouse)
    done = command(
        "load", cluster_files / "rinex", "-w", warehouse, expect=1, preexec_fn=cap_file_size
    )
    assert "It is as it was" in done.stderr
    assert contents(warehouse) == before


@pytest.mark.lengthy
def test_two_loads_take_turns_while_a_reader_never_fails(
    cluster_files, cluster_warehouse, warehouse
):
    count = "select count(*) from time_step_gradients"
    seen = set()
    with start_load(cluster_files, warehouse) as one, start_load(cluster_files, warehouse) as two:
        while one.poll() is None or two.poll() is None:
            seen.add(value(warehouse, count))
            time.sleep(0.2)
        said = one.stderr.read() + two.stderr.read()
    assert (one.returncode, two.returncode) == (0, 0)
    assert "Waiting for another load" in said
    assert seen | {value(warehouse, count)} == {0, value(cluster_warehouse, count)}
    assert contents(warehouse) == contents(cluster_warehouse)


def test_a_dead_worker_is_replaced_and_a_deadly_job_is_named(tmp_path):
    def die_once(path):
        if not path.exists():
            path.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return path.name

    workers = LocalWorkers(2)
    try:
        done = dict(workers.run(die_once, [tmp_path / "a", tmp_path, tmp_path / "b"]))
        assert sorted(done.values()) == sorted(["a", "b", tmp_path.name])
        with pytest.raises(WarehouseError, match="died again and again on BELE"):
            list(workers.run(lambda _: os._exit(1), ["BELE"]))
    finally:
        workers.close()


def test_workers_start_with_ctrl_c_held_back():
    script = """import signal
from ionograd.warehouse.pipeline.running.workers import LocalWorkers
mask = lambda _: signal.pthread_sigmask(signal.SIG_BLOCK, [])
workers = LocalWorkers(1)
print(signal.SIGINT in dict(workers.run(mask, [0]))[0], signal.SIGINT in mask(0))
workers.close()"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "True False\n"


@pytest.fixture
def dask_cluster(tmp_path):
    """A real scheduler and two worker processes on loopback."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    address = f"tcp://127.0.0.1:{port}"
    dask = Path(sys.executable).with_name("dask")
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = [dask, "worker", address, *local, "--no-nanny", "--nthreads", "1"]
    with ExitStack() as stack:
        processes = []
        for arguments in ([dask, "scheduler", *local, "--port", str(port)], worker, worker):
            started = subprocess.Popen(arguments, stderr=subprocess.DEVNULL, cwd=tmp_path)
            processes.append(stack.enter_context(started))
            stack.callback(started.kill)
        yield address, processes[1:]


@pytest.mark.lengthy
def test_dask_gives_the_same_tables_though_a_worker_is_killed(
    cluster_files, cluster_warehouse, warehouse, dask_cluster
):
    address, workers = dask_cluster
    with start_load(cluster_files, warehouse, "--scheduler", address) as load:
        wait_for(load, "Solving station-days")
        time.sleep(0.2)
        workers[0].kill()
        said = load.stderr.read()
    assert load.returncode == 0, said
    assert contents(warehouse) == contents(cluster_warehouse)
