"""What a warehouse holds of an archive's files, whether or not the raw copies are still on disk."""

import re
from collections import defaultdict
from contextlib import closing
from datetime import UTC, date, datetime
from fnmatch import fnmatchcase
from pathlib import Path, PurePath
from typing import NamedTuple

from ...ingest.fetch.plan import KINDS, Target
from ..storage.catalog import CATALOG, connect
from ..storage.damage import LOST_INPUTS

# A day that came by another road counts as held when this much of it is there.
_WHOLE_DAY_FRACTION = 0.9
# A download is known by its place in the download folder, so that the folder may move.
_PLACE = re.compile(rf".*/((?:{'|'.join(KINDS)})(?:/[A-Z0-9]+)*)/([^/]+)", re.DOTALL)
_STATION_DAY = re.compile(r"observations/(\w{4})/([12]\d{3})/([0-3]\d\d)\b")

# A file whose stored copy was lost is not held, and so is fetched again.
_FILES = f"""
    select file, bool_or(status not in ('refused', 'foreign')), bool_or(status = 'waiting'),
        max(loaded_at)
    from store.input_statuses
    where sha256 is not null group by file
    having not bool_or(status != 'replaced' and serial in (select serial from {LOST_INPUTS}))
"""
# Many daily files end with the next day's first epoch, which makes no day.
_DAYS = "select station, day, observed_fraction from coverage where epochs_present > 1"


class HeldFile(NamedTuple):
    path: str
    usable: bool
    waiting: bool
    loaded_at: datetime  # UTC


class Holdings:
    def __init__(self, root: Path) -> None:
        self._files: dict[str, dict[str, HeldFile]] = defaultdict(dict)
        self.days: dict[str, set[date]] = defaultdict(set)  # by station code
        self.whole_days: dict[str, set[date]] = defaultdict(set)
        if not (root / CATALOG).exists():
            return
        with closing(connect(root)) as db:
            for row in db.execute(_FILES).fetchall():
                self._enter(HeldFile(*row))
            for station, day, fraction in db.execute(_DAYS).fetchall():
                self.days[station].add(day)
                if fraction >= _WHOLE_DAY_FRACTION:
                    self.whole_days[station].add(day)

    def _enter(self, file: HeldFile) -> None:
        if place := _PLACE.fullmatch(PurePath(file.path).as_posix()):
            self._files[place[1]][place[2]] = file
            # By its folder too, since a user's table of stations may give it another code.
            if file.usable and (where := _STATION_DAY.match(place[1])):
                day = date.fromordinal(date(int(where[2]), 1, 1).toordinal() + int(where[3]) - 1)
                self.days[where[1]].add(day)

    def file(self, target: Target) -> HeldFile | None:
        files = self._files.get(target.path.parent.as_posix(), {})
        return next((files[name] for name in files if fnmatchcase(name, target.path.name)), None)

    def usable_path(self, target: Target) -> str | None:
        file = self.file(target)
        return file.path if file and file.usable else None

    def has(self, target: Target) -> bool:
        """A refused file counts: fetching it again would only have it refused again."""
        what, *rest = target.path.parts
        file = self.file(target)
        if file and target.life is not None:
            return datetime.now(UTC) - file.loaded_at.replace(tzinfo=UTC) < target.life
        if what == "observations" and target.period and not (file or target.is_part_of_day):
            return target.period[0].date() in self.whole_days.get(rest[0], ())
        return file is not None

    def waiting(self) -> list[str]:
        files = (file for files in self._files.values() for file in files.values())
        return sorted(file.path for file in files if file.waiting)
