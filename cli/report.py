"""`ionograd report`."""

from dataclasses import astuple, replace
from pathlib import Path
from typing import Annotated

import typer

from . import options
from .console import printable, say
from .site_options import SiteOptions, with_site_options

_OUTPUT = Path("ionograd-report.html")
_NEED_HEADING = (
    *("sigma_vig", "almanac", "day", "inflation", "periods", "clock", "constants"),
    *("evidence", "f107", "timezone", "tracked", "processing", "systems"),
)


@with_site_options
def report(
    *,
    warehouse: options.WarehouseOption = options.DEFAULT_WAREHOUSE,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", dir_okay=False, help="Write here.")
    ] = _OUTPUT,
    station: Annotated[
        list[str] | None, typer.Option(metavar="CODE,…", help="Only these stations. Default: all.")
    ] = None,
    assets: Annotated[
        Path | None,
        typer.Option(metavar="DIR", file_okay=False, help="Also write SVG, PNG and CSV here."),
    ] = None,
    verify: Annotated[
        Path | None,
        options.option(
            "FILE", "Say if the warehouse still gives this report.", exists=True, dir_okay=False
        ),
    ] = None,
    asked: SiteOptions,
) -> None:
    """Write a self-contained HTML report, for any stations and dates or for an airport."""
    from ..dashboards.report.document import write_report
    from ..warehouse.assessment.bounds import REFERENCE

    if verify:
        others = replace(asked, almanac=None)
        if station or assets or output != _OUTPUT or any(v is not None for v in astuple(others)):
            raise typer.BadParameter("--verify takes the options from the report. Leave them out.")
        _verify(warehouse, verify, asked.almanac)
        return
    if asked.site is not None and station:
        raise typer.BadParameter("--site chooses the stations, so give it or --station, not both.")
    site, (first_day, last_day) = asked.vicinity(), asked.days()
    for name in _NEED_HEADING:
        if getattr(asked, name) is not None and asked.heading is None:
            raise typer.BadParameter(f"--{name.replace('_', '-')} needs --site and --heading.")
    if output.suffix.lower() == ".pdf":
        raise typer.BadParameter("The report is HTML. Name a .html file, and print that to PDF.")
    write_report(
        warehouse,
        output,
        stations=options.words_in(map(str.upper, station or ())) or None,
        first_day=first_day,
        last_day=last_day,
        site=site,
        bound=asked.bound or REFERENCE,
        question=asked.question(),
        assets=assets,
    )
    say(f"Wrote {output}" + (f", and its figures and tables in {assets}." if assets else "."))


def _verify(warehouse: Path, file: Path, almanac: Path | None) -> None:
    from ..dashboards.report.verification import verify_report

    found = verify_report(warehouse, file, almanac)
    for line in found.lines:
        print(printable(line))
    if not found.holds:
        raise typer.Exit(1)
