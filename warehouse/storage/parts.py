"""The manifest of units, and of the parts that hold them."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

from .draft import Draft
from .layers import Layer, Unit, checking_layer, part_path


class Stored(NamedTuple):
    hash: str
    part: str


def stored_units(
    draft: Draft, layer: Layer, days: Iterable[date] | None = None
) -> dict[Unit, Stored]:
    units = "select station, day, tag, hash, part from store.units where layer = ?"
    if days is None:
        rows = draft.db.execute(units, [layer.name])
    else:
        of_days = f"{units} and day in (select unnest(?::date[]))"
        rows = draft.db.execute(of_days, [layer.name, list(days)])
    return {Unit(*row[:3]): Stored(*row[3:]) for row in rows.fetchall()}


def published_units(draft: Draft, layer: Layer, days: Iterable[date]) -> dict[Unit, Stored]:
    """The stored units, less those that are withheld."""
    withheld = draft.db.execute(
        "select station, day, tag from store.withheld where layer = ?", [checking_layer(layer)]
    )
    hidden = {Unit(*row) for row in withheld.fetchall()}
    return {u: at for u, at in stored_units(draft, layer, days).items() if u not in hidden}


def _keys(layer: Layer, units: Iterable[Unit]) -> list[dict[str, Any]]:
    return [{"layer": layer.name, **unit._asdict()} for unit in units]


def drop_units(draft: Draft, layer: Layer, units: Iterable[Unit]) -> None:
    keys = _keys(layer, units)
    draft.delete("units", keys)
    draft.changed |= bool(keys)


def point_units(draft: Draft, layer: Layer, units: Mapping[Unit, Stored]) -> None:
    drop_units(draft, layer, units)
    keys = _keys(layer, units)
    draft.insert(
        "units", [key | at._asdict() for key, at in zip(keys, units.values(), strict=True)]
    )


def add_part_files(draft: Draft, layer: Layer, files: Sequence[Mapping[str, Any]]) -> None:
    """Files have relation, station, year, part, units_written and path."""
    draft.delete("part_files", [{"path": file["path"]} for file in files])
    draft.insert("part_files", [{"layer": layer.name, **file} for file in files])


def add_solved_units(draft: Draft, layer: Layer, units: Mapping[Unit, Stored]) -> None:
    """Record units that a job wrote to files of their own."""
    point_units(draft, layer, units)
    files = [
        part_file(relation, unit.station, unit.day.year, at.part, 1)
        for unit, at in units.items()
        for relation in layer.relations
    ]
    add_part_files(draft, layer, files)


def drop_unused_parts(draft: Draft) -> None:
    draft.db.execute(
        """delete from store.part_files where (layer, station, year, part) not in (
            select (layer, station, year(day)::integer, part) from store.units)"""
    )


def part_file(relation: str, station: str, year: int, part: str, units: int) -> dict[str, Any]:
    return {
        "relation": relation,
        "station": station,
        "year": year,
        "part": part,
        "units_written": units,
        "path": part_path(relation, station, year, part),
    }
