"""The one writer: it takes the lock, works on a copy of the catalog, and publishes by renaming."""

import shutil
import time
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import duckdb
import polars as pl

from ..errors import WarehouseError
from ..settings import NAMES, Settings
from .backups import UNPUBLISHED, find_backups, last_published, settle_backups, write_backup
from .catalog import (
    CATALOG,
    Connection,
    check_format,
    published_states,
    read_through,
    records,
    refuse_lost_catalog,
    refuse_stale_catalog,
    set_root,
    unreadable,
)
from .checksums import checksum
from .damage import Damage, Recorded, altered, among, listed_files, refuse_damage
from .disk import flush
from .locks import holding
from .migrations import create_manifest, migrate
from .paths import writable
from .review_folder import REVIEWS

DRAFT = "draft.duckdb"
LOCK = "load.lock"
RENAME_PATIENCE_S = 10.0
BATCHES_STAY = "The batches that were published stay."
_OWN_NAMES = {CATALOG, DRAFT, f"{DRAFT}.wal", f"{DRAFT}.tmp", "data", "user", "work", LOCK}

Examine = Callable[[Path, Recorded], Damage]


class Draft:
    """The next state of a warehouse. Nothing done to it is seen before `publish`."""

    def __init__(self, root: Path, find_blank: Callable[[], Path | None] = lambda: None) -> None:
        """`find_blank` may give an empty catalog that has its views, for a new warehouse."""
        self.root = root
        self.is_new = not (root / CATALOG).exists()
        self.blank = find_blank() if self.is_new else None
        self.changed = self.is_new
        self.has_published = False  # an earlier batch of the same command
        self.published_files: Recorded = {}
        self._verified: set[str] = set()
        self._path = writable(root / DRAFT)
        self._db: Connection | None = None

    @property
    def db(self) -> Connection:
        if self._db is None:
            limits: dict[str, Any] = {"memory_limit": "1GB", "threads": 2}
            self._db = duckdb.connect(str(self._path), config=limits)
            set_root(self._db, self.root)
        return self._db

    def begin(self) -> None:
        self.discard()
        if self.is_new:
            (self.root / UNPUBLISHED).parent.mkdir(parents=True, exist_ok=True)
            (self.root / UNPUBLISHED).touch()
            if self.blank:
                shutil.copyfile(self.blank, self._path)
        else:
            self._copy_catalog()
            self.changed = migrate(self.db)
        self.db.execute("begin")  # or each statement would wait for the disk
        if self.is_new and not self.blank:
            create_manifest(self.db)
        settle_backups(self.root, published_states(self.db))
        self.published_files = listed_files(self.db)

    def go_on(self) -> None:
        """Begin the next state, from the one that was just published."""
        before = self.published_files
        self.is_new = False
        self.begin()
        self._verified |= self.published_files.keys() - before.keys()

    def _copy_catalog(self) -> None:
        """Damage that is copied unnoticed would be published under a valid checksum."""
        shutil.copyfile(self.root / CATALOG, self._path)
        backups, copied = find_backups(self.root), checksum(self._path)
        try:
            check_format(self.db, self.root)
            refuse_stale_catalog(self.db, self.root, last_published(backups))
            if not any(copied and backup.sha256 == copied.sha256 for backup in backups):
                read_through(self.db)
        except (duckdb.Error, UnicodeDecodeError) as error:
            raise unreadable(self.root, error) from error

    def verify(self, paths: Iterable[str], examine: Examine = altered) -> None:
        """Call this before reading stored files, so that nothing is made from a damaged one.

        An unpublished file was verified by the job that wrote or found it.
        """
        unseen = {path for path in paths if path in self.published_files} - self._verified
        if unseen:
            damage = examine(self.root, among(self.published_files, unseen))
            outcome = BATCHES_STAY if self.has_published else "Nothing was changed."
            refuse_damage(self.root, damage, outcome)
            self._verified |= unseen

    def _close(self) -> None:
        db, self._db = self._db, None
        if db is not None:
            db.close()

    def publish(self, new_files: Iterable[Path]) -> None:
        states = [*published_states(self.db), uuid.uuid4().hex[:20]]
        self.db.execute("insert into store.states values (?, ?)", [len(states), states[-1]])
        self.db.execute("commit; checkpoint")  # closing alone would hide a full disk
        self._close()
        shutil.move(self._path, self.root / DRAFT)
        write_backup(self.root, self.root / DRAFT, len(states), states[-1])
        flush([*new_files, self.root / DRAFT])
        replace_catalog(self.root)
        self.has_published = True
        settle_backups(self.root, states)

    def discard(self) -> None:
        with suppress(duckdb.Error):
            self._close()
        for path in {self._path, self.root / DRAFT}:
            path.unlink(missing_ok=True)
            Path(f"{path}.wal").unlink(missing_ok=True)
            shutil.rmtree(f"{path}.tmp", ignore_errors=True)

    def insert(self, table: str, rows: Sequence[Mapping[str, Any]] | pl.DataFrame) -> None:
        if len(rows):
            with self.given(rows):
                self.db.execute(f"insert into store.{table} by name select * from given")

    def delete(self, table: str, keys: Sequence[Mapping[str, Any]]) -> None:
        """Remove the rows that match any of the keys."""
        if keys:
            same = " and ".join(f"kept.{name} = given.{name}" for name in keys[0])
            with self.given(keys):
                self.db.execute(f"delete from store.{table} as kept using given where {same}")

    def refill(self, table: str, rows: Sequence[Mapping[str, Any]] | pl.DataFrame) -> None:
        self.db.execute(f"delete from store.{table}")
        self.insert(table, rows)

    @contextmanager
    def given(self, rows: Sequence[Mapping[str, Any]] | pl.DataFrame) -> Iterator[None]:
        """Make rows visible to SQL as `given`."""
        frame = pl.DataFrame(rows, infer_schema_length=None)
        self.db.register("given", frame.to_arrow())
        yield
        self.db.unregister("given")


