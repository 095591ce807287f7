"""Rows of `tec` as CF point data, in netCDF-4's classic model, whose types every reader knows."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import polars as pl
from numpy.typing import NDArray

from ..errors import WarehouseError
from .choice import Attributes

_ROWS = "sample"
_CHUNK_ROWS = 65_536
_CHUNK_CACHE_BYTES = 2**20  # per variable: the library's default would hold hundreds of MB in all

_CONVENTIONS = {"Conventions": "CF-1.8", "featureType": "point"}
_COORDINATES = ("utc_time", "ipp_latitude_deg", "ipp_longitude_deg", "station", "satellite")
_CF_UNITS = {"TECU": "1e16 m-2"}  # UDUNITS knows no TECU
# CF takes any time for UTC, so the two on the GPS clock are no coordinates, and say what they are.
_ON_THE_GPS_CLOCK = {"time_scale": "GPS", "comment": "Not UTC. The time coordinate is utc_time."}
_OF_VARIABLES = {
    "utc_time": {"standard_name": "time", "time_scale": "UTC"},
    "gps_time": _ON_THE_GPS_CLOCK,
    "day": _ON_THE_GPS_CLOCK,
    "ipp_latitude_deg": {"standard_name": "latitude"},
    "ipp_longitude_deg": {"standard_name": "longitude"},
}


def write_netcdf(
    path: Path,
    attributes: Attributes,
    columns: Mapping[str, Mapping[str, str]],
    batches: Iterable[pl.DataFrame],
) -> None:
    """One variable a column, with that column's attributes. A column's texts have one length."""
    try:
        with netCDF4.Dataset(path, "w", format="NETCDF4_CLASSIC") as file:
            file.setncatts(_CONVENTIONS | attributes)
            file.createDimension(_ROWS)
            for rows in batches:
                start = len(file.dimensions[_ROWS])
                for column in rows.get_columns():
                    values, encoding = _encoded(column)
                    if column.name not in file.variables:
                        _define(file, column.name, values, _in_cf(column.name, columns) | encoding)
                    file[column.name][start : start + len(values)] = values
    except RuntimeError as error:
        if not str(error).startswith("NetCDF"):
            raise
        raise WarehouseError(
            f"The file could not be written ({error}). Check that {path.parent} has free space."
        ) from error


def _in_cf(name: str, columns: Mapping[str, Mapping[str, str]]) -> dict[str, str]:
    attributes = {**columns[name], **_OF_VARIABLES.get(name, {})}
    if (units := attributes.get("units")) in _CF_UNITS:
        attributes |= {"units": _CF_UNITS[units], "comment": f"The unit is one {units}."}
    if name not in _COORDINATES:
        attributes["coordinates"] = " ".join(_COORDINATES)
    return attributes


def _encoded(column: pl.Series) -> tuple[NDArray[Any], dict[str, str]]:
    """The values in a classic type, and the attributes by which xarray gives back their own."""
    match column.dtype:
        case pl.Datetime():
            seconds = column.dt.epoch("ms").to_numpy() / 1000
            return seconds, {"units": "seconds since 1970-01-01 00:00:00", "calendar": "standard"}
        case pl.Date():
            days = column.to_physical().to_numpy()
            return days, {"units": "days since 1970-01-01", "calendar": "standard"}
        case pl.Boolean():
            return column.cast(pl.Int8).to_numpy(), {"dtype": "bool"}
        case pl.String():
            letters = np.frombuffer(column.str.join().item().encode(), "S1")
            return letters.reshape(len(column), -1), {"_Encoding": "utf-8"}
    return column.to_numpy(), {}


def _define(
    file: netCDF4.Dataset, name: str, values: NDArray[Any], attributes: dict[str, str]
) -> None:
    widths = [file.createDimension(f"{name}_letters", width).name for width in values.shape[1:]]
    variable = file.createVariable(
        name,
        values.dtype,
        (_ROWS, *widths),
        compression="zlib",
        complevel=1,
        chunksizes=(_CHUNK_ROWS, *values.shape[1:]),
        fill_value=np.nan if values.dtype.kind == "f" else None,
        chunk_cache=_CHUNK_CACHE_BYTES,
    )
    variable.setncatts(attributes)
    variable.set_auto_chartostring(False)
