"""What is loaded, waiting or refused, why, and what to do about it, in sentences.

The command line imports this as it starts, so what is slow to import waits until it is needed.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import TYPE_CHECKING

from .staleness import staleness_lines
from .words import counted

if TYPE_CHECKING:
    from .outcomes import FileStatus
    from .storage.catalog import Connection

_STATUSES = ("loaded", "partial", "waiting", "duplicate", "replaced", "refused")
_MOST_LISTED = 20
_MOST_NOTES = 15
_OUTDATED = (
    "Another version of ionograd computed these results. Run `ionograd rebuild` to check and "
    "renew them; until then, pages and reports are slow."
)
_MISSING_ORBITS = """
    select system, count(distinct day), min(day), max(day)
    from store.system_fates join coverage using (station, day)
    -- Many daily files end with the next day's first epoch, which is not worth a warning.
    where lacks_orbit and epochs_present > 1
    group by system order by system
"""


@dataclass(frozen=True)
class Status:
    tally: str
    troubled_files: list[str]
    notes: list[str]  # on files that are loaded
    advice: list[str]  # on what belongs to no one file


def status_of(db: "Connection", warehouse: Path) -> Status:
    from .outcomes import FileStatus, failure_lines, station_table_lines, withheld_pair_lines
    from .reading import is_current
    from .storage.review_folder import folder_fault

    rows = db.sql("select path, status, reason from files order by path").fetchall()
    files = [FileStatus(*row) for row in rows]
    advice = [
        *failure_report(failure_lines(db)),
        *withheld_pair_lines(db),
        *station_table_lines(db, warehouse),
        *_missing_orbits(db),
        *([fault] if (fault := folder_fault(warehouse)) else _reviews(db)),
        *staleness_lines(warehouse),
        *([] if is_current(db) else [_OUTDATED]),
    ]
    return Status(tally(files), trouble_lines(files), _notes(files), advice)


def tally(files: Sequence["FileStatus"]) -> str:
    counts = Counter(file.status for file in files)
    parts = ", ".join(f"{counts[status]:,} {status}" for status in _STATUSES if counts[status])
    return f"{counted(len(files), 'file')}: {parts}." if files else "No GNSS files."


def trouble_lines(files: Sequence["FileStatus"]) -> list[str]:
    """Each file that needs attention, with the cause and the remedy."""
    lines = []
    for status in ("waiting", "partial", "refused"):
        chosen = [file for file in files if file.status == status]
        lines += [f"{file.path} is {status}: {file.reason}" for file in chosen[:_MOST_LISTED]]
        if len(chosen) > _MOST_LISTED:
            lines.append(
                f"{len(chosen) - _MOST_LISTED:,} more are {status}. List them with: ionograd sql "
                f"\"select path, reason from files where status = '{status}'\""
            )
    return lines


def overwritten_report(lines: Sequence[str]) -> list[str]:
    more = len(lines) - _MOST_LISTED
    rest = [f"The earlier content of {counted(more, 'more file')} is kept too."] if more > 0 else []
    return [*lines[:_MOST_LISTED], *rest]


def failure_report(failures: Sequence[str]) -> list[str]:
    if not failures:
        return []
    more = f"{len(failures) - _MOST_LISTED:,} more failed. " if failures[_MOST_LISTED:] else ""
    return [
        *failures[:_MOST_LISTED],
        f"{more}What failed is in no table, and every load tries it again. Please report this, "
        'with the output of: ionograd sql --format csv "select * from store.failures"',
    ]


def _notes(files: Sequence["FileStatus"]) -> list[str]:
    notes = defaultdict(list)
    for file in files:
        if file.status in ("loaded", "replaced") and file.reason:
            notes[file.reason].append(PurePath(file.path).name)
    # Notes that ask for something come first, so that they are never among those left out.
    commonest = sorted(notes.items(), key=lambda note: ("again" not in note[0], -len(note[1])))
    lines = []
    for reason, (name, *others) in commonest[:_MOST_NOTES]:
        lines.append(f"Note on {name}{f' and {len(others):,} more' if others else ''}: {reason}")
    if len(notes) > _MOST_NOTES:
        lines.append(f"{len(notes) - _MOST_NOTES:,} more notes are in the `files` table.")
    return lines


def _missing_orbits(db: "Connection") -> list[str]:
    return [
        f"Orbits for system {system} are missing on {counted(days, 'day')} ({first} to {last}). "
        "Load navigation or SP3 files that hold them."
        for system, days, first, last in db.sql(_MISSING_ORBITS).fetchall()
    ]


def _reviews(db: "Connection") -> list[str]:
    rows = db.sql(
        """select state, count(*) from reviews
        where state in ('conflicting', 'orphaned', 'unreadable') group by state order by state"""
    ).fetchall()
    return [f"{counted(n, f'{state} review')}: see the `reviews` table." for state, n in rows]
