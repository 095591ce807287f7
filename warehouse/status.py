"""What is loaded, waiting or refused, why, and what to do about it, in sentences.

The command line imports this as it starts, so what is slow to import waits until it is needed.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby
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
    select system, list(distinct day order by day)
    from store.system_fates join coverage using (station, day)
    -- Many daily files end with the next day's first epoch, which is not worth a warning.
    where lacks_orbit and epochs_present > 1
    group by system order by system
"""
_MOSTLY_LOST = """
    select station, day, sum(without_orbit) / sum(observed) as orbit,
        sum(without_signals) / sum(observed) as signals, sum(withheld) / sum(observed) as checks
    from system_coverage join coverage using (station, day)
    where epochs_present > 1
    group by station, day
    having orbit + signals + checks > 0.5
    order by orbit + signals + checks desc, station, day
"""
_LOSSES = ("for lack of orbits", "for lack of a second frequency", "to a check that withheld them")
_MOST_LOSSES = 10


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
        *_losses(db),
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


def _losses(db: "Connection") -> list[str]:
    """The station-days that lost over half of their observations, the worst first."""
    days, lines = db.sql(_MOSTLY_LOST).fetchall(), []
    for station, day, *shares in days[:_MOST_LOSSES]:
        _, cause = max(zip(shares, _LOSSES, strict=True))
        lost = f"{station} lost {sum(shares):.0%} of its observations on {day}"
        lines.append(f"{lost}, mainly {cause}.")
    if more := len(days[_MOST_LOSSES:]):
        lines.append(f"{counted(more, 'more station-day')} lost over half: see system_coverage.")
    return lines


def _missing_orbits(db: "Connection") -> list[str]:
    return [
        f"Orbits for system {system} are missing on {counted(len(days), 'day')} ({_runs(days)}). "
        "Load navigation or SP3 files that hold them."
        for system, days in db.sql(_MISSING_ORBITS).fetchall()
    ]


def _runs(days: Sequence[date]) -> str:
    """Like 2020-01-01 to 2020-01-03, 2020-10-29."""
    runs = []
    for _, run in groupby(enumerate(days), lambda each: each[1].toordinal() - each[0]):
        first, *later = (day for _, day in run)
        runs.append(f"{first} to {later[-1]}" if later else str(first))
    more = len(runs[_MOST_LISTED:])
    return ", ".join(runs[:_MOST_LISTED]) + ", and later ones in system_coverage" * bool(more)


def _reviews(db: "Connection") -> list[str]:
    rows = db.sql(
        """select state, count(*) from reviews
        where state in ('conflicting', 'orphaned', 'unreadable') group by state order by state"""
    ).fetchall()
    return [f"{counted(n, f'{state} review')}: see the `reviews` table." for state, n in rows]
