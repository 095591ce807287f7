"""`ionograd sql`."""

import json
import math
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from decimal import Decimal
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TextIO

import typer

from ..warehouse.errors import WarehouseError, query_failure
from ..warehouse.query.exports import write_csv
from ..warehouse.storage.disk import replacing
from . import options
from .console import say
from .options import option
from .tables import print_table

if TYPE_CHECKING:
    from ..warehouse.storage.catalog import Connection

_MOST_TABLE_ROWS = 1000
_SCIENTIFIC_ENDINGS = ("nc", "nc4", "netcdf", "cdf", "mat", "h5", "hdf", "hdf5", "cmn")


class Format(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"
    parquet = "parquet"


# `assess` and `replay` have these too.
FormatOption = Annotated[
    Format | None, typer.Option("--format", help="Default: by the ending of -o, or table.")
]
OutputOption = Annotated[
    Path | None, option("FILE", "Write here, not to stdout.", "--output", "-o", dir_okay=False)
]


def sql(
    query: Annotated[str | None, typer.Argument(help="The query. Default: read stdin.")] = None,
    warehouse: options.WarehouseOption = options.DEFAULT_WAREHOUSE,
    file: Annotated[
        Path | None,
        typer.Option("--file", "-f", exists=True, dir_okay=False, help="Read the query from here."),
    ] = None,
    form: FormatOption = None,
    output: OutputOption = None,
) -> None:
    """Run read-only SQL. `show tables` lists what there is."""
    import duckdb

    from ..warehouse.query.pitfalls import warnings_for
    from ..warehouse.storage.catalog import connect

    form = format_for(form, output)
    text = _query_text(query, file)
    with closing(connect(warehouse)) as db:
        try:
            if not db.extract_statements(text):
                raise WarehouseError("The query holds only comments. Add a SELECT.")
            about = _provenance(warehouse, text) if form is Format.parquet else None
            write_result(db, text, form, output, about)
            for warning in warnings_for(db, text):
                say(f"Warning: {warning}")
        except duckdb.Error as error:
            raise WarehouseError(query_failure(error)) from None


def format_for(form: Format | None, output: Path | None) -> Format:
    ending = output.suffix[1:].lower() if output else ""
    if form is None and ending in ("xlsx", "xls", "ods"):
        raise typer.BadParameter("Workbooks aren't written. Name a .csv file, which they open.")
    if form is None and ending == "duckdb":
        raise typer.BadParameter("`ionograd export -o FILE.duckdb` writes a database.")
    if form is None and ending in _SCIENTIFIC_ENDINGS:
        raise typer.BadParameter(
            f"This command writes no .{ending} files. For TEC, `ionograd export --station CODE -o "
            "FILE.nc` writes netCDF, which MATLAB and HDF5 readers open too, and .Cmn. For other "
            "rows, name a .parquet or .csv file."
        )
    form = form or (Format(ending) if ending in list(Format) else Format.table)
    if form is Format.parquet and output is None:
        raise typer.BadParameter("Parquet is not text. Name a file for it with -o.")
    return form


def _provenance(warehouse: Path, query: str) -> dict[str, str]:
    """Of the whole warehouse, since a query may read any of it."""
    import duckdb

    from ..warehouse.query.choice import Choice, all_stations
    from ..warehouse.reading import connect_current

    try:
        with closing(connect_current(warehouse)) as db:
            found = Choice(db, all_stations(db)).provenance("results")
    except duckdb.Error as error:  # the query may be there to save what damage has left
        say(f"Warning: The file gets no provenance. {query_failure(error)}")
        found = {}
    return {name: str(value) for name, value in found.items()} | {"query": query}


def write_result(
    db: "Connection",
    query: str,
    form: Format,
    output: Path | None,
    about: dict[str, str] | None = None,
) -> None:
    """`about` becomes the metadata of a Parquet file."""
    if form is Format.parquet and output is not None:
        _write_parquet(db, query, output, about or {})
    else:
        _write_text(db.execute(query), form, output)


def _query_text(query: str | None, file: Path | None) -> str:
    if query is not None and file is not None:
        raise typer.BadParameter("Give the query or -f, not both.")
    if file is not None:
        query = _decoded(file.read_bytes())
    elif query == "-" or (query is None and not sys.stdin.isatty()):
        query = _decoded(sys.stdin.buffer.read())
    if not query or not query.strip():
        raise typer.BadParameter('Give a query, as in: ionograd sql "show tables"')
    return query


def _decoded(data: bytes) -> str:
    """Editors on Windows save with a byte-order mark, in UTF-16, or in their own code page."""
    try:
        return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


def _write_parquet(db: "Connection", text: str, output: Path, about: dict[str, str]) -> None:
    from ..warehouse.storage.catalog import literal

    result = db.sql(text)
    if result is None:
        raise WarehouseError("That statement gives no rows to write. Use a SELECT.")
    pairs = ", ".join(f"{literal(name)}: {literal(value)}" for name, value in about.items())
    options = "format parquet, compression zstd" + (f", kv_metadata {{{pairs}}}" if about else "")
    with replacing(output) as scratch:
        result.query("written", f"copy written to {literal(str(scratch))} ({options})")


def _write_text(result: "Connection", form: Format, output: Path | None) -> None:
    names = [column[0] for column in result.description or []]
    with opened(output) as file:
        if form is Format.csv:
            write_csv(names, _rows(result), file)
        elif form is Format.json:
            _write_json(names, _rows(result), file)
        else:
            rows = result.fetchall() if output else result.fetchmany(_MOST_TABLE_ROWS + 1)
            shown = rows if output else rows[:_MOST_TABLE_ROWS]
            print_table(names, shown, file)
            if len(shown) < len(rows):
                say(f"These are the first {len(shown):,} rows. For all, use --format csv or -o.")


@contextmanager
def opened(output: Path | None) -> Iterator[TextIO]:
    if output is None:
        yield sys.stdout
    else:
        with replacing(output) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
            yield file


def _rows(result: "Connection") -> Iterator[tuple[Any, ...]]:
    while rows := result.fetchmany(10_000):
        yield from rows


def _write_json(names: list[str], rows: Iterator[tuple[Any, ...]], file: TextIO) -> None:
    if len(set(names)) < len(names):
        raise WarehouseError(
            "Two columns have one name, which JSON can't hold. Rename one with AS."
        )
    file.write("[")
    for number, row in enumerate(rows):
        fields = _plain(dict(zip(names, row, strict=True)))
        file.write(("," if number else "") + "\n" + json.dumps(fields, ensure_ascii=False))
    file.write("\n]\n")


def _plain(value: Any) -> Any:
    match value:
        case dict():
            return {str(key): _plain(item) for key, item in value.items()}
        case list() | tuple():
            return [_plain(item) for item in value]
        case float() | Decimal():
            return float(value) if math.isfinite(value) else None
        case None | int() | str():
            return value
    return value.isoformat() if hasattr(value, "isoformat") else str(value)
