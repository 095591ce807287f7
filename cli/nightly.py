"""One run of `update`: what to ask the archives for, and what to tell a person."""

from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

from ..ingest.fetch.fetcher import Downloads, Outcome
from ..ingest.fetch.plan import DAY, Need, days_between, is_met, observation_needs, product_needs
from ..ingest.fetch.templates import Templates, read_templates
from ..warehouse import staleness
from ..warehouse.errors import WarehouseError
from ..warehouse.query.holdings import Holdings
from ..warehouse.storage.draft import claim_folder
from ..warehouse.user.subscriptions import Memory, Subscription, following, recall, remember
from .downloading import download, load_downloads, paths_of

# Stations that lost their link upload weeks late, and CODE's monthly biases come after the month.
RECENT = timedelta(days=30)
_WEATHER = "space_weather"
_WEATHER_STOPPED = (
    "Space weather is no longer fetched: CelesTrak did not send its file, and asks programs to "
    "stop then. Once its address works in a browser, repeat `ionograd fetch … --follow`."
)


def catch_up(warehouse: Path, silent_days: int, jobs: int | None) -> list[str]:
    """Gives what a person should look at.

    The memory is written last, so a run that is killed is simply done again by the next.
    """
    claim_folder(warehouse)
    kept, memory, today = following(warehouse), recall(warehouse), staleness.today()
    assert kept.folder  # kept with the subscriptions
    urls, before = read_templates(kept.templates), Holdings(warehouse)
    wants = _Wants(kept.subscriptions, urls, before, memory, today)
    places = wants.observations()
    outcomes = download(list(places), wants.products, Downloads(kept.folder, before.has))
    refused = load_downloads(paths_of(outcomes), warehouse, urls, jobs)

    after = Holdings(warehouse)
    for outcome in outcomes:
        need = outcome.need
        lacking = wants.is_old(need) and not outcome.failures and not is_met(need, after.has)
        if lacking or outcome.turned_away:
            memory.given_up.setdefault(places.get(need, need.what), set()).add(need.day)
    troubles = _troubles(outcomes, after, silent_days)
    if memory.given_up.get(_WEATHER):
        troubles[_WEATHER_STOPPED] = 0
    alarms = staleness.abridged(memory.news(troubles, today))
    if refused:
        alarms.append("The load could not use all that was fetched; `ionograd status` says why.")
    for subscription in kept.subscriptions:
        days, sentence = staleness.silence(subscription, after)
        if days >= silent_days:
            remedy = f"`ionograd update --unfollow {subscription.station}`"
            alarms.append(f"{sentence} If it has closed, run {remedy}.")
    memory.last_run = today
    remember(warehouse, memory)
    return alarms


@dataclass(frozen=True)
class _Wants:
    """Every recent day, and each older one that is neither held nor given up."""

    subscriptions: tuple[Subscription, ...]
    urls: Templates
    holdings: Holdings
    memory: Memory
    today: date

    def is_old(self, need: Need) -> bool:
        return need.day < self.today - RECENT and need.what != _WEATHER

    def observations(self) -> dict[Need, str]:
        """Each need with its subscription's place."""
        places = {}
        for each in self.subscriptions:
            needs = (need for need in self._needs(each) if self._is_open(need, each.place))
            places |= dict.fromkeys(needs, each.place)
        return places

    def products(self, fetched_days: set[date]) -> list[Need]:
        days, map_days = set(fetched_days), set()
        for each in self.subscriptions:
            held = self.holdings.days.get(each.station[:4], ())
            days |= {day for day in held if each.first_day <= day < self.today}
            if each.maps:
                map_days |= {
                    day for day in {*held, *fetched_days} if each.first_day <= day < self.today
                }
        needs = product_needs(self.urls["products"], days, map_days)
        return [need for need in needs if self._is_open(need, need.what)]

    def _needs(self, subscription: Subscription) -> list[Need]:
        source, station = subscription.source, subscription.station
        if (templates := self.urls["observations"].get(source)) is None:
            raise WarehouseError(
                f"{station} is followed at {source}, which user/templates.toml does not define. "
                "Give its templates again with `ionograd fetch … --follow --templates FILE`."
            )
        days = days_between(subscription.first_day, self.today - DAY)
        # Spelling out the URLs of years of whole days would take minutes for a large network.
        (sample,) = observation_needs(templates, [station], [self.today])
        if not all(targets[0].is_part_of_day for targets in sample.alternatives):
            whole = self.holdings.whole_days.get(station[:4], ())
            days = [day for day in days if day not in whole or day >= self.today - RECENT]
        return observation_needs(templates, [station], days)

    def _is_open(self, need: Need, place: str) -> bool:
        if need.what == _WEATHER:
            return not self.memory.given_up.get(place)
        given_up = need.day in self.memory.given_up.get(place, ())
        return not self.is_old(need) or not (given_up or is_met(need, self.holdings.has))


def _troubles(outcomes: list[Outcome], holdings: Holdings, silent_days: int) -> dict[str, int]:
    """Each trouble, in words that stay the same while it lasts, with the days that it may last."""
    troubles = {}
    for outcome in (each for each in outcomes if each.status == "failed"):
        subject = outcome.need.subject.replace("_", " ")
        for failure in outcome.failures:
            if failure.is_outage:
                troubles[f"Downloads for {subject} fail."] = silent_days
            else:
                troubles[f"A download for {subject} was refused: {failure.cause}."] = 0
    for path in holdings.waiting():
        troubles[f"{path} is waiting; `ionograd status` says for what."] = silent_days
    return troubles
