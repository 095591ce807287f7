"""`ionograd export`."""

from contextlib import closing
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..warehouse.settings import SOLVED_SYSTEMS
from ..warehouse.words import counted
from . import options
from .console import say

if TYPE_CHECKING:
    from ..warehouse.query.choice import Choice

_MOST_CAUTIONS = 5


def export(
    output: Annotated[
        Path,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            dir_okay=False,
            help="Its ending chooses the format: .nc, .Cmn, .parquet, .csv or .duckdb.",
        ),
    ],
    station: Annotated[
        list[str] | None,
        typer.Option(metavar="CODE,…", help="Like BRAZ. A .duckdb has all by default."),
    ] = None,
    first_day: Annotated[
        datetime | None, options.day_option("--from", "The first GPS day, like 2013-03-01.")
    ] = None,
    last_day: Annotated[
        datetime | None, options.day_option("--to", "The last day, included.")
    ] = None,
    systems: Annotated[
        str | None, typer.Option(metavar="G,E", help="Default: all, but GPS alone in .Cmn.")
    ] = None,
    warehouse: options.WarehouseOption = options.DEFAULT_WAREHOUSE,
) -> None:
    """Write TEC as netCDF, GPS-TEC's .Cmn, Parquet or CSV, or all tables as one DuckDB file."""
    from ..warehouse.query.choice import Choice
    from ..warehouse.query.tec_files import FORMATS
    from ..warehouse.reading import connect_current

    ending = output.suffix.lower()
    if ending not in (*FORMATS, ".duckdb"):
        raise typer.BadParameter(
            "end it in .nc, .Cmn, .parquet, .csv or .duckdb. MATLAB and HDF5 readers open .nc.",
            param_hint="-o",
        )
    if first_day and last_day and last_day < first_day:
        raise typer.BadParameter(
            f"{last_day:%F} is before --from {first_day:%F}.", param_hint="--to"
        )
    codes, letters = _codes(station, ending), _letters(systems, ending)
    days = first_day.date() if first_day else date.min, last_day.date() if last_day else date.max
    with closing(connect_current(warehouse)) as db:
        choice = Choice(db, codes, *days, letters)
        if ending == ".duckdb":
            _export_database(choice, output)
        else:
            _export_tec(choice, output, has_default_systems=systems is None)


def _export_database(choice: "Choice", output: Path) -> None:
    from ..warehouse.pipeline.compiler import compiled_project
    from ..warehouse.query.choice import all_stations
    from ..warehouse.query.database_file import export_database

    if not choice.stations:
        held = replace(choice, stations=all_stations(choice.db)).held_days()
        choice = replace(choice, stations=tuple(dict.fromkeys(code for code, *_ in held)))
    title = export_database(choice, compiled_project(), output)
    say(f"Wrote the {title} to {output}: {counted(len(choice.held_days()), 'station-day')}.")
    _say_cautions(choice.cautions(), "the table `provenance`")


def _export_tec(choice: "Choice", output: Path, has_default_systems: bool) -> None:
    from ..warehouse.query.tec_files import export_tec

    written, held, letters = export_tec(choice, output), choice.held_systems(), choice.systems
    is_cmn = output.suffix.lower() == ".cmn"
    say(f"Wrote {counted(written.rows, 'row')} of {written.title} to {output}.")
    if lacking := [letter for letter in letters or "" if letter not in held]:
        say(f"There is no TEC of system {','.join(lacking)} on these days.")
    if is_cmn and has_default_systems and held != letters:
        say(f"A .Cmn holds one system, and this is GPS. --systems chooses among {','.join(held)}.")
    if written.poorly_levelled:
        mark = "A .Cmn can't mark them; the other formats do" if is_cmn else "See well_levelled"
        say(
            f"The level of {counted(written.poorly_levelled, 'row')} is not good to 3 TECU. {mark}."
        )
    _say_cautions(written.cautions, written.cautions_path or "the file's attribute `cautions`")


def _codes(typed: list[str] | None, ending: str) -> tuple[str, ...]:
    codes = tuple(sorted({_code(name) for name in options.words_in(typed or [])}))
    if not codes and (typed is not None or ending != ".duckdb"):
        raise typer.BadParameter("name a station, like BRAZ.", param_hint="--station")
    if ending == ".cmn" and len(codes) > 1:
        raise typer.BadParameter(
            "a .Cmn holds one station. Write a file for each, or use another format.",
            param_hint="--station",
        )
    return codes


def _code(typed: str) -> str:
    """A long name, like BRAZ00BRA, stands for its code."""
    name = typed.strip().upper()
    return name[:4] if len(name) == 9 and name[4:6].isdigit() else name


def _letters(typed: str | None, ending: str) -> str | None:
    is_cmn = ending == ".cmn"
    if typed is None:
        return "G" if is_cmn else None
    letters = None if typed.lower() == "all" else "".join(sorted(set(typed.upper()) - set(", ")))
    if letters is not None and not (letters and set(letters) <= set(SOLVED_SYSTEMS)):
        raise typer.BadParameter(
            "use G (GPS), R (GLONASS), E (Galileo), C (BeiDou) or J (QZSS), as in G,E.",
            param_hint="--systems",
        )
    if ending == ".duckdb" and letters:
        raise typer.BadParameter(
            "a .duckdb holds every system, since tables like `nights` rest on all. Leave it out.",
            param_hint="--systems",
        )
    if is_cmn and len(letters or SOLVED_SYSTEMS) > 1:
        raise typer.BadParameter(
            "a .Cmn knows satellites by number alone, so it holds one system. Write a file for "
            "each, or use another format.",
            param_hint="--systems",
        )
    return letters


def _say_cautions(cautions: list[str], place: Path | str) -> None:
    for caution in cautions[:_MOST_CAUTIONS]:
        say(f"Caution, {caution}")
    if cautions:
        say(f"{counted(len(cautions), 'caution')} went to {place}.")
