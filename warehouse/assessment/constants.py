"""The assessment's constants as users see and override them."""

from collections.abc import Mapping
from dataclasses import asdict, fields, replace
from os import PathLike
from pathlib import Path

import polars as pl

from ...ingest.records import InputError
from ...ingest.tables.typed_tables import known_constants, read_constants
from ...kernels.gbas.constants import Constants
from ..errors import WarehouseError

_RANGES = {field.name: field.metadata["range"] for field in fields(Constants)}
_SUBJECTS = {field.name: field.metadata["basis"].subject for field in fields(Constants)}
_SWITCHES = ("aircraft_class_a", "ephemeris_bound")
# What the standards may say instead, where we could not read them.
_OTHER_READINGS = {"tel_m": 28.0, "aircraft_class_a": 1, "ephemeris_bound": 1}


def overridden(given: str | PathLike[str] | Mapping[str, float] | None) -> Constants:
    if isinstance(given, str | PathLike):
        try:
            return overridden(read_constants(Path(given), _RANGES))
        except (InputError, WarehouseError) as error:
            raise WarehouseError(f"{given}: {error}") from None
    values = dict(given or {})
    for name, value in values.items():
        _check(name, value)
    receivers = values.pop("receivers", Constants.receivers)
    if receivers % 1:
        raise WarehouseError(f"receivers is {receivers:g}. Use 2, 3 or 4.")
    return Constants(receivers=int(receivers), **values)


def _check(name: str, value: object) -> None:
    if name not in _RANGES:
        raise WarehouseError(f"There is no constant {name!r}. {known_constants(name, _RANGES)}")
    low, high = _RANGES[name]
    if not (isinstance(value, int | float) and low <= value <= high):
        raise WarehouseError(f"{name} is {value!r}. Use a number from {low:g} to {high:g}.")
    if name in _SWITCHES and value % 1:
        raise WarehouseError(f"{name} is {value:g}. Use 0 or 1.")


def overrides(constants: Constants) -> dict[str, float]:
    """What `overridden` takes to give these."""
    return {k: value for k, value in asdict(constants).items() if value != getattr(Constants, k)}


def other_readings(constants: Constants) -> list[Constants]:
    """The constants with one unchecked choice changed at a time. The user's own values stay."""
    return [
        replace(constants, **{name: value})
        for name, value in _OTHER_READINGS.items()
        if getattr(constants, name) == getattr(Constants, name)
    ]


def constants_table(constants: Constants) -> pl.DataFrame:
    rows = []
    for field in fields(constants):
        value = getattr(constants, field.name)
        own = "overridden", f"yours, in place of {field.default:g}"
        basis = field.metadata["basis"][:2] if value == field.default else own
        rows.append((field.name, float(value), field.metadata["meaning"], *basis))
    return pl.DataFrame(rows, ["constant", "value", "meaning", "status", "source"], orient="row")


def notice(constants: Constants, simulated: bool) -> str:
    """What every output must say."""
    table = constants_table(constants)
    unchecked = dict.fromkeys(_SUBJECTS[n] for n in table.filter(status="unchecked")["constant"])
    subjects = ", ".join([*unchecked, "parts of the published bounds"])
    own = [f"{name} = {value:g}" for name, value, *_ in table.filter(status="overridden").rows()]
    return (
        f"This is a planning estimate, not a safety case. Unchecked: {subjects}."
        + (f" Overridden: {', '.join(own)}." if own else "")
        + (" The data is simulated." if simulated else "")
    )
