"""`ionograd review`."""

from contextlib import closing
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from ..warehouse.words import counted
from . import options
from .console import say
from .tables import print_table

_QUEUE = """
    select event_id, review, peak_slant_mm_km, round(elevation_deg, 1) as elevation_deg, unresolved,
        third_frequency_agrees, code_carrier_agrees, rejected_steps_nearby
    from events where review in ('unreviewed', 'conflicting')
    order by review, method, abs(peak_slant_mm_km) desc nulls last, event_id limit 20
"""
_HISTORY = """
    select reviewed_at, reviewer, verdict, state, note from reviews
    where upper(trim(?)) in (event_id, reviewed_event_id) order by reviewed_at
"""


class Verdict(StrEnum):
    accept = "accept"
    reject = "reject"


def review(
    event: Annotated[str | None, typer.Argument(help="An event_id. Default: list some.")] = None,
    verdict: Annotated[Verdict | None, typer.Argument(help="Default: show its history.")] = None,
    warehouse: options.WarehouseOption = options.DEFAULT_WAREHOUSE,
    note: Annotated[str, typer.Option(metavar="TEXT", help="Why.")] = "",
    reviewer: Annotated[
        str | None, typer.Option(metavar="NAME", help="Who. Default: your login name.")
    ] = None,
    export: Annotated[
        Path | None, typer.Option(metavar="FILE", dir_okay=False, help="Write all reviews as JSON.")
    ] = None,
    imported: Annotated[
        Path | None, typer.Option("--import", metavar="FILE", help="Add exported reviews.")
    ] = None,
) -> None:
    """Accept or reject an event, or list the steepest that await a review."""
    from ..warehouse.user import reviews

    if event and (export or imported):
        raise typer.BadParameter("--export and --import take all reviews, so name no event.")
    if (note or reviewer) and not verdict:
        raise typer.BadParameter("A note needs an event and a verdict: EVENT accept|reject.")
    if imported:
        new, known = reviews.import_reviews(warehouse, imported)
        say(f"Imported {counted(new, 'review')}; {known:,} were already here.")
    left_out = 0
    if export:
        written, left_out = reviews.export_reviews(warehouse, export)
        but = f", and left out {left_out:,} that can't be read" if left_out else ""
        say(f"Wrote {counted(written, 'review')} to {export}{but}.")
    if event and verdict:
        reviews.record_review(warehouse, event, verdict.value, note, reviewer)
        say(f"{event} is {reviews.VERDICTS[verdict.value]}.")
    elif event:
        _show(warehouse, _HISTORY, [event], f"{event} has no reviews.")
    elif not (export or imported):
        _show(warehouse, _QUEUE, [], "No event awaits a review.")
    if notice := reviews.damage_notice(warehouse):
        say(notice)
    raise typer.Exit(int(left_out > 0))


def _show(warehouse: Path, query: str, parameters: list[str], if_empty: str) -> None:
    from ..warehouse.storage.catalog import connect

    with closing(connect(warehouse)) as db:
        result = db.execute(query, parameters)
        if rows := result.fetchall():
            print_table([column[0] for column in result.description], rows)
        else:
            say(if_empty)
