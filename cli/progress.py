"""Progress on stderr: bars in a terminal, a line per stage in a log."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TaskID, TimeElapsedColumn

from .console import say, stderr


@contextmanager
def showing_progress() -> Iterator[Callable[[str, int, int], None]]:
    bars = Progress(
        "{task.description}",
        BarColumn(),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
        console=stderr,
        disable=not stderr.is_terminal,
    )
    stages: dict[str, TaskID] = {}

    def on_progress(stage: str, done: int, total: int) -> None:
        if stage not in stages:
            stages[stage] = bars.add_task(stage)
            if bars.disable:
                say(f"{stage}: {total:,}" if total > 1 else stage)
        elif bars.disable and total >= 100 and done and done % (total // 10) == 0:
            say(f"{stage}: {done:,} of {total:,}")
        bars.update(stages[stage], completed=done, total=total)

    if bars.disable:
        yield on_progress
    else:
        with bars:
            yield on_progress
