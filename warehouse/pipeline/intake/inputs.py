"""Finding the input files, reading the new ones and entering them in the manifest."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any

import polars as pl

from ....ingest.observations.georinex_datasets import read_dataset
from ...storage.catalog import CATALOG, records, scalar
from ...storage.damage import LOST_INPUTS
from ...storage.draft import DRAFT, Draft
from ...storage.layers import OBSERVED, READER_VERSION, Unit, digest
from ...storage.parts import Stored, add_solved_units
from ...user.stations import StationRule
from ..running.failures import Failure
from ..running.run import Run
from .read_job import Reading, ReadTask, read_file, store_member
from .versions import settle_versions

_VERSION_LENGTH = 12

# Whether an input's recipe does for the recipe $1. Reading it again for fewer systems would only
# lose observations.
RECIPE_SERVES = """(split_part(recipe, ':', 1) = split_part($1, ':', 1) and list_has_all(
    split(split_part(recipe, ':', 2), ''), split(split_part($1, ':', 2), '')))"""
_LATEST_INPUTS = """(
    from store.inputs qualify version = arg_max(version, serial) over (partition by path)
)"""
# By path and size, the systems that a file was read for, or holds.
_SYSTEMS_READ = """
    with given as (from store.inputs where path in (select unnest($1::varchar[])))
    select (path, size_bytes), string_agg(distinct systems, '') from (
        select path, size_bytes, split_part(recipe, ':', 2) as systems from given union all
        select path, size_bytes, unnest(spans).system
        from (select path, size_bytes, unnest(pieces) as piece from given)
        join store.pieces using (piece)
    ) group by all
