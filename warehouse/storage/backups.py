"""The catalog's backup: a copy under `data/`, from which a lost or stale one is restored.

Its name holds the catalog's checksum, and the state that the catalog publishes. Every catalog lists
its earlier states, so one that does not know the backup's is out of date, or another warehouse's.
A backup is written as `.next` before its catalog is published, and becomes `.spare` afterwards.
"""

import re
import shutil
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from .checksums import checksum, storing
from .disk import flush

BACKUPS = "data/catalog"
# Marks the files under `data/` as those of a first load, which have no catalog yet.
UNPUBLISHED = f"{BACKUPS}/unpublished"
_NAME = re.compile(r"(\d+)-(\w+)-(\w{64})\.(?:spare|next)")


class Backup(NamedTuple):
    number: int
    state: str
    sha256: str
    path: Path

    @property
    def is_final(self) -> bool:
        return self.path.suffix == ".spare"

    def is_intact(self) -> bool:
        found = checksum(self.path)
        return found is not None and found.sha256 == self.sha256


def find_backups(root: Path) -> list[Backup]:
    """The latest first."""
    named = ((_NAME.fullmatch(path.name), path) for path in (root / BACKUPS).glob("*"))
    return sorted((Backup(int(n[1]), n[2], n[3], path) for n, path in named if n), reverse=True)


def last_published(backups: list[Backup]) -> Backup | None:
    return next((backup for backup in backups if backup.is_final), None)


def was_published(root: Path) -> bool:
    """Whether this folder has had a catalog. Release 0.1.0 kept no backup."""
    stored = ("observations/station=*/year=*/*.parquet", "products/??/*.parquet")
    holds_data = any(any((root / "data").glob(pattern)) for pattern in stored)
    is_first_load = (root / UNPUBLISHED).exists()
    return (holds_data and not is_first_load) or last_published(find_backups(root)) is not None


def write_backup(root: Path, catalog: Path, number: int, state: str) -> None:
    written = checksum(catalog)
    assert written
    path = f"{BACKUPS}/{number}-{state}-{written.sha256}.next"
    with storing(root, path) as scratch:
        shutil.copyfile(catalog, scratch)
        flush([scratch])


def settle_backups(root: Path, states: Collection[str]) -> None:
    """Keep the latest backup of the published catalog's states, and drop what it replaces."""
    backups = find_backups(root)
    own = next((backup for backup in backups if backup.state in states), None)
    if own and not own.is_final:
        own.path.replace(own.path.with_suffix(".spare"))
    for backup in backups:
        if backup != own and (backup.state in states or not backup.is_final):
            backup.path.unlink()
    if states:
        (root / UNPUBLISHED).unlink(missing_ok=True)
