"""What becomes of damaged files: results are computed again, and observations saved or set aside.

What is set aside stays listed as missing, and every command takes it back once its file is sound.
"""

import logging
from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import UTC, date, datetime
from pathlib import Path

from ...storage.catalog import Connection, records, run_check
from ...storage.damage import Damage, in_a_sentence, missing_or_short, refuse_damage
from ...storage.draft import Draft
from ...storage.layers import OBSERVED, Unit, product_path
from ...storage.parts import Stored, add_solved_units, drop_unused_parts
from ..running.run import Run
from .rescue_job import RescueTask, Row, content_name, rescue_file

_NAMES = "(select unnest($1::varchar[]))"
_UNITS_IN_FILES = f"""(
    select units.*, files.path from store.units join store.part_files as files
    on (units.layer, units.station, year(day), units.part)
        = (files.layer, files.station, files.year, files.part)
    where files.path in {_NAMES}
)"""


class Repair:
    """The damage that one command knows of.

    It starts from a look for missing and short files, and by verifying those that have no checksum
    yet. That is how a warehouse of format 1 gets its checksums.
    """

    def __init__(self, run: Run) -> None:
        self._run, draft = run, run.draft
        unvouched = {path for path, recorded in draft.published_files.items() if not recorded}
        damage = missing_or_short(draft.root, draft.published_files)
        self.days = _drop_results(draft, unvouched | damage.keys())  # to be computed again
        self._of_results = {path: fault for path, fault in damage.items() if is_result(path)}
        self._of_inputs = _rescue(run, unvouched) | {
            path: fault for path, fault in damage.items() if not is_result(path)
        }
        _take_back(run)

    def expect_again(self, raw_files: Collection[str]) -> None:
        """Raw files that are given again take the place of their damaged copies."""
        _set_aside(self._run.draft, self._of_inputs, raw_files)

    def mend(self, paths: Collection[str]) -> None:
        """Have these damaged files computed again, or keep what can be saved of them."""
        draft = self._run.draft
        self.days |= _drop_results(draft, paths)
        _set_aside(draft, _rescue(self._run, {*paths, *self._of_inputs}))
        self._of_results, self._of_inputs, draft.changed = {}, {}, True

    def keep(self, kept: Collection[str]) -> None:
        """Given the files that were left as they were. The others are damaged no longer."""
        self._of_inputs = {path: fault for path, fault in self._of_inputs.items() if path in kept}

    def report(self) -> None:
        """At the end of a command."""
        root = self._run.draft.root
        if self._of_results:
            said = in_a_sentence(self._of_results), "The results were computed again."
            logging.getLogger("ionograd").warning(" ".join([*said, run_check(root)]))
        refuse_damage(root, self._of_inputs, "All else is done.")


def is_result(path: str) -> bool:
    """Whether the file can be computed again from the others."""
    return not path.startswith(("data/observations/", "data/products/"))


def _drop_results(draft: Draft, paths: Iterable[str]) -> set[date]:
    """Make the units in these files of results pending, and give their days."""
    if not (results := [path for path in paths if is_result(path)]):
        return set()
    dropped = draft.db.execute(
        f"""delete from store.units where (layer, station, day, tag) in (
            select (layer, station, day, tag) from {_UNITS_IN_FILES}) returning day""",
        [results],
    ).fetchall()
    drop_unused_parts(draft)
    return {day for (day,) in dropped}


def _contents_of(db: Connection, paths: Collection[str]) -> dict[str, list[Row]]:
    """The live pieces, or the product, in each of these files that has any."""
    if not paths:
        return {}
    contents = defaultdict(list)
    pieces = f"""select pieces.* exclude (spans), units.path from store.pieces
        join {_UNITS_IN_FILES} as units on layer = $2 and tag = piece order by pieces.day, piece"""
    for piece in records(db, pieces, list(paths), OBSERVED.name):
        contents[piece["path"]].append(piece)
    for product in records(db, "select product, contents, simulated from store.products"):
        if product_path(product["product"]) in paths:
            contents[product_path(product["product"])].append(product)
    return contents


