"""An assessment as a page of text, or as rows for other programs."""

from pathlib import Path
from typing import TextIO

import duckdb
import polars as pl

from ..warehouse.assessment.answer import percent
from ..warehouse.assessment.assess import Assessment
from ..warehouse.assessment.wording import basis, grouped_reasons
from .console import printable, say
from .sql import Format, opened, write_result
from .tables import print_table


def write_rows(rows: pl.DataFrame, form: Format, output: Path | None) -> None:
    with duckdb.connect() as db:
        db.register("given", rows.to_arrow())
        write_result(db, "from given", form, output)


def with_notice(rows: pl.DataFrame, notice: str, cautions: list[str]) -> pl.DataFrame:
    """A file gets passed on without the messages, so each row carries them."""
    words = " ".join([notice, *(f"Caution: {each}" for each in cautions)])
    return rows.with_columns(notice=pl.lit(words))


def write_assessment(found: Assessment, epochs: bool, form: Format, output: Path | None) -> None:
    if form is Format.table:
        with opened(output) as file:
            _write_page(found, epochs, file)
        return
    rows = found.epochs if epochs else found.cells if found.tracked is None else found.tracked
    write_rows(with_notice(rows, found.notice, found.cautions), form, output)
    if found.tracking:
        say(found.tracking.terms)
    say(str(found))


def _write_page(found: Assessment, epochs: bool, file: TextIO) -> None:
    def section(*lines: str, table: pl.DataFrame | None = None) -> None:
        file.writelines(printable(line) + "\n" for line in lines)
        if table is not None:
            filled = [column for column in table if column.null_count() < len(table)]
            print_table([column.name for column in filled], pl.DataFrame(filled).rows(), file)
        file.write("\n")

    section(*found.answer.splitlines())
    section(*(f"Caution: {each}" for each in found.cautions), found.notice)
    section(found.terms)
    section(table=found.epochs if epochs else _cells(found))
    if not epochs and len(unclaimed := found.under_bounds):
        title = "Where nothing is claimed, the availability if each bound held:"
        section(title, table=_in_percent(unclaimed, *unclaimed.columns[2:]))
    if found.tracking:
        hours = found.tracking.hours.with_columns(pl.col("^.*satellites$").round(1))
        section(found.tracking.terms, table=_in_percent(hours, *hours.columns[-2:]))
    if not epochs and found.evidence:
        section(*grouped_reasons(found.evidence.verdicts))
    section(*basis(found))
    if not found.evidence:  # scripts take a what-if's figure from the last line, so it is exact
        share = found.judged[0].availability
        file.write(f"{share:.1%} at all hours, if that bound and sigma_vig hold\n")


def _cells(found: Assessment) -> pl.DataFrame:
    shown = found.cells.drop("start_hour", "end_hour", "reason", "^availability_under_.*$")
    shares = ["availability", "availability_low", "availability_high"]
    first = ["season", "period", "advice", "advice_bound_mm_km", "verdict", "claim", *shares]
    return _in_percent(shown.select(*first, pl.exclude(first)), *shares)


def _in_percent(table: pl.DataFrame, *names: str) -> pl.DataFrame:
    return table.with_columns(
        pl.Series(
            name, [None if x is None else percent(x).rjust(4) for x in table[name]], pl.String
        )
        for name in names
    )
