"""Judging the catalog against its backup, and putting the backup in its place."""

import shutil
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import duckdb

from ..errors import WarehouseError
from .backups import BACKUPS, Backup, find_backups, last_published
from .catalog import CATALOG, check_format, published_states, read_through
from .checksums import checksum
from .damage import Damage
from .disk import flush
from .draft import DRAFT, rename_catalog, replace_catalog

SET_ASIDE = "replaced.duckdb"
_BACKUP = f"{BACKUPS} (the backup catalog)"


class CatalogState(NamedTuple):
    damage: Damage
    best: Path  # the catalog, or a backup that should take its place


def examine_catalog(root: Path, copy: Path) -> CatalogState:
    """Also copies the best catalog. A load that publishes meanwhile only makes us look again."""
    while True:
        backups = find_backups(root)
        try:
            state = _examine(root, backups, copy)
        except (FileNotFoundError, WarehouseError):
            if find_backups(root) == backups:
                raise
        else:
            if find_backups(root) == backups:
                return state


def _examine(root: Path, backups: list[Backup], copy: Path) -> CatalogState:
    last = last_published(backups)
    current = [backup for backup in backups if last is None or backup >= last]
    copy.unlink(missing_ok=True)
    with suppress(FileNotFoundError):
        shutil.copyfile(root / CATALOG, copy)
    found = checksum(copy)
    states = _states_if_readable(copy, root) if found else None
    if states == [] and last is None:  # format 1
        return CatalogState({}, root / CATALOG)

    is_sound = states is not None and (last is None or last.state in states)
    if is_sound and states:
        current = [backup for backup in current if backup.state == states[-1]]
    is_same = any(found and backup.sha256 == found.sha256 for backup in current)
    intact = next((backup for backup in current if backup.is_intact()), None)
    if is_sound and intact is None:
        return CatalogState({_BACKUP: "has changed" if current else "is missing"}, root / CATALOG)
    if is_same and is_sound:
        return CatalogState({}, root / CATALOG)

    fault = _fault(is_there=found is not None, is_readable=states is not None, is_sound=is_sound)
    if intact is None:
        raise WarehouseError(
            f"{root / CATALOG} {fault}, and there is no intact backup in {root / BACKUPS}; release "
            "0.1.0 kept none. Restore the warehouse from a backup, or load the raw files into a "
            "new one and copy user/ into that. Nothing was changed."
        )
    shutil.copyfile(intact.path, copy)
    _states_if_readable(copy, root)  # refuses a newer format
    return CatalogState({CATALOG: fault}, intact.path)


def _fault(*, is_there: bool, is_readable: bool, is_sound: bool) -> str:
    if not is_there:
        return "is missing"
    if not is_readable:
        return "can't be read"
    return "has changed" if is_sound else "is older than the data, or is another warehouse's"


def _states_if_readable(copy: Path, root: Path) -> list[str] | None:
    try:
        with duckdb.connect(copy, read_only=True) as db:
            check_format(db, root)
            read_through(db)
            return published_states(db)
    except duckdb.OutOfMemoryException:
        raise
    except (duckdb.Error, UnicodeDecodeError):
        return None


def restore_catalog(root: Path) -> Path | None:
    """Under the lock. Gives what the backup displaced, which may hold someone's tables."""
    with TemporaryDirectory(prefix="ionograd-") as folder:
        best = examine_catalog(root, Path(folder, CATALOG)).best
    if best == root / CATALOG:
        return None
    shutil.copyfile(best, root / DRAFT)
    flush([root / DRAFT])
    set_aside = root / SET_ASIDE if (root / CATALOG).exists() else None
    if set_aside:
        rename_catalog(root, root / CATALOG, set_aside)
    replace_catalog(root)
    return set_aside
