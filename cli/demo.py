"""`ionograd demo`."""

import shlex
from contextlib import closing
from itertools import count
from pathlib import Path
from typing import Annotated

import typer

from ..warehouse.errors import WarehouseError
from . import options
from .console import say
from .load import load_and_report
from .progress import showing_progress
from .tables import print_table

# Not the usual default, or a newcomer's own files would land among simulated stations.
_DEMO_WAREHOUSE = Path("ionograd-demo")

_HEADLINE = """
    with vertical as (
        select station, round(max(max_vtec_tecu))::integer as max_vtec_tecu
        from daily_vtec group by station
    ),
    steepest as (
        select station, round(max(max_gradient_mm_km))::integer as max_gradient_mm_km
        from hourly_gradients group by station
    ),
    tail as (
        select station, steps, printf('%.1e', probability) as p_over_200 from gradient_ccdf
        where season = 'all' and local_hour is null and threshold_mm_km = 200
    )
    select station as simulated_station, round(dip_latitude_deg, 1) as dip_deg, max_vtec_tecu,
        steps, p_over_200, max_gradient_mm_km
    from stations join vertical using (station) join steepest using (station)
    left join tail using (station) order by station
"""


def demo(
    warehouse: Annotated[
        Path, typer.Option("--warehouse", "-w", metavar="DIR", help="Where the demo goes.")
    ] = _DEMO_WAREHOUSE,
    jobs: options.JobsOption = None,
) -> None:
    """Simulate a small network, load it, write its report, and assess an airport."""
    from ..dashboards.report.document import write_report
    from ..simulator.demo import AIRPORT, FILE_COUNT, simulate_demo
    from ..warehouse.assessment.assess import assess
    from ..warehouse.assessment.question import Question
    from ..warehouse.storage.catalog import connect
    from ..warehouse.storage.draft import claim_folder

    _refuse_real_stations(warehouse)
    claim_folder(warehouse)
    say(
        "All of this is simulated: six made-up stations in Brazil. The one at the airport watches "
        "all of March, which is enough to judge that season, and a night of each other season."
    )
    with showing_progress() as on_progress:
        written = count(1)
        files = simulate_demo(
            warehouse / "work" / "simulated",
            lambda _: on_progress("Simulating files", next(written), FILE_COUNT),
        )
    if failed := load_and_report(files, warehouse, jobs=jobs):
        raise typer.Exit(failed)
    with closing(connect(warehouse)) as db:
        headline = db.sql(_HEADLINE)
        print_table(headline.columns, headline.fetchall())
    question = Question(*AIRPORT)
    write_report(warehouse, warehouse / "report.html", question=question)
    where = f"-w {shlex.quote(str(warehouse))}"
    say(f"The report is {warehouse / 'report.html'}. Next:")
    say(f"  ionograd dashboard {where}")
    say(f'  ionograd sql {where} "select * from daily_vtec"')
    say(f"  ionograd assess {where} --site={AIRPORT[0]},{AIRPORT[1]} --heading {AIRPORT[2]}")
    found = assess(question, warehouse)
    print(f"\n{found.terms}\n{found}")


def _refuse_real_stations(warehouse: Path) -> None:
    from ..warehouse.storage.catalog import CATALOG, connect, scalar

    if (warehouse / CATALOG).exists():
        with closing(connect(warehouse)) as db:
            if scalar(db, "select count(*) from stations where not simulated"):
                raise WarehouseError(
                    f"{warehouse} holds real stations, and the demo would add simulated ones. "
                    "Name another folder with -w."
                )
