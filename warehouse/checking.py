"""`check`, which reads every stored file, and `repair`, which heals what it finds."""

from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from .outcomes import failure_lines
from .pipeline.running.workers import open_workers
from .pipeline.update import Execution, updating
from .pipeline.upkeep.repair import is_result, rescue_tasks, return_tasks
from .pipeline.upkeep.rescue_job import RescueTask, content_name, rescue_file
from .storage.backups import was_published
from .storage.catalog import CATALOG, Connection, require_warehouse
from .storage.checksums import all_noted
from .storage.damage import Damage, altered, among, listed_files, missing_or_short, set_aside_paths
from .storage.draft import LOCK
from .storage.locks import holding
from .storage.migrations import migrate
from .storage.restoring import CatalogState, examine_catalog, restore_catalog
from .storage.review_folder import folder_fault
from .user.reviews import altered_reviews


@dataclass(frozen=True)
class Findings:
    files: int  # that the catalog lists
    damage: Damage  # to them, the catalog and its backup
    to_load_again: list[str]  # the raw files whose stored copies can't be saved
    awaited: list[str]  # files that an earlier repair found missing or damaged, and still are
    returned: list[str]  # such files that are back
    altered_reviews: list[str]
    review_folder: str | None  # why it can't be read
    links: list[str]  # folders that are links, which a backup has to follow
    unlisted: list[str]  # files under `data/` that the catalog does not know
    unverified: int  # files of results from before checksums
    failures: tuple[str, ...] = ()  # of the repair
    set_aside: Path | None = None  # the catalog that the repair replaced


def check(warehouse: Path, execution: Execution) -> Findings:
    """Writes nothing to the warehouse, and takes no lock."""
    root = warehouse.resolve()
    if not was_published(root):
        require_warehouse(root)
    with _manifest(root) as (db, catalog):
        files = listed_files(db)
        unvouched = {path for path, recorded in files.items() if recorded is None}
        damage = missing_or_short(root, files)
        damage |= altered(root, among(files, files.keys() - unvouched), execution.on_progress)
        doubtful = rescue_tasks(db, root, unvouched | damage.keys(), dry_run=True)
        lost = {task.path: names for task, names in _beyond_rescue(doubtful, execution) if names}
        returned = {
            task.path: saved
            for task, names in _beyond_rescue(return_tasks(db, root, dry_run=True), execution)
            if (saved := {*map(content_name, task.contents)} - {*names})
        }
        fault = folder_fault(root)
        return Findings(
            files=len(files),
            damage=dict.fromkeys(lost, "has changed") | damage | catalog.damage,
            to_load_again=_raw_files(db, chain(*lost.values()), chain(*returned.values())),
            awaited=sorted(set_aside_paths(db) - returned.keys()),
            returned=sorted(returned),
            altered_reviews=[] if fault else altered_reviews(root),
            review_folder=fault,
            links=_links(root),
            unlisted=_unlisted(db, root, set(files)),
            unverified=sum(map(is_result, unvouched)),
        )


def repair(warehouse: Path, execution: Execution, found: Findings) -> Findings:
    """Heal the damage that `check` found, and give what is left."""
    root = warehouse.resolve()
    with holding(root / LOCK, execution.on_wait):
        set_aside = restore_catalog(root)
    # A load may have run since the check.
    with updating(root, execution, {}) as update:
        files = update.run.draft.published_files
        update.repair.mend(altered(root, among(files, found.damage.keys() & files.keys())))
        update.finish()
    with _manifest(root) as (db, catalog):
        files = listed_files(db)
        return replace(
            found,
            files=len(files),
            damage=missing_or_short(root, files) | catalog.damage,
            to_load_again=_raw_files(db),
            awaited=sorted(set_aside_paths(db)),
            returned=[],
            unlisted=_unlisted(db, root, set(files)),
            unverified=0,
            failures=failure_lines(db),
            set_aside=set_aside,
        )


@contextmanager
def _manifest(root: Path) -> Iterator[tuple[Connection, CatalogState]]:
    """A copy of the catalog, or of its backup if that is better, in today's format."""
    with TemporaryDirectory(prefix="ionograd-") as folder:
        catalog = examine_catalog(root, Path(folder, CATALOG))
        with duckdb.connect(Path(folder, CATALOG)) as db:
            migrate(db)
            yield db, catalog


def _beyond_rescue(
    tasks: list[RescueTask], execution: Execution
) -> list[tuple[RescueTask, list[str]]]:
    """Each file with its pieces, or its product, that can't be saved."""
    results = []
    with closing(open_workers(execution.cores, None)) as workers:
        for result in workers.run(rescue_file, tasks):
            results.append(result)
            execution.on_progress("Verifying observations", len(results), len(tasks))
    return results


def _raw_files(db: Connection, lost: Iterable[str] = (), returned: Iterable[str] = ()) -> list[str]:
    """Those that count, and brought pieces or products that are lost or still missing."""
    rows = db.execute(
        """with sound as (
            (select piece from store.pieces union select product from store.products
                except select unnest($1::varchar[]))
            union select unnest($2::varchar[])
        )
        select distinct path from (
            select path, unnest(pieces || products) as name from store.inputs
            where replaced_by is null
        ) where name not in (from sound) order by path""",
        [list(lost), list(returned)],
    )
    return [path for (path,) in rows.fetchall()]


def _links(root: Path) -> list[str]:
    folders = (root / "data", *root.glob("data/*"), root / "user", *root.glob("user/*"))
    return sorted(path.relative_to(root).as_posix() for path in folders if path.is_symlink())


def _unlisted(db: Connection, root: Path, listed: set[str]) -> list[str]:
    found = {path.relative_to(root).as_posix() for path in (root / "data").rglob("*.parquet")}
    retired = {path for (path,) in db.execute("select path from store.retired").fetchall()}
    return sorted(found - listed - retired - set_aside_paths(db) - all_noted(root).keys())
