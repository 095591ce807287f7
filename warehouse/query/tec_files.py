"""Writing stations' TEC as netCDF, GPS-TEC's .Cmn, Parquet or CSV, in bounded memory."""

import shutil
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from ..storage.disk import replacing
from .choice import Attributes, Choice
from .tec_extract import tec_batches, tec_meanings

_UNITS = {
    "latitude_deg": "degrees_north",
    "longitude_deg": "degrees_east",
    "_deg": "degree",
    "_tecu": "TECU",
    "_h": "h",
}
_UNIX_EPOCH_MJD = 40_587
_CMN_UNKNOWN = -99


@dataclass(frozen=True)
class Contents:
    attributes: Attributes
    columns: Mapping[str, Mapping[str, str]]  # each with its long_name, and units if it has any
    batches: Iterable[pl.DataFrame]


class Written(NamedTuple):
    title: str
    rows: int
    poorly_levelled: int
    cautions: list[str]
    cautions_path: Path | None  # where they went, if the format has no place for them


def export_tec(choice: Choice, path: Path) -> Written:
    """The ending chooses the format. The file appears only once it is whole."""
    form, counts = FORMATS[path.suffix.lower()], Counter[str]()

    def counted(batches: Iterable[pl.DataFrame]) -> Iterator[pl.DataFrame]:
        for rows in batches:
            counts.update(rows=rows.height, poor=int((~rows["well_levelled"]).sum()))
            yield rows

    batches = counted(tec_batches(choice))
    first = next(batches)
    columns = {name: _described(name, text) for name, text in tec_meanings(choice.db).items()}
    attributes = choice.provenance("TEC")
    with replacing(path) as scratch:
        form.write(Contents(attributes, columns, chain([first], batches)), scratch)
    cautions = choice.cautions()
    beside = None if form.holds_attributes else _write_beside(path, cautions)
    return Written(str(attributes["title"]), counts["rows"], counts["poor"], cautions, beside)


def _described(column: str, meaning: str) -> dict[str, str]:
    units = next((unit for ending, unit in _UNITS.items() if column.endswith(ending)), None)
    return {"long_name": meaning} | ({"units": units} if units else {})


def _write_beside(path: Path, cautions: list[str]) -> Path | None:
    beside = path.with_name(f"{path.name}.cautions.txt")
    if not cautions:
        beside.unlink(missing_ok=True)  # those of an earlier export no longer hold
        return None
    beside.write_text("\n".join([*cautions, ""]), encoding="utf-8")
    return beside


def _write_csv(contents: Contents, path: Path) -> None:
    """The only text is codes of letters and digits, so no cell can be taken for a formula."""
    with path.open("wb") as file:
        for number, rows in enumerate(contents.batches):
            rows.write_csv(file, include_header=number == 0, datetime_format="%F %T")


def _write_parquet(contents: Contents, path: Path) -> None:
    tables = (rows.to_arrow(compat_level=pl.CompatLevel.oldest()) for rows in contents.batches)
    first = next(tables)
    schema = pa.schema(
        [field.with_metadata(dict(contents.columns[field.name])) for field in first.schema],
        {name: str(value) for name, value in contents.attributes.items()},
    )
    with path.open("wb") as file, pq.ParquetWriter(file, schema, compression="zstd") as writer:
        for table in chain([first], tables):
            writer.write_table(table)


def _write_cmn(contents: Contents, path: Path) -> None:
    """Rows go by satellite, so each satellite's are gathered in a scratch file of their own."""
    with TemporaryDirectory(prefix=".", dir=path.parent) as folder, path.open("wb") as file:
        for rows in contents.batches:
            for (satellite,), own in rows.partition_by("satellite", as_dict=True).items():
                with Path(folder, str(satellite)).open("ab") as gathered:
                    _cmn_rows(own).write_csv(
                        gathered, include_header=False, separator="\t", line_terminator="\r\n"
                    )
        file.write(_cmn_header(contents.attributes).encode())
        for part in sorted(Path(folder).iterdir()):
            with part.open("rb") as gathered:
                shutil.copyfileobj(gathered, file)


def _cmn_header(about: Attributes) -> str:
    """Readers count on the doubled carriage returns that GPS-TEC writes."""
    source = f"{about['title']}, from {about['source']}; system {about['systems']}; GPS time"
    cautions = "; see the .cautions.txt file" if about["cautions"] else ""
    latitude_deg, longitude_deg, height_m = (
        float(str(about[f"station_{name}"]))
        for name in ("latitude_deg", "longitude_deg", "height_m")
    )
    return (
        f'{about["station"]},\t"{source}{cautions}"\r\r\n'
        f"{latitude_deg:.5f}\t{longitude_deg % 360:.5f}\t{height_m:.5f}\r\r\n"
        "MJdatet\tTime\tPRN\tAz\tEle\tLat\tLon\tStec\tVtec\tS4\r\n"
    )


def _cmn_rows(rows: pl.DataFrame) -> pl.DataFrame:
    def fixed(value: pl.Expr, decimals: int) -> pl.Expr:
        return value.fill_null(_CMN_UNKNOWN).round(decimals).cast(pl.Decimal(18, decimals))

    seconds = pl.col("gps_time").dt.epoch("s")
    return rows.select(
        MJdatet=fixed(seconds / 86_400 + _UNIX_EPOCH_MJD, 6),
        Time=fixed(seconds % 86_400 / 3600, 6),
        PRN=pl.col("satellite").str.slice(1).cast(pl.Int32),
        Az=fixed(pl.col("azimuth_deg"), 2),
        Ele=fixed(pl.col("elevation_deg"), 2),
        Lat=fixed(pl.col("ipp_latitude_deg"), 3),
        Lon=fixed(pl.col("ipp_longitude_deg") % 360, 3),
        Stec=fixed(pl.col("stec_tecu"), 2),
        Vtec=fixed(pl.col("vtec_tecu"), 2),
        S4=pl.lit(f"{_CMN_UNKNOWN:.3f}"),
    )


def _write_netcdf(contents: Contents, path: Path) -> None:
    from .netcdf import write_netcdf  # the library takes a while to import

    write_netcdf(path, contents.attributes, contents.columns, contents.batches)


class Format(NamedTuple):
    write: Callable[[Contents, Path], None]
    holds_attributes: bool


FORMATS = {
    ".nc": Format(_write_netcdf, holds_attributes=True),
    ".cmn": Format(_write_cmn, holds_attributes=False),
    ".parquet": Format(_write_parquet, holds_attributes=True),
    ".csv": Format(_write_csv, holds_attributes=False),
}