"""


@dataclass(frozen=True)
class InputFile:
    path: Path
    named: bool  # given outright, and not just found in a folder
    size_bytes: int = -1
    modified_ns: int = -1

    @property
    def text(self) -> str:
        return path_text(self.path)


def path_text(path: Path | str) -> str:
    """A path as valid text: old archives have names in Latin-1."""
    return os.fsencode(path).decode("utf-8", "backslashreplace")


def absolute(path: Path) -> Path:
    """Links are not resolved: a link's own name may hold the station's code."""
    return Path(os.path.abspath(path))  # noqa: PTH100


def find_files(paths: Iterable[Path]) -> list[InputFile]:
    """Every file under the paths, once each, in a fixed order."""
    found: dict[Path, bool] = {}
    for path in paths:
        path = absolute(path)
        if path.is_dir():
            found = dict.fromkeys(_walk(path), False) | found
        else:
            found[path] = True
    return [_described(path, found[path]) for path in sorted(found)]


def _walk(folder: Path) -> Iterator[Path]:
    seen: set[Path] = set()
    unreadable: list[OSError] = []
    for parent, folders, names in os.walk(folder, onerror=unreadable.append, followlinks=True):
        real = Path(parent).resolve()
        if real in seen or {CATALOG, DRAFT} & set(names):
            folders.clear()
            continue
        seen.add(real)
        folders.sort()
        # Reading a pipe or a device would never end. A broken link is reported.
        paths = (Path(parent, name) for name in names)
        yield from (path for path in paths if path.is_file() or not path.exists())
    yield from (Path(error.filename) for error in unreadable)


def _described(path: Path, named: bool) -> InputFile:
    try:
        status = path.stat()
    except OSError:
        return InputFile(path, named)
    return InputFile(path, named, status.st_size, status.st_mtime_ns)


def reading_recipe(systems: str, rules: tuple[StationRule, ...]) -> str:
    """All that decides what is kept of a file: a hash, and the systems."""
    picking = [asdict(rule) for rule in rules if rule.picks_files]
    return f"{digest(READER_VERSION, picking)}:{systems}"


def unread(
    run: Run, sources: Sequence[InputFile], reader: str, rules: tuple[StationRule, ...]
) -> dict[ReadTask, InputFile]:
    """A task for each file that is new, changed, refused or lost, or is now named outright."""
    recipe = reading_recipe(run.settings.systems, rules)
    rows = run.draft.db.execute(
        f"""select path, arg_max((sha256, size_bytes, modified_ns), serial) from {_LATEST_INPUTS}
        where {RECIPE_SERVES}
        group by path having not bool_or(
            outcome = 'refused' or serial in (select serial from {LOST_INPUTS})
            or (outcome = 'foreign' and member = '' and path in (select unnest($2::varchar[]))))""",
        [recipe, [source.text for source in sources if source.named]],
    )
    known = dict(rows.fetchall())
    due = [
        source
        for source in sources
        if known.get(source.text, (None,))[1:] != (source.size_bytes, source.modified_ns)
    ]
    systems_read = dict(run.draft.db.execute(_SYSTEMS_READ, [[s.text for s in due]]).fetchall())
    tasks = {}
    for source in due:
        # A file that is read again keeps the systems that it had.
        earlier = systems_read.get((source.text, source.size_bytes)) or ""
        systems = "".join(sorted({*run.settings.systems, *earlier}))
        (sha256, *_), recipe = known.get(source.text, (None,)), reading_recipe(systems, rules)
        tasks[ReadTask(run.draft.root, source.path, systems, reader, rules, recipe, sha256)] = (
            source
        )
    return tasks


def read_files(run: Run, tasks: dict[ReadTask, InputFile]) -> Iterator[dict[str, Any]]:
    """An input record for each member of each file that turned out to be new."""
    # The largest first, so that no worker is left alone with one at the end.
    order = sorted(tasks, key=lambda task: -tasks[task].size_bytes)
    touched = []
    for task, result in run.attempts("Reading files", read_file, order):
        source = tasks[task]
        sha256, readings = (None, [_unread(result)]) if isinstance(result, Failure) else result
        if readings is None:
            touched.append((source.text, sha256, source.modified_ns))
        for reading in readings or []:
            if reading.outcome == "foreign" and source.named and not reading.member:
                reading = replace(reading, outcome="refused")
            yield input_record(source, sha256, task.recipe, reading)
    if touched:
        _restamp(run.draft, touched)


def _unread(failure: Failure) -> Reading:
    """A refused file is tried again whenever it is given."""
    where = [line.strip() for line in failure.traceback.splitlines() if line.startswith("  File")]
    reason = f"Reading it failed ({failure.error}; {where[-1]}). Please report this, with the file."
    return Reading("", "unknown", "refused", reason)


def _restamp(draft: Draft, touched: list[tuple[str, str, int]]) -> None:
    """Note the new times of files that are otherwise the same, or each load would hash them."""
    draft.changed = True
    with draft.given(pl.DataFrame(touched, ["path", "sha256", "modified_ns"], orient="row")):
        draft.db.execute(
            """update store.inputs set modified_ns = given.modified_ns from given
            where inputs.path = given.path and inputs.sha256 = given.sha256"""
        )


def read_datasets(
    run: Run, datasets: Sequence[Any], rules: tuple[StationRule, ...]
) -> list[dict[str, Any]]:
    """An input record for each georinex dataset, under a name made from its content."""
    inputs = []
    for dataset in datasets:
        path = Path(str(dataset.attrs.get("filename", "unnamed")))
        task = ReadTask(run.draft.root, path, run.settings.systems, "georinex", rules, "", None)
        reading = store_member(task, read_dataset(dataset, systems=task.systems))
        name = digest(reading.pieces, reading.products)
        source = InputFile(Path(f"dataset:{name[:8]}:{path.name}"), named=True)
        inputs.append(input_record(source, None, "", reading))
    return inputs


def input_record(
    source: InputFile, sha256: str | None, recipe: str, reading: Reading
) -> dict[str, Any]:
    stations = [piece["station"] for piece in reading.pieces]
    return asdict(reading) | {
        "member": path_text(reading.member),
        "reason": reading.reason and path_text(reading.reason),
        "path": source.text,
        "sha256": sha256,
        "size_bytes": source.size_bytes,
        "modified_ns": source.modified_ns,
        "recipe": recipe,
        "station": stations[0] if stations else None,
    }


def enter_inputs(run: Run, inputs: Sequence[dict[str, Any]]) -> set[str]:
    """Add input records and their contents. Gives the paths that had something new."""
    draft = run.draft
    inputs = _news(draft, sorted(inputs, key=lambda row: (row["path"], row["member"])))
    if not inputs:
        return set()
    draft.changed = True
    paths = {row["path"] for row in inputs}
    draft.db.execute(
        """delete from store.inputs
        where path in (select unnest(?::varchar[])) and len(pieces) + len(products) = 0""",
        [list(paths)],
    )
    first = scalar(draft.db, "select coalesce(max(serial), 0) + 1 from store.inputs")
    # A version is named after the path's one before it, so that other files' order has no say.
    before = dict(
        draft.db.execute(
            """select path, arg_max(version, serial) from store.inputs
            where path in (select unnest(?::varchar[])) group by path""",
            [list(paths)],
        ).fetchall()
    )
    now = datetime.now(UTC).replace(tzinfo=None, microsecond=0)
    draft.insert(
        "inputs",
        [
            row
            | {
                "serial": serial,
                "pieces": sorted({piece["piece"] for piece in row["pieces"]}),
                "products": sorted({product["product"] for product in row["products"]}),
                "loaded_at": now,
                "version": _version(row, before.get(row["path"])),
            }
            for serial, row in enumerate(inputs, first)
        ],
    )
    _enter_contents(draft, "products", "product", inputs)
    pieces = _enter_contents(draft, "pieces", "piece", inputs)
    units = {Unit(p["station"], date.fromisoformat(p["day"]), p["piece"]) for p in pieces}
    add_solved_units(draft, OBSERVED, {unit: Stored(unit.tag, unit.tag) for unit in units})
    settle_versions(run, first)
    return paths


def _version(row: dict[str, Any], previous: str | None) -> str:
    return digest(row["path"], row["sha256"], previous)[:_VERSION_LENGTH]


def _news(draft: Draft, inputs: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Leave out files that were tried again and fared just as before."""
    key = ("member", "sha256", "recipe", "outcome", "reason")
    query = f"""select path, {", ".join(key)} from {_LATEST_INPUTS}
        where path in (select path from store.inputs where outcome != 'read' or sha256 is null)
        and serial not in (select serial from {LOST_INPUTS})"""
    before = {tuple(row.values()) for row in records(draft.db, query)}
    changed = {row["path"] for row in inputs if (row["path"], *map(row.get, key)) not in before}
    return [row for row in inputs if row["path"] in changed]


def _enter_contents(
    draft: Draft, table: str, key: str, inputs: Sequence[dict[str, Any]]
) -> list[dict[str, Any]]:
    found = {item[key]: item for row in inputs for item in row[table]}
    known = draft.db.execute(
        f"select {key} from store.{table} where {key} in (select unnest(?::varchar[]))",
        [list(found)],
    )
    for (name,) in known.fetchall():
        del found[name]
    draft.insert(table, list(found.values()))
    draft.delete(f"missing_{table}", [{key: name} for name in found])
    return list(found.values())
