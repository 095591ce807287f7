"""Cutting a long load into batches, each of which is published.

Load order never changes a result. Going by date only saves work, so a guess from a name will do.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby

from .read_job import ReadTask

# A batch has as many files as the warehouse already holds, within these limits. So the first
# results show soon, and a load that is run again takes the batches of the one that was stopped.
FEWEST_BATCH_FILES, MOST_BATCH_FILES = 400, 4000
# The next batch solves a batch's last three days again.
FEWEST_BATCH_DAYS = 8

# The year and the day of the year: in a long RINEX name, in a short one, and in the folders.
_DATES = (
    re.compile(r"_(?P<year>\d{4})(?P<day>\d{3})\d{4}_[^/]*$"),
    re.compile(r"/\w{4}(?P<day>\d{3})\w(\d\d)?\.(?P<year>\d\d)[a-zA-Z][^/]*$"),
    re.compile(r"/(?P<year>(19|20)\d\d)/(?P<day>\d{3})/"),
)
_UNDATED = (0, 0)


def in_batches(tasks: Sequence[ReadTask], files_held: int) -> Iterator[list[ReadTask]]:
    """At least one batch. Files whose names tell no date come first."""
    batch, days = [], 0
    for of_day in _by_day(tasks):
        is_enough = len(batch) >= max(files_held, FEWEST_BATCH_FILES) and days >= FEWEST_BATCH_DAYS
        if is_enough or len(batch) >= MOST_BATCH_FILES:
            yield batch
            batch, days, files_held = [], 0, files_held + len(batch)
        batch += of_day
        days += 1
    yield batch


def _by_day(tasks: Sequence[ReadTask]) -> Iterator[list[ReadTask]]:
    for day, same in groupby(sorted(tasks, key=_named_day), _named_day):
        of_day, most = list(same), 1 if day == _UNDATED else MOST_BATCH_FILES
        yield from (of_day[first : first + most] for first in range(0, len(of_day), most))


def _named_day(task: ReadTask) -> tuple[int, int]:
    for pattern in _DATES:
        if found := pattern.search(task.path.as_posix()):
            year = int(found["year"])
            return year if year > 99 else 1980 + (year - 80) % 100, int(found["day"])
    return _UNDATED
