"""`ionograd review`."""

from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from ..warehouse.words import counted
from . import options
from .console import say
from .tables import print_table

_QUEUE = """
    select event_id, review, peak_slant_mm_km, round(elevation_deg, 1) as elevation_deg, unresolved,
        third_frequency_agrees, code_carrier_agrees, rejected_steps_nearby, episode_id
    from events where review in ('unreviewed', 'conflicting')
    order by review, method, abs(peak_slant_mm_km) desc nulls last, event_id limit 20
"""
_HISTORY = """
    select reviewed_at, reviewer, verdict, state, note from {reviews}
    where upper(trim(?)) in (event_id, reviewed_event_id) order by reviewed_at
"""
_EPISODE = """
    select event_id, review, peak_slant_mm_km, round(elevation_deg, 1) as elevation_deg, unresolved
    from events where episode_id = upper(trim(?)) order by start_time, event_id
"""
_ARGUMENTS = (
    "Ids of events, walls or episodes, and then the verdict. With no verdict, show their history. "
    "With no id, list some events."
)


def review(
    arguments: Annotated[
        list[str] | None, typer.Argument(metavar="[ID]... [accept|reject]", help=_ARGUMENTS)
    ] = None,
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
    """Accept or reject events, walls or episodes, or list the steepest that await a review."""
    from ..warehouse.user import reviews

    ids = list(arguments or ())
    verdict = ids.pop() if ids and ids[-1] in reviews.VERDICTS else None
    if verdict and not ids:
        raise typer.BadParameter(f"Name what to {verdict}: ID... {verdict}.")
    if ids[1:] and not verdict and "-" not in ids[-1]:
        raise typer.BadParameter(f"{ids[-1]!r} is no verdict. End with accept or reject.")
    if ids and (export or imported):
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
    if verdict:
        _record(warehouse, ids, verdict, note, reviewer)
    elif ids:
        _show_histories(warehouse, ids)
    elif not (export or imported):
        _show(warehouse, _QUEUE, [], "No event awaits a review.")
    if notice := reviews.damage_notice(warehouse):
        say(notice)
    raise typer.Exit(int(left_out > 0))


def _record(warehouse: Path, ids: list[str], verdict: str, note: str, reviewer: str | None) -> None:
    from ..warehouse.user import reviews

    judged, lines = [], []
    for given in dict.fromkeys(ids):
        if reviews.is_episode(given):
            awaiting, others = reviews.episode_events(warehouse, given)
            judged += awaiting
            kept = f" It has {len(others):,} with a verdict already, which stays." * bool(others)
            lines.append(
                f"{given}: {counted(len(awaiting), 'event')} {reviews.VERDICTS[verdict]}.{kept}"
            )
        else:
            judged.append(given)
            lines.append(f"{given} is {reviews.VERDICTS[verdict]}.")
    reviews.record_reviews(warehouse, dict.fromkeys(judged), verdict, note, reviewer)
    say("\n".join(lines))


def _show_histories(warehouse: Path, ids: list[str]) -> None:
    from ..warehouse.user.reviews import is_episode, is_wall

    for given in ids:
        if ids[1:]:
            print(given)
        if is_episode(given):
            _show(warehouse, _EPISODE, [given], f"There is no episode {given}.")
        else:
            table = "store.wall_reviews" if is_wall(given.strip().upper()) else "reviews"
            _show(warehouse, _HISTORY.format(reviews=table), [given], f"{given} has no reviews.")


def _show(warehouse: Path, query: str, parameters: list[str], if_empty: str) -> None:
    from ..warehouse.reading import connect_current

    with closing(connect_current(warehouse)) as db:
        result = db.execute(query, parameters)
        if rows := result.fetchall():
            print_table([column[0] for column in result.description], rows)
        else:
            say(if_empty)
