import os
from datetime import date
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings

import ionograd
from ionograd.simulator.network import CLUSTER
from ionograd.simulator.simulate import simulate
from tests.support import outside as real_data
from tests.support.kept_workers import close_kept_workers, open_kept_workers
from tests.support.marks import needed_marks
from tests.support.outside import outside
from tests.support.using import command

# The compiled models are kept from run to run, but not in the user's own cache.
os.environ["XDG_CACHE_HOME"] = str(real_data.CHECKOUT / ".pytest_cache" / "home")

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_itemcollected(item):
    for mark in needed_marks(item):
        item.add_marker(mark)


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    marked = item.get_closest_marker("real_data")
    real_data.unmarked_test = None if marked else item.name
    if marked:
        outside(".")  # with no data at all, it skips before its fixtures are built


@pytest.fixture(scope="session", autouse=True)
def _kept_workers():
    """For loads in this process. A command that a test runs starts workers of its own."""
    with pytest.MonkeyPatch.context() as patch:
        for module in ("checking", "pipeline.update"):
            patch.setattr(f"ionograd.warehouse.{module}.open_workers", open_kept_workers)
        yield
    close_kept_workers()


@pytest.fixture(scope="session")
def once(tmp_path_factory):
    """Builds a folder once for the whole run, also when tests run in several processes."""
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    shared = Path(os.environ.get("IONOGRAD_TEST_FIXTURES", shared))  # .ci/run has two runs

    def folder(name, build):
        with FileLock(shared / f"{name}.lock"):
            if not (shared / f"{name}.done").exists():
                build(shared / name)
                (shared / f"{name}.done").touch()
        return shared / name

    return folder


# These warehouses are shared: copy one before changing it.


@pytest.fixture(scope="session")
def belem_warehouse(once):
    """Real: Belém's two days, loaded by the command in the classic profile."""
    files = outside("data/belem-2024")
    return once("belem", lambda to: command("load", files, "--profile", "classic", "-w", to))


@pytest.fixture(scope="session")
def real_warehouse(once):
    """Real: all of the test data, which spans 23 years at two step lengths."""
    return once("real", lambda to: ionograd.load(outside("data"), to))


@pytest.fixture(scope="session")
def cluster_files(once):
    """Simulated: four stations close together, from 22:00 to 03:00 GPS time on two nights."""
    nights = [date(2013, 3, 14), date(2013, 3, 15)]
    return once("cluster_files", lambda to: simulate(to, CLUSTER, nights, hours=(22, 27)))


@pytest.fixture(scope="session")
def cluster_warehouse(once, cluster_files):
    return once("cluster", lambda to: ionograd.load(cluster_files / "rinex", to))


@pytest.fixture(scope="session")
def empty_warehouse(once, cluster_files):
    orbits = min((cluster_files / "rinex").glob("*_GN.*"))
    return once("empty", lambda to: ionograd.load(orbits, to))
