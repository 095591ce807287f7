import pytest

from tests.support.damage import build_tiny
from tests.support.using import contents, copy_of


@pytest.fixture(scope="session")
def tiny(once):
    """Simulated: the folder of a tiny warehouse and its raw files."""
    return once("tiny", build_tiny)


@pytest.fixture(scope="session")
def expected(tiny):
    return contents(tiny / "warehouse")


@pytest.fixture
def warehouse(tiny, tmp_path):
    return copy_of(tiny / "warehouse", tmp_path)


@pytest.fixture(autouse=True)
def _jobs_run_here(monkeypatch):
    """Starting a worker costs more than these tests' jobs."""
    monkeypatch.setattr(
        "ionograd.warehouse.pipeline.running.workers.LocalWorkers.run",
        lambda _, job, tasks, *idle_tasks: ((task, job(task)) for task in tasks),
    )
