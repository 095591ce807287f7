"""The `fetch` command."""

import math
import shlex
from collections.abc import Collection
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..warehouse import staleness
from .console import say
from .options import DEFAULT_WAREHOUSE, WarehouseOption, day_option, position

if TYPE_CHECKING:
    from ..ingest.fetch.fetcher import Downloads
    from ..ingest.fetch.plan import Need
    from ..ingest.fetch.templates import Templates

_DEFAULT_FOLDER = Path("ionograd-downloads")
_DEFAULT_RADIUS_KM = 100.0


def fetch(
    source: Annotated[
        str, typer.Argument(help="rbmc, rbmc-1s, igs, cors, sopac, ga, epn, geonet, or your own.")
    ],
    first_day: Annotated[datetime, day_option("--from", "Like 2013-03-01.")],
    stations: Annotated[
        list[str] | None,
        typer.Argument(metavar="STATION...", help="Codes like BRAZ, or names like BRAZ00BRA."),
    ] = None,
    last_day: Annotated[
        datetime | None, day_option("--to", "The last day, included. With --follow: yesterday.")
    ] = None,
    site: Annotated[
        str | None, typer.Option(metavar="LAT,LON", help="Take the stations around this place.")
    ] = None,
    radius: Annotated[
        float | None,
        typer.Option(metavar="KM", help=f"Around the site. Default: {_DEFAULT_RADIUS_KM:g}."),
    ] = None,
    folder: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="DIR",
            file_okay=False,
            help=f"Where to save. Default: {_DEFAULT_FOLDER}.",
        ),
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Print the URLs and download none of them.")
    ] = False,
    load: Annotated[bool, typer.Option("--load", help="Load the files afterwards.")] = False,
    follow: Annotated[
        bool, typer.Option("--follow", help="Have `update` keep these stations current.")
    ] = False,
    maps: Annotated[
        bool, typer.Option("--maps", help="Also get each day's global map, for map_comparison.")
    ] = False,
    templates: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", exists=True, dir_okay=False, help="Your own sources and URL templates."
        ),
    ] = None,
    warehouse: WarehouseOption = DEFAULT_WAREHOUSE,
) -> None:
    """Download observations, with the orbits, biases and space weather that they need."""
    from ..ingest.fetch.plan import observation_needs, product_needs
    from .downloading import download, load_downloads, paths_of

    if dry_run and (load or follow):
        flag = "--load" if load else "--follow"
        raise typer.BadParameter("a dry run downloads and changes nothing.", param_hint=flag)
    days = _days(first_day, last_day, follow)
    urls, downloads = _urls_and_downloads(templates, folder, warehouse if follow else None)
    source = _source_name(source, urls)
    names = _chosen_stations(stations or [], site, radius, source, urls)
    needs = observation_needs(urls["observations"][source], names, days)

    def products_for(days: Collection[date]) -> list["Need"]:
        return product_needs(urls["products"], days, days if maps else ())

    if dry_run:
        _show_plan(needs + products_for(days), downloads)
        return

    def subscribe(chosen: list[str]) -> None:
        _subscribe(warehouse, source, chosen, first_day.date(), maps, downloads.folder, templates)

    if follow and site is None:  # first, so that `update` can finish a fetch that was stopped
        subscribe(names)
    outcomes = download(needs, products_for, downloads)
    if follow and site is not None:  # a station list also names stations that closed long ago
        alive = {outcome.need.station for outcome in outcomes if outcome.status != "missing"}
        subscribe([name for name in names if name in alive])
    paths, status = paths_of(outcomes), int(any(each.status == "failed" for each in outcomes))
    if status:
        say("Run the command again to retry. If an archive has moved, pass --templates.")
    if paths and load:
        status = max(status, load_downloads(paths, warehouse, urls, jobs=None))
    elif paths:
        command = ["update", "-w", warehouse] if follow else ["load", downloads.folder]
        say(f"Next: ionograd {shlex.join(map(str, command))}")
    raise typer.Exit(status)


