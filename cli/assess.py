"""`ionograd assess`."""

from typing import Annotated

import typer

from . import options
from .site_options import NEEDS_AIRPORT, SiteOptions, with_site_options
from .sql import Format, FormatOption, OutputOption


@with_site_options
def assess(
    *,
    warehouse: options.WarehouseOption = options.DEFAULT_WAREHOUSE,
    asked: SiteOptions,
    list_constants: Annotated[
        bool, typer.Option("--list-constants", help="Show the constants and what they rest on.")
    ] = False,
    epochs: Annotated[bool, typer.Option("--epochs", help="Give a row per epoch.")] = False,
    form: FormatOption = None,
    output: OutputOption = None,
) -> None:
    """Estimate an airport's CAT I availability, by season and period of the day."""
    from ..warehouse.assessment import assess as assessing
    from ..warehouse.assessment.constants import constants_table, overridden
    from .assessment_text import write_assessment, write_rows
    from .sql import format_for

    form = format_for(form, output)
    if list_constants:
        write_rows(constants_table(overridden(asked.constants)), form, output)
        return
    question = asked.question()
    if question is None:
        raise typer.BadParameter(NEEDS_AIRPORT)
    if epochs and question.tracked and form is not Format.table:
        raise typer.BadParameter("--epochs and --tracked each choose the rows. Give one of them.")
    write_assessment(assessing.assess(question, warehouse), epochs, form, output)
