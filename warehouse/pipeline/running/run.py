"""The context that the stages of a load share."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from ...settings import Settings
from ...storage.checksums import Checksum
from ...storage.damage import Damage, Recorded, altered
from ...storage.draft import Draft
from ...storage.layers import Unit, digest
from ..stored_models import Models
from .failures import Failure, attempt
from .workers import IdleTask, Result, Task, Workers

# Called with the stage's name, the steps done and the steps in all.
OnProgress = Callable[[str, int, int], None]

_SHARE_BYTES = 2**25  # of the files that one job verifies: about 0.03 s of hashing


@dataclass(frozen=True)
class Run:
    """What every stage of a load works with."""

    draft: Draft
    settings: Settings
    workers: Workers
    on_progress: OnProgress
    models: Models
    cores: int = 1  # among which work is to be shared
    salt: str = ""  # set where results are computed again under the same hashes
    solved: dict[str, set[Unit]] = field(default_factory=lambda: defaultdict(set))  # by layer
    # For the main process to do while it would wait for workers. None of them has to be done.
    idle_tasks: list[IdleTask] = field(default_factory=list)

    def part_name(self, hashed: str) -> str:
        """A result's files are named by its hash, but never as a published file that may differ."""
        return digest(hashed, self.salt) if self.salt else hashed

    def jobs(
        self, stage: str, job: Callable[[Task], Result], tasks: Sequence[Task]
    ) -> Iterator[tuple[Task, Result]]:
        """A task's `reads`, if it has any, are the stored files that its job opens."""
        if tasks:
            self.on_progress(stage, 0, len(tasks))
        reads = (path for task in tasks for path in getattr(task, "reads", ()))
        self.draft.verify(reads, self._examine)
        for done, finished in enumerate(self.workers.run(job, tasks, self._do_idle_tasks), 1):
            self.on_progress(stage, done, len(tasks))
            yield finished

    def attempts(
        self, stage: str, job: Callable[[Task], Result], tasks: Sequence[Task]
    ) -> Iterator[tuple[Task, Result | Failure]]:
        """The same, but a job that raises an error does not stop the others."""
        return self.jobs(stage, partial(attempt, job), tasks)

    def _examine(self, root: Path, files: Recorded) -> Damage:
        """Have the workers read the files, unless they are few and small."""
        shares: list[dict[str, Checksum | None]] = [{}]
        size_bytes = 0
        for path, recorded in files.items():
            if size_bytes > _SHARE_BYTES:
                shares.append({})
                size_bytes = 0
            shares[-1][path] = recorded
            size_bytes += recorded.size_bytes if recorded else 0
        if len(shares) == 1:
            return altered(root, files)
        found = self.workers.run(partial(altered, root), shares)
        return {path: fault for _, damage in found for path, fault in damage.items()}

    def _do_idle_tasks(self) -> None:
        while self.idle_tasks:
            self.idle_tasks.pop(0)()