def _urls_and_downloads(
    templates: Path | None, folder: Path | None, follower: Path | None
) -> tuple["Templates", "Downloads"]:
    """A warehouse that follows stations has its own templates and folder, and may hold files."""
    from ..ingest.fetch.fetcher import Downloads
    from ..ingest.fetch.templates import read_templates

    if follower is None:
        return read_templates(templates), Downloads(folder or _DEFAULT_FOLDER)
    from ..warehouse.query.holdings import Holdings
    from ..warehouse.user.subscriptions import following

    kept = following(follower)
    downloads = Downloads(folder or kept.folder or _DEFAULT_FOLDER, Holdings(follower).has)
    return read_templates(kept.templates, templates), downloads


def _subscribe(
    warehouse: Path,
    source: str,
    names: list[str],
    first_day: date,
    maps: bool,
    folder: Path,
    templates: Path | None,
) -> None:
    from ..warehouse.storage.draft import claim_folder
    from ..warehouse.user.subscriptions import Subscription, follow

    if not names:
        say("None of these stations has files on these days, so none is followed.")
        return
    claim_folder(warehouse)
    subscriptions = [Subscription(source, name, first_day, maps) for name in names]
    follow(warehouse, subscriptions, folder, templates)
    say(f"{warehouse} follows {', '.join(names)} at {source} from {first_day}.")


def _source_name(typed: str, urls: "Templates") -> str:
    if typed.lower() not in urls["observations"]:
        raise typer.BadParameter(
            f"{typed!r} is no source. Use {', '.join(urls['observations'])}, or define it with "
            "--templates.",
            param_hint="SOURCE",
        )
    return typed.lower()


def station_names(typed: list[str]) -> list[str]:
    from ..ingest.fetch.plan import station_name
    from ..ingest.records import InputError

    try:
        return [station_name(name) for text in typed for name in text.strip(",").split(",")]
    except InputError as error:
        raise typer.BadParameter(str(error), param_hint="STATION") from error


def _chosen_stations(
    typed: list[str], site: str | None, radius_km: float | None, source: str, urls: "Templates"
) -> list[str]:
    if bool(typed) == (site is not None):
        raise typer.BadParameter("give either stations or --site LAT,LON.", param_hint="STATION")
    if radius_km is not None and (site is None or not 0 < radius_km < math.inf):
        raise typer.BadParameter("it needs --site, and over 0 km.", param_hint="--radius")
    if site is None:
        return station_names(typed)
    if not urls["station_lists"].get(source):
        raise typer.BadParameter(
            f"we know no station list for {source}. Name the stations, or give a list with "
            "--templates.",
            param_hint="--site",
        )
    from .downloading import stations_near

    return stations_near(
        position(site), radius_km or _DEFAULT_RADIUS_KM, urls["station_lists"][source]
    )


def _days(first: datetime, last: datetime | None, follow: bool) -> list[date]:
    from ..ingest.fetch.plan import DAY, days_between
    from ..ingest.time_systems import GPS_START

    today = staleness.today()
    if last is None and not follow:
        raise typer.BadParameter("give the last day, or --follow.", param_hint="--to")
    if last and last < first:
        raise typer.BadParameter(f"{last:%F} is before --from {first:%F}.", param_hint="--to")
    if not GPS_START <= first.date() <= today:
        raise typer.BadParameter(
            f"{first:%F} is not between {GPS_START} and today.", param_hint="--from"
        )
    # A file of today may still grow, and `update` would never ask for it again.
    latest, called = (today - DAY, "yesterday") if follow else (today, "today")
    if last and last.date() > latest:
        say(f"Stopping at {called}, {latest}.")
    return days_between(first.date(), min(last.date(), latest) if last else latest)


def _show_plan(needs: list["Need"], downloads: "Downloads") -> None:
    """First choices go to stdout one a line, with their fallbacks indented under them."""
    from ..ingest.fetch.plan import is_met
    from ..ingest.fetch.templates import WILDCARD

    wanted = [need for need in needs if not is_met(need, downloads.has)]
    for need in wanted:
        for rank, targets in enumerate(need.alternatives):
            for target in targets:
                typer.echo(f"  {target.url}" if rank else target.url)
    say(
        f"Dry run: {len(wanted):,} to fetch, {len(needs) - len(wanted):,} already there. "
        "Indented URLs are fallbacks."
    )
    if any(WILDCARD in target.url for need in wanted for target in need.alternatives[0]):
        say(
            f"{WILDCARD} stands for the rest of a long name, which the archive's listing will give."
        )
