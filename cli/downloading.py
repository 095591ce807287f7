"""What `fetch` and `update` share: downloading with progress, saying what came, and loading it."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from contextlib import closing
from datetime import date
from pathlib import Path

from rich.progress import MofNCompleteColumn, Progress

from ..ingest.fetch.fetcher import Downloads, Fetcher, Outcome
from ..ingest.fetch.listings import listed_places
from ..ingest.fetch.plan import Need, product_needs, replaced
from ..ingest.fetch.polite_http import PoliteClient
from ..ingest.fetch.templates import Alternatives, Templates
from ..ingest.records import InputError
from ..kernels.constants import EARTH_RADIUS_M
from ..kernels.geometry import earth_fixed
from ..warehouse.words import counted
from .console import say, stderr
from .load import load_and_report

_MOST_LISTED = 8
_WITHOUT = {
    "orbits": "Their observations will wait until you load a navigation or SP3 file.",
    "biases": "Biases will be estimated for those days.",
    "maps": "CODE's final maps come some days late.",
}


def _say_wait(why: str, wait_s: float) -> None:
    say(f"{why}. Waiting {wait_s:.0f} s.")


def stations_near(site: Sequence[float], radius_km: float, lists: Alternatives) -> list[str]:
    """Nearest first. The site is a latitude and a longitude in degrees."""
    with closing(PoliteClient(_say_wait)) as client:
        places, unreadable = listed_places(client, lists)
    if unreadable:
        rows = counted(len(unreadable), "unreadable row")
        say(f"Passed over {rows} of the station list, such as {unreadable[0]!r}.")
    ranked = sorted((_distance_km(site, place), name) for name, *place in places)
    near = {name: distance_km for distance_km, name in ranked if distance_km <= radius_km}
    if not near:
        raise InputError(
            f"No listed station is within {radius_km:g} km; the nearest is {ranked[0][1]}, at "
            f"{ranked[0][0]:,.0f} km. Check the signs of --site, or widen --radius."
        )
    listed = ", ".join(f"{name} ({distance_km:,.0f} km)" for name, distance_km in near.items())
    say(f"{counted(len(near), 'station')} within {radius_km:g} km: {listed}")
    return list(near)


def _distance_km(*places_deg: Sequence[float]) -> float:
    """Along the ground, from the chord between two places."""
    ends_m = (earth_fixed(math.radians(lat), math.radians(lon), 0) for lat, lon in places_deg)
    return 2 * EARTH_RADIUS_M * math.asin(min(1, math.dist(*ends_m) / 2 / EARTH_RADIUS_M)) / 1000


def download(
    needs: list[Need], products_for: Callable[[set[date]], list[Need]], downloads: Downloads
) -> list[Outcome]:
    """Observations first, so that products are asked for only where there is a use for them."""
    try:
        downloads.folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{downloads.folder} can't be made ({error.strerror}). Give `fetch` another -o."
        ) from error
    with Fetcher(downloads, _say_wait) as fetcher:
        outcomes = _with_progress(fetcher, needs, "Observations")
        products = products_for({outcome.need.day for outcome in outcomes if outcome.has_data})
        outcomes += _with_progress(fetcher, products, "Orbits and other products")
    _report(outcomes)
    if removed := downloads.remove_replaced(products):
        say(f"Deleted {counted(len(removed), 'fallback file')} that better ones have replaced.")
    return outcomes


def paths_of(outcomes: list[Outcome]) -> list[Path]:
    return sorted({path for outcome in outcomes for path in outcome.paths})


def load_downloads(paths: list[Path], warehouse: Path, urls: Templates, jobs: int | None) -> int:
    """Load, then forget the fallbacks that no day needs any more. Gives the exit status.

    What to forget follows from the warehouse alone, so a run that stopped half-way is made good.
    """
    from ..warehouse import commands
    from ..warehouse.pipeline.update import Execution
    from ..warehouse.query.holdings import Holdings

    status = load_and_report(paths, warehouse, jobs=jobs) if paths else 0
    holdings = Holdings(warehouse)
    days = set().union(*holdings.days.values())
    needs = product_needs(urls["products"], days, days)
    spare = list(filter(None, map(holdings.usable_path, replaced(needs, holdings.usable_path))))
    if spare:
        commands.forget(warehouse, spare, Execution(jobs))
        say(f"Solved again without {counted(len(spare), 'fallback file')}, as better ones came.")
    return status


def _with_progress(fetcher: Fetcher, needs: list[Need], label: str) -> list[Outcome]:
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=stderr, transient=True, disable=not stderr.is_terminal) as bar:
        return list(bar.track(fetcher.meet(needs), total=len(needs), description=label))


def _report(outcomes: list[Outcome]) -> None:
    groups = defaultdict(list)
    for outcome in outcomes:
        groups[outcome.need.subject].append(outcome)
    for name, group in groups.items():
        _report_group(name, group)
    _report_failures([each for each in outcomes if each.status != "failed"], "Used a fallback for")
    _report_failures([each for each in outcomes if each.status == "failed"], "Failed:")


def _report_group(name: str, outcomes: list[Outcome]) -> None:
    counts = Counter(outcome.status for outcome in outcomes)
    wording = {"present": "already there", "missing": "not in the archive"}
    statuses = ("fetched", "present", "missing", "failed")
    parts = [f"{counts[each]:,} {wording.get(each, each)}" for each in statuses if counts[each]]
    line = f"{name.replace('_', ' ')}: {', '.join(parts)}"
    missing = [outcome.need.day for outcome in outcomes if outcome.status == "missing"]
    if missing and name != "space_weather":
        line += f" (missing {_spans(missing)})"
    if gappy := [outcome.need.day for outcome in outcomes if outcome.gaps]:
        line += f"; the archive has only some of the files for {_spans(gappy)}"
    if outcomes[0].need.station and len(missing) == len(outcomes):
        line += ". Check the code, the archive and the dates."
    elif missing and name in _WITHOUT:
        line += f". {_WITHOUT[name]}"
    say(line)


def _report_failures(outcomes: list[Outcome], opening: str) -> None:
    urls_by_cause = defaultdict(list)
    for url, cause, *_ in dict.fromkeys(each for outcome in outcomes for each in outcome.failures):
        urls_by_cause[cause].append(url)
    for cause, (url, *others) in urls_by_cause.items():
        more = f" and {counted(len(others), 'other file')}" if others else ""
        say(f"{opening} {url}{more}: {cause}.")


def _spans(days: Sequence[date]) -> str:
    spans: list[list[date]] = []
    for day in sorted(set(days)):
        if spans and (day - spans[-1][-1]).days == 1:
            spans[-1][1:] = [day]
        else:
            spans.append([day])
    listed = [" to ".join(map(str, span)) for span in spans[:_MOST_LISTED]]
    return ", ".join(listed) + (" and more" if len(spans) > _MOST_LISTED else "")
