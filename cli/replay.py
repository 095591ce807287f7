"""`ionograd replay`."""

from datetime import datetime
from typing import Annotated

from . import options
from .console import printable, say
from .options import as_usage, day_option, option
from .site_options import ConstantsOption, DriftOption, ProcessingOption, SigmaVigOption
from .sql import Format, FormatOption, OutputOption
from .tables import print_table


def replay(
    *,
    warehouse: options.WarehouseOption = options.DEFAULT_WAREHOUSE,
    station: Annotated[str | None, option("CODE", "It stands for the ground station.")] = None,
    night: Annotated[datetime | None, day_option("--night", "The date of its evening.")] = None,
    event: Annotated[str | None, option("ID", "An event or a wall, in place of a night.")] = None,
    heading: Annotated[float, option("DEG", "Of the approach, from true north.")],
    drift: DriftOption = None,
    sigma_vig: SigmaVigOption = None,
    processing: ProcessingOption = None,
    systems: Annotated[str | None, option("LETTERS", "G (the default), E, or G,E.")] = None,
    constants: ConstantsOption = None,
    form: FormatOption = None,
    output: OutputOption = None,
) -> None:
    """Fly an approach every minute through a night, and set its errors against the VPL."""
    import polars as pl

    from ..warehouse.assessment import replay as replaying
    from ..warehouse.assessment.constants import overridden
    from ..warehouse.assessment.flights import ask_flight
    from .assessment_text import with_notice, write_rows
    from .sql import format_for, opened

    form, own_constants = format_for(form, output), overridden(constants)
    with as_usage():
        flight = ask_flight(
            station,
            night,
            heading,
            event=event,
            drift_m_s=drift,
            sigma_vig_mm_km=sigma_vig,
            processing=processing,
            systems=systems,
            constants=own_constants,
        )
    found = replaying.replay(flight, warehouse)
    if form is not Format.table:
        write_rows(with_notice(found.approaches, found.notice, found.cautions), form, output)
        say(str(found))
        return
    shown = found.approaches.with_columns(pl.col("drift_m_s").round())
    with opened(output) as file:
        print_table(shown.columns, shown.rows(), file)
        file.writelines(f"{printable(line)}\n" for line in ["", *str(found).splitlines()])