def rescue_tasks(
    db: Connection, root: Path, paths: Collection[str], *, dry_run: bool
) -> list[RescueTask]:
    return [RescueTask(root, path, rows, dry_run) for path, rows in _contents_of(db, paths).items()]


def _rescue(run: Run, paths: Collection[str]) -> Damage:
    """Write anew whatever these files of observations and products still hold unchanged.

    Gives the files that hold anything else.
    """
    draft, saved, left = run.draft, {}, {}
    tasks = rescue_tasks(draft.db, draft.root, paths, dry_run=False)
    for task, lost in run.jobs("Verifying observations", rescue_file, tasks):
        saved |= _saved_units(task, lost)
        if lost:
            left[task.path] = "has changed"
        draft.changed |= len(lost) < len(task.contents)
    add_solved_units(draft, OBSERVED, saved)
    return left


def _saved_units(task: RescueTask, lost: Collection[str]) -> dict[Unit, Stored]:
    pieces = (row for row in task.contents if "piece" in row and row["piece"] not in lost)
    units = (Unit(row["station"], row["day"], row["piece"]) for row in pieces)
    return {unit: Stored(unit.tag, unit.tag) for unit in units}


def _set_aside(draft: Draft, paths: Collection[str], inputs: Collection[str] | None = None) -> None:
    """List as missing what these files hold, or the part of it that came from these inputs.

    The inputs keep their records, and are read again when they are next given.
    """
    contents = _contents_of(draft.db, paths)
    path_of = {content_name(row): path for path, rows in contents.items() for row in rows}
    if path_of and inputs is not None:
        brought = f"select unnest(pieces || products) from store.inputs where path in {_NAMES}"
        names = {name for (name,) in draft.db.execute(brought, [list(inputs)]).fetchall()}
        path_of = {name: path for name, path in path_of.items() if name in names}
    if not path_of:
        return
    draft.changed = True
    with draft.given([{"name": name, "path": path} for name, path in path_of.items()]):
        for key in ("piece", "product"):
            draft.db.execute(
                f"""insert into store.missing_{key}s by name
                select * exclude (name) from store.{key}s join given on name = {key};
                delete from store.{key}s where {key} in (select name from given)"""
            )


def return_tasks(db: Connection, root: Path, *, dry_run: bool) -> list[RescueTask]:
    """For the files that were set aside, and are there. They may still be damaged."""
    contents = defaultdict(list)
    for table in ("missing_pieces", "missing_products"):
        for row in records(db, f"from store.{table} order by 1"):
            contents[row["path"]].append(row)
    there = (path for path in contents if (root / path).exists())
    return [RescueTask(root, path, contents[path], dry_run) for path in there]


def _take_back(run: Run) -> None:
    draft, names, saved, emptied = run.draft, [], {}, []
    tasks = return_tasks(draft.db, draft.root, dry_run=False)
    for task, lost in run.jobs("Verifying observations", rescue_file, tasks):
        names += [name for name in map(content_name, task.contents) if name not in lost]
        saved |= _saved_units(task, lost)
        emptied += [] if lost else [task.path]
    if not names:
        return
    draft.changed = True
    for key in ("piece", "product"):
        back = f"from store.missing_{key}s where {key} in {_NAMES}"
        draft.db.execute(
            f"insert into store.{key}s by name select * exclude (path) {back}", [names]
        )
        draft.db.execute(f"delete {back}", [names])
    add_solved_units(draft, OBSERVED, saved)
    # The pieces of a merged file now have files of their own. One that is in use is never retired.
    now = datetime.now(UTC).replace(tzinfo=None)
    draft.insert("retired", [{"path": path, "retired_at": now} for path in emptied])
