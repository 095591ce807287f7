"""Judging the catalog against its spare, and putting the spare in its place."""

import shutil
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import duckdb

from ..errors import WarehouseError
from .backups import SPARES, Spare, find_spares, last_published
from .catalog import CATALOG, check_format, published_states, read_through
from .checksums import checksum
from .damage import Damage
from .disk import flush
from .draft import DRAFT, rename_catalog, replace_catalog

SET_ASIDE = "replaced.duckdb"
_SPARE = f"{SPARES} (the spare catalog)"


class CatalogState(NamedTuple):
    damage: Damage
    best: Path  # the catalog, or a spare that should take its place


def examine_catalog(root: Path, copy: Path) -> CatalogState:
    """Also copies the best catalog. A load that publishes meanwhile only makes us look again."""
    while True:
        spares = find_spares(root)
        try:
            state = _examine(root, spares, copy)
        except (FileNotFoundError, WarehouseError):
            if find_spares(root) == spares:
                raise
        else:
            if find_spares(root) == spares:
                return state


def _examine(root: Path, spares: list[Spare], copy: Path) -> CatalogState:
    last = last_published(spares)
    current = [spare for spare in spares if last is None or spare >= last]
    copy.unlink(missing_ok=True)
    with suppress(FileNotFoundError):
        shutil.copyfile(root / CATALOG, copy)
    found = checksum(copy)
    states = _states_if_readable(copy, root) if found else None
    if states == [] and last is None:  # format 1
        return CatalogState({}, root / CATALOG)

    is_sound = states is not None and (last is None or last.state in states)
    if is_sound and states:
        current = [spare for spare in current if spare.state == states[-1]]
    is_same = any(found and spare.sha256 == found.sha256 for spare in current)
    intact = next((spare for spare in current if spare.is_intact()), None)
    if is_sound and intact is None:
        return CatalogState({_SPARE: "has changed" if current else "is missing"}, root / CATALOG)
    if is_same and is_sound:
        return CatalogState({}, root / CATALOG)

    fault = _fault(is_there=found is not None, is_readable=states is not None, is_sound=is_sound)
    if intact is None:
        raise WarehouseError(
            f"{root / CATALOG} {fault}, and there is no intact spare in {root / SPARES}; release "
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
    """Under the lock. Gives what the spare displaced, which may hold someone's tables."""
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
