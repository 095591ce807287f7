"""Frames to Parquet and back. Reals are stored as scaled integers, which pack far better."""

from collections.abc import Iterable
from functools import reduce
from operator import add
from pathlib import Path

import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from .checksums import storing
from .layers import Layer, Unit, part_path

ROW_GROUP_ROWS = 245_760
_INT64_DIGITS = 18

# By the end of a column's name. The rest keep RINEX's own 0.001.
_DECIMALS = {
    "latitude_deg": 6,
    "longitude_deg": 6,
    "slant_factor": 6,
    "stec_tecu": 4,
    "difference_tecu": 4,
    "baseline_km": 4,
    "iono_free_noise_m": 4,
    "code_carrier_tecu": 1,
    "azimuth_deg": 2,
    "wide_lane_jump_cycles": 2,
    "wide_lane_sigma_cycles": 2,
}
# Where a step starts is stored as its difference from where it ends, which changes far more slowly.
_LESS = {
    f"start_{name}": name
    for name in ("slant_factor", "elevation_deg", "ipp_latitude_deg", "ipp_longitude_deg")
}
_SQL_TYPES = {
    pl.Boolean: "boolean",
    pl.Int32: "integer",
    pl.Float64: "double",
    pl.String: "varchar",
    pl.Enum: "varchar",
}


def _scaled(column: str) -> tuple[str, int]:
    """The stored name of a real column, and its scale."""
    decimals = next((n for ending, n in _DECIMALS.items() if column.endswith(ending)), 3)
    return f"{column}{'_less_end' if column in _LESS else ''}_e{decimals}", 10**decimals


def _terms(column: str) -> list[str]:
    """The stored columns whose sum is this real one, in its scale."""
    return [_scaled(name)[0] for name in (column, _LESS.get(column)) if name]


def _sql_type(dtype: pl.DataType) -> str:
    if isinstance(dtype, pl.Datetime):
        return "timestamp_ns" if dtype.time_unit == "ns" else "timestamp"
    return _SQL_TYPES[type(dtype)]


def _real_sql(column: str) -> str:
    return f"({' + '.join(_terms(column))}) / {_scaled(column)[1]}"


def stored_columns(layer: Layer, relation: str) -> dict[str, tuple[str, str]]:
    """For each column, the SQL that reads it from a stored file, and its SQL type."""
    keys = {"station": ("station", "varchar"), "day": ("day", "date")}
    if layer.tag:
        keys[layer.tag] = (layer.tag, "varchar")
    return keys | {
        name: (_real_sql(name) if dtype == pl.Float64 else name, _sql_type(dtype))
        for name, dtype in layer.relations[relation].items()
    }


def encode(frame: pl.DataFrame, schema: pl.Schema) -> pl.DataFrame:
    return pl.DataFrame([_encoded(frame, column, dtype) for column, dtype in schema.items()])


def _encoded(frame: pl.DataFrame, column: str, dtype: pl.DataType) -> pl.Series:
    def typed(name: str) -> pl.Series:
        return frame[name] if frame[name].dtype == dtype else frame[name].cast(dtype)

    if dtype != pl.Float64:
        return typed(column)
    name, scale = _scaled(column)
    # In numpy, since a query for each of many short columns costs more than the arithmetic.
    scaled = np.rint(typed(column).to_numpy() * scale)
    if column in _LESS:
        scaled -= np.rint(typed(_LESS[column]).to_numpy() * scale)
    known = np.abs(scaled) < 2.0**63
    with np.errstate(invalid="ignore"):
        buffers = np.packbits(known, bitorder="little"), scaled.astype(np.int64)
    return pl.Series(
        name, pa.Array.from_buffers(pa.int64(), len(known), [*map(pa.py_buffer, buffers)])
    )


def write_unit(
    root: Path, layer: Layer, relation: str, unit: Unit, part: str, encoded: pl.DataFrame
) -> None:
    keys = [pl.lit(unit.day).alias("day")]
    if layer.tag:
        keys.append(pl.lit(unit.tag, pl.Enum([unit.tag])).alias(layer.tag))
    keyed = encoded.with_columns(keys).head(encoded.height)
    pruned_by = [name for name in keyed.columns if name in ("day", "gps_time", layer.tag)]
    path = part_path(relation, unit.station, unit.day.year, part)
    write_table(root, path, keyed.to_arrow(), pruned_by)


def write_table(root: Path, path: str, table: pa.Table, pruned_by: list[str]) -> None:
    write_batches(root, path, table.schema, [table], pruned_by)


def write_batches(
    root: Path,
    path: str,
    schema: pa.Schema,
    batches: Iterable[pa.Table | pa.RecordBatch],
    pruned_by: list[str],
) -> None:
    """With the least and the greatest value of the columns `pruned_by`, for each row group.

    DuckDB's own writer packs differences in longer blocks, which takes a quarter more room.
    """
    counted = [field.name for field in schema if _is_counted(field.type)]
    with (
        storing(root, path) as scratch,
        scratch.open("wb") as file,
        pq.ParquetWriter(
            file,
            schema,
            compression="zstd",
            use_dictionary=[name for name in schema.names if name not in counted],  # pyright: ignore[reportArgumentType]
            column_encoding=dict.fromkeys(counted, "DELTA_BINARY_PACKED"),
            write_statistics=pruned_by,  # pyright: ignore[reportArgumentType]
            store_decimal_as_integer=True,
            store_schema=False,
        ) as writer,
    ):
        for batch in batches:
            writer.write(batch, ROW_GROUP_ROWS)


def _is_counted(dtype: pa.DataType) -> bool:
    """Whether Parquet holds it as an integer."""
    if pa.types.is_decimal(dtype):
        return dtype.precision <= _INT64_DIGITS
    return pa.types.is_integer(dtype) or pa.types.is_timestamp(dtype) or pa.types.is_date(dtype)


def scan_unit(
    root: Path,
    layer: Layer,
    relation: str,
    unit: Unit,
    part: str,
    columns: Iterable[str] | None = None,
) -> pl.LazyFrame:
    """One unit's rows, from its own file or from a compacted one."""
    schema = layer.relations[relation]

    def read(column: str) -> pl.Expr:
        if schema[column] != pl.Float64:
            return pl.col(column).cast(schema[column])
        return (reduce(add, map(pl.col, _terms(column))) / _scaled(column)[1]).alias(column)

    path = root / part_path(relation, unit.station, unit.day.year, part)
    rows = pl.scan_parquet(path, glob=False, hive_partitioning=False)
    rows = rows.filter(pl.col("day") == unit.day)
    if layer.tag:
        rows = rows.filter(pl.col(layer.tag) == unit.tag)
    return rows.select(map(read, schema if columns is None else columns))
