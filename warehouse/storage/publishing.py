"""Publishing a draft, and deleting the files that are known to be replaced.

A file that the catalog does not know is not rubbish for that reason, and stays.
"""

import shutil
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

from .checksums import NOTES, Checksum, all_noted, checksum
from .damage import listed_paths, set_aside_paths
from .draft import Draft
from .parts import drop_unused_parts

# A replaced file is kept this long, so that no running query misses it.
GRACE = timedelta(hours=24)


def publish(draft: Draft, grace: timedelta) -> set[str]:
    """Gives the earlier files that stay in use. One that was set aside is never deleted."""
    drop_unused_parts(draft)
    irreplaceable = set_aside_paths(draft.db)
    paths, written = listed_paths(draft.db), all_noted(draft.root)
    new = {path: noted for path, noted in written.items() if _stands(draft, path, noted, paths)}
    _enter_checksums(draft, paths, new)
    spared, expired = _retire(draft, draft.published_files.keys() - irreplaceable, paths, grace)
    draft.publish(draft.root / path for path in new)
    leftovers = written.keys() - paths - spared
    _sweep(draft.root, (expired | leftovers) - irreplaceable)
    return paths - new.keys()


def _stands(draft: Draft, path: str, noted: Checksum, paths: set[str]) -> bool:
    """A kill may have come between the note and the file that was to replace a published one."""
    is_new = draft.published_files.get(path) is None
    return path in paths and (is_new or checksum(draft.root / path) == noted)


def _enter_checksums(draft: Draft, paths: set[str], new: Mapping[str, Checksum]) -> None:
    gone = draft.published_files.keys() - paths
    draft.delete("checksums", [{"path": path} for path in (*gone, *new)])
    draft.insert("checksums", [{"path": path, **noted._asdict()} for path, noted in new.items()])


def _retire(
    draft: Draft, before: set[str], after: set[str], grace: timedelta
) -> tuple[set[str], set[str]]:
    """Note the files that this draft stops using. Gives those still spared, and the rest.

    A file stays on the list until it is gone, in case a kill comes before the sweep.
    """
    now = datetime.now(UTC).replace(tzinfo=None)
    retired = dict(draft.db.execute("select path, retired_at from store.retired").fetchall())
    retired |= dict.fromkeys(before - after, now)
    retired = {
        path: at
        for path, at in retired.items()
        if path not in after and (at + grace > now or (draft.root / path).exists())
    }
    draft.refill("retired", [{"path": path, "retired_at": at} for path, at in retired.items()])
    spared = {path for path, at in retired.items() if at + grace > now}
    return spared, retired.keys() - spared


def _sweep(root: Path, replaced: Iterable[str]) -> None:
    """After publishing, delete these files and the load's scratch."""
    for path in replaced:
        # Windows deletes no file that a query has open. A retired one waits for the next sweep.
        with suppress(FileNotFoundError, PermissionError):
            (root / path).unlink()
    for scratch in ("work/receipts", "work/batches", NOTES):
        shutil.rmtree(root / scratch, ignore_errors=True)
