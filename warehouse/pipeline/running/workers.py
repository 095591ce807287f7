"""Running jobs: a few in this process, and more in others or on a Dask cluster."""

import gc
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager
from itertools import islice
from multiprocessing import resource_tracker
from typing import Any, Protocol, TypeVar

import loky

from ...errors import WarehouseError
from ...threads import ONE_THREAD, has_one_thread

Task = TypeVar("Task")
Result = TypeVar("Result")
IdleTask = Callable[[], object]

# glibc would hand numpy's large temporaries back to the system, and fault them in again.
_KEEP_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**27)}
_DEATHS_WITHOUT_PROGRESS = 3
_MOST_OWN_TASKS = 3  # starting workers takes longer than they would save on so few
_OBJECTS_PER_COLLECTION = 100_000  # imports make many objects and no garbage


class Workers(Protocol):
    def run(
        self,
        job: Callable[[Task], Result],
        tasks: Sequence[Task],
        meanwhile: IdleTask = lambda: None,
    ) -> Iterator[tuple[Task, Result]]:
        """Each task with its result, as they finish. A job must be safe to run twice.

        `meanwhile` is called whenever the workers have been given tasks.
        """
        ...

    def close(self) -> None: ...


def open_workers(jobs: int, scheduler: str | None) -> Workers:
    return ClusterWorkers(scheduler) if scheduler else LocalWorkers(jobs)


def follow_parent(parent_id: int) -> None:
    """Leave Ctrl-C to the parent, and end when it does, even if it was killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent_id:
            time.sleep(0.1)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _start_worker(parent_id: int) -> None:
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    follow_parent(parent_id)


@contextmanager
def _ctrl_c_held_back() -> Iterator[None]:
    """Workers inherit the mask, so Ctrl-C can't break one that is still starting."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # starting it later would clear the mask
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


class LocalWorkers:
    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._pool: Any = None

    def run(
        self,
        job: Callable[[Task], Result],
        tasks: Sequence[Task],
        meanwhile: IdleTask = lambda: None,
    ) -> Iterator[tuple[Task, Result]]:
        if self._pool is None and len(tasks) <= _MOST_OWN_TASKS and has_one_thread():
            yield from ((task, job(task)) for task in tasks)
            return
        left = dict(enumerate(tasks))
        deaths = 0
        while left:
            try:
                # After a death, go one task at a time until the culprit is past or known.
                chosen = dict(islice(left.items(), 1)) if deaths else dict(left)
                for number, result in self._finish(job, chosen, meanwhile):
                    deaths = 0
                    yield left.pop(number), result
            except loky.BrokenProcessPool:
                self.close()
                deaths += 1
                if deaths == _DEATHS_WITHOUT_PROGRESS:
                    raise WarehouseError(
                        f"A worker died again and again on {next(iter(left.values()))}, most "
                        "likely for lack of memory. Run the command again with fewer --jobs."
                    ) from None

    def _finish(
        self, job: Callable[[Task], Result], tasks: dict[int, Task], meanwhile: IdleTask
    ) -> Iterator[tuple[int, Result]]:
        if self._pool is None:
            self._pool = loky.ProcessPoolExecutor(
                self._jobs,
                initializer=_start_worker,
                initargs=(os.getpid(),),
                env=ONE_THREAD | _KEEP_MEMORY,
            )
        waiting = iter(tasks.items())
        running: dict[Future[Result], int] = {}
        while True:
            for number, task in islice(waiting, 2 * self._jobs - len(running)):
                with _ctrl_c_held_back():
                    running[self._pool.submit(job, task)] = number
            if not running:
                return
            meanwhile()
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()

    def close(self) -> None:
        pool, self._pool = self._pool, None
        if pool is not None:
            pool.shutdown(wait=True, kill_workers=True)


class ClusterWorkers:
    _TASKS_AT_ONCE = 5000

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise WarehouseError(
                '--scheduler needs Dask. Install it with pip install ".[cluster]" in the checkout.'
            ) from None
        try:
            self._client = Client(address, timeout="15s", set_as_default=False)
        except (OSError, ValueError) as error:
            raise WarehouseError(
                f"No Dask scheduler answers at {address} ({error}). Start one with "
                "`dask scheduler` and give its address, as in tcp://HOST:8786."
            ) from None
        try:
            self._client.wait_for_workers(1, timeout=60)
        except TimeoutError:
            self.close()
            raise WarehouseError(
                f"The scheduler at {address} has no workers. Start some with `dask worker`."
            ) from None

    def run(
        self,
        job: Callable[[Task], Result],
        tasks: Sequence[Task],
        meanwhile: IdleTask = lambda: None,
    ) -> Iterator[tuple[Task, Result]]:
        from concurrent.futures import CancelledError

        from distributed import KilledWorker, as_completed

        for first in range(0, len(tasks), self._TASKS_AT_ONCE):
            chosen = tasks[first : first + self._TASKS_AT_ONCE]
            futures = self._client.map(job, chosen, pure=False)
            task_of = dict(zip(futures, chosen, strict=True))
            meanwhile()
            try:
                for future in as_completed(futures, loop=self._client.loop):
                    yield task_of[future], future.result()  # pyright: ignore[reportAttributeAccessIssue, reportArgumentType]
            except (KilledWorker, CancelledError) as error:
                raise WarehouseError(
                    f"The cluster gave up on a job ({error}). See the workers' logs, then run "
                    "the command again: finished jobs are not repeated."
                ) from None

    def close(self) -> None:
        self._client.close()
