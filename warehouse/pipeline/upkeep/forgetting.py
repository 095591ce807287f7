"""Taking files, folders, stations or versions out of the manifest."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ...errors import WarehouseError
from ...storage.catalog import Connection, records
from ...storage.draft import Draft
from ..intake.inputs import absolute, path_text

Row = dict[str, Any]

_INPUTS = """(
    select serial, pieces, version, replaced_by, path as file,
        if(member = '', path, path || '!' || member) as path
    from store.inputs
)"""
_PIECES = """(
    select piece, station from store.pieces union select piece, station from store.missing_pieces
)"""


class Forgotten(NamedTuple):
    gone: list[str]
    taken_back: list[str]  # the paths whose earlier content had been replaced by what is gone


def forget_inputs(draft: Draft, names: Sequence[str]) -> Forgotten:
    """A file that also holds other stations keeps those."""
    named = [row for name in names for row in _named(draft.db, name)]
    replaced = "select version, replaced_by from store.inputs where replaced_by is not null"
    successors, forgotten = dict(draft.db.execute(replaced).fetchall()), set()
    for row in named:
        is_kept = "station" in row and _drop_station(draft.db, row["serial"], row["station"])
        if not is_kept:
            draft.delete("inputs", [{"serial": row["serial"]}])
        part = f"{row['station']} in " if is_kept else ""
        part += f"version {row['version']} of " if "version" in row else ""
        forgotten.add(part + row["path"])
    # What is left of a file must not pass for all of it at the next load.
    draft.db.execute(
        "update store.inputs set recipe = null where path in (select unnest(?::varchar[]))",
        [[row["file"] for row in named if "version" not in row]],
    )
    draft.changed = True
    return Forgotten(sorted(forgotten), _take_back(draft.db, successors))


def _take_back(db: Connection, successors: dict[str, str]) -> list[str]:
    """What a forgotten version replaced counts again, unless that was itself replaced."""
    orphaned = "replaced_by is not null and replaced_by not in (select version from store.inputs)"
    taken_back = set()
    while rows := records(db, f"select serial, path, replaced_by from {_INPUTS} where {orphaned}"):
        for row in rows:
            successor = successors.get(row["replaced_by"])
            update = "update store.inputs set replaced_by = ? where serial = ?"
            db.execute(update, [successor, row["serial"]])
            if successor is None:
                taken_back.add(row["path"])
    return sorted(taken_back)


def _drop_station(db: Connection, serial: int, station: str) -> bool:
    """Take one station's pieces from an input, unless they are all that it has."""
    ((others, first),) = db.execute(
        f"""select list(piece order by piece), min(station) from {_PIECES} where station != $2
        and piece in (select unnest(pieces) from store.inputs where serial = $1)""",
        [serial, station],
    ).fetchall()
    if others:
        update = "update store.inputs set pieces = ?, station = ? where serial = ?"
        db.execute(update, [others, first, serial])
    return bool(others)


def _named(db: Connection, name: str) -> list[Row]:
    """The inputs under a path, or else those of a station, a file's name or a version."""
    path, name = path_text(absolute(Path(name))).rstrip("/"), path_text(name)
    rows = name and (
        _under(db, path) or _of_station(db, name) or _called(db, name) or _of_version(db, name)
    )
    if not rows:
        raise WarehouseError(
            f"{name!r} is no loaded file, folder, station or version; the `files` table lists "
            "them. Nothing was forgotten."
        )
    return rows


def _under(db: Connection, path: str) -> list[Row]:
    within = "path = $1 or file = $1 or starts_with(file, $1 || '/')"
    return records(db, f"select serial, path, file from {_INPUTS} where {within}", path)


def _of_station(db: Connection, code: str) -> list[Row]:
    return records(
        db,
        f"""select distinct serial, path, file, station
        from (select *, unnest(pieces) as piece from {_INPUTS}) join {_PIECES} using (piece)
        where station = upper(?)""",
        code,
    )


def _of_version(db: Connection, version: str) -> list[Row]:
    query = f"select serial, path, file, version from {_INPUTS} where version = lower(?)"
    return records(db, query, version)


def _called(db: Connection, name: str) -> list[Row]:
    called = "path = $1 or parse_filename(path) = $1 or parse_filename(file) = $1"
    rows = records(db, f"select serial, path, file from {_INPUTS} where {called}", name)
    files = sorted({row["file"] for row in rows})
    if len(files) > 1:
        raise WarehouseError(
            f"{name} names {len(files)} files, such as {files[0]} and {files[1]}. "
            "Give the whole path. Nothing was forgotten."
        )
    return rows