def replace_catalog(root: Path) -> None:
    # A log left by a client that wrote to the old catalog would be replayed onto the new one.
    (root / f"{CATALOG}.wal").unlink(missing_ok=True)
    rename_catalog(root, root / DRAFT, root / CATALOG)


def rename_catalog(root: Path, source: Path, target: Path) -> None:
    """Windows renames no file that a program has open. A query or a virus scan soon lets go."""
    deadline_s = time.monotonic() + RENAME_PATIENCE_S
    while True:
        try:
            source.replace(target)
            return
        except PermissionError as error:
            if time.monotonic() >= deadline_s:
                raise WarehouseError(
                    f"{root / CATALOG} can't be replaced ({error.strerror}), and is as it was. "
                    "Close the dashboard and any other program that has it open, and run the "
                    "command again: finished jobs are not repeated."
                ) from error
            time.sleep(RENAME_PATIENCE_S / 100)


def stored_settings(db: Connection) -> Settings | None:
    rows = records(db, f"select {', '.join(NAMES)} from store.setup")
    return Settings(**rows[0]) if rows else None


@contextmanager
def drafting(
    root: Path, on_wait: Callable[[], None], find_blank: Callable[[], Path | None] = lambda: None
) -> Iterator[Draft]:
    """Wait for the lock, then give a draft. An unpublished draft is thrown away."""
    claim_folder(root)
    with holding(root / LOCK, on_wait):
        draft = Draft(root, find_blank)
        try:
            draft.begin()
            yield draft
        finally:
            draft.discard()


def claim_folder(root: Path) -> None:
    """A new warehouse never moves in among other files, or onto one that lost its catalog."""
    if root.exists() and not root.is_dir():
        raise WarehouseError(f"{root} is a file. A warehouse is a folder: name one with -w.")
    refuse_lost_catalog(root)
    names = {entry.name for entry in root.glob("[!.]*")} - {"lost+found"}
    if CATALOG not in names and names - {"user"} and not (names <= _OWN_NAMES and _is_ours(root)):
        raise WarehouseError(
            f"{root} holds other files and is no warehouse. Name a new or empty folder with -w."
        )
    if CATALOG not in names:  # later, an empty folder would hide that the reviews are missing
        (root / REVIEWS).mkdir(parents=True, exist_ok=True)
    elif not (root / "user").is_dir():
        raise WarehouseError(
            f"{root / 'user'} is missing, with your reviews, stations and bounds. Put it back or "
            f"mount its disk. To go on without them, make the empty folder {root / REVIEWS}."
        )


def _is_ours(root: Path) -> bool:
    return (root / REVIEWS).is_dir()
