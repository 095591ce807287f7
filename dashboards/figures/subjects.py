"""What a chart is of: some stations, a night, an event or a site, found from the user's filters."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta
from typing import Any

import polars as pl

from ...warehouse.assessment.assess import assess_with
from ...warehouse.assessment.bounds import REFERENCE
from ...warehouse.assessment.cells import Cell
from ...warehouse.assessment.flights import ask_flight
from ...warehouse.assessment.question import Question, slope_in
from ...warehouse.assessment.replay import replay_with
from ...warehouse.errors import WarehouseError
from ..data.columns import EVENT_METHODS
from ..data.selection import Selection, Vicinity
from ..data.source import Snapshot
from . import night, overview, sigma_vig, steepest, threat
from .airport import Airport, cell_name
from .checks import own_stations
from .evidence import evidence_for
from .filters import why_empty
from .network import Network
from .replay import NO_NIGHT, Flown, steepest_nights

_DAY = timedelta(days=1)


@dataclass(frozen=True)
class Filters:
    """The dashboard's controls. None takes what a page starts with."""

    chosen: Selection = field(default_factory=Selection)
    hours: tuple[int, int] | None = None  # local, from and to; they may span midnight
    step_s: float | None = None
    join_steps: bool = False
    over_mm_km: int = 100
    night: date | None = None
    local_time: time | None = None  # of a map
    satellites: tuple[str, ...] | None = None
    event_id: str | None = None
    site: Vicinity | None = None
    bound: str = REFERENCE
    rule: sigma_vig.Rule = field(default_factory=sigma_vig.Rule)
    question: Question | None = None
    period: str | None = None
    flight: Mapping[str, Any] = field(default_factory=dict)  # the options of `ask_flight`

    @property
    def with_hours(self) -> Selection:
        if self.hours is None:
            return self.chosen
        first, last = self.hours
        hours = (hour % 24 for hour in range(first, first + ((last - first) % 24 or 24)))
        return replace(self.chosen, hours=tuple(hours))


@dataclass(frozen=True)
class Subject:
    """`arguments` go to the function that draws it. `chosen` is the data that it rests on."""

    arguments: tuple[Any, ...]
    chosen: Selection
    words: str = ""  # what a page's controls would show of it
    warnings: Sequence[str] = ()


def checked_stations(
    source: Snapshot, stations: tuple[str, ...] | None, site: Vicinity | None
) -> tuple[str, ...] | None:
    """`site` takes the stations within its radius."""
    if site:
        if near := threat.stations_near(source, site):
            return near
        others = threat.distances(source, site.latitude_deg, site.longitude_deg).rows()
        nearest = "The nearest is {}, {:,.0f} km away.".format(*others[0]) if others else ""
        raise WarehouseError(
            f"No station lies within {site.radius_km:g} km of the site. {nearest} "
            "Widen --radius, or load a station nearby."
        )
    known = source.query("stations", Selection()).column("station")
    if unknown := sorted(set(stations or ()) - set(known)):
        raise WarehouseError(
            f"The warehouse has no station {', '.join(unknown)}. `ionograd status` lists its own."
        )
    return stations


def check_bound(source: Snapshot, bound: str) -> None:
    known = sorted(set(threat.pair_bounds(source).column("bound")))
    if bound not in known and not 1 <= (slope_in(bound) or 0) <= 100_000:
        raise WarehouseError(
            f"There is no bound {bound!r}. Give mm/km, or one of {', '.join(known)}."
        )


def stations(source: Snapshot, filters: Filters) -> Subject:
    return Subject((source, filters.with_hours), filters.chosen)


def stations_at_site(source: Snapshot, filters: Filters) -> Subject:
    if filters.site is None:
        raise WarehouseError("Give the airport: --site=LAT,LON.")
    chosen = replace(filters.chosen, stations=checked_stations(source, None, filters.site))
    return Subject((source, chosen, filters.site), chosen)


def nights_at_site(source: Snapshot, filters: Filters) -> Subject:
    """The stations within a site's radius, or the chosen ones, and the hours of their nights."""
    near = checked_stations(source, filters.chosen.stations, filters.site)
    chosen = replace(filters.chosen, stations=near)
    return Subject((source, chosen, filters.hours), chosen)


def _nothing(source: Snapshot, chosen: Selection) -> WarehouseError:
    return WarehouseError(f"There is nothing to draw. {why_empty(source, chosen)}")


def some_nights(source: Snapshot, filters: Filters) -> Subject:
    """Stations, and dates that are those of evenings."""
    chosen = filters.chosen
    if filters.night:
        chosen = replace(chosen, first_day=filters.night, last_day=filters.night)
    morning = chosen.last_day and min(chosen.last_day, date.max - _DAY) + _DAY
    return Subject((source, chosen), replace(chosen, last_day=morning))


def steps(source: Snapshot, filters: Filters) -> Subject:
    """Stations, and one length of step: the commonest, or the longest where others join it."""
    chosen = filters.with_hours
    lengths_s = source.query("steepest_by_step", chosen).column("step_s")
    if not lengths_s:
        raise _nothing(source, chosen)
    if filters.join_steps:
        step_s = filters.step_s or max(lengths_s)
        chosen = replace(chosen, at_step_s=int(step_s))
        others_s = [length for length in lengths_s if step_s % length]
        if len(others_s) == len(lengths_s):
            _step_among(lengths_s, step_s)
    else:
        step_s = _step_among(lengths_s, filters.step_s)
        others_s = [length for length in lengths_s if length != step_s]
    others = " and ".join(f"{length:g} s" for length in others_s)
    warnings = [f"Steps of {others} are left out: see --step and --join-steps."] if others else []
    return Subject((source, chosen, step_s), chosen, warnings=warnings)


def _step_among(lengths_s: Sequence[float], asked_s: float | None) -> float:
    if asked_s is not None and asked_s not in lengths_s:
        known = " or ".join(f"{length:g}" for length in sorted(lengths_s))
        raise WarehouseError(f"This choice has no steps of {asked_s:g} s. Give --step {known}.")
    return asked_s or lengths_s[0]


def a_night(source: Snapshot, filters: Filters) -> Subject:
    """The night of the steepest step, unless one is named. Then come the satellites in colour."""
    if filters.night:
        shown = _named_night(source, filters, filters.night)
    else:
        shown = _night_around(source, filters.chosen, _steepest_step(source, filters))
    station = shown.station
    if filters.hours:
        first, last = filters.hours
        hours = (first - 12) % 24 + 12, (last - 13) % 24 + 13
        if hours[0] >= hours[1]:
            raise WarehouseError("A night runs from noon to noon. Give --hours like 18-6.")
        shown = replace(shown, hours=hours)
    ranked = shown.satellites()
    if not ranked:
        raise WarehouseError(
            f"{station} has no step in these hours and systems of the night of {shown.evening}."
        )
    if unseen := sorted(set(filters.satellites or ()) - set(ranked)):
        raise WarehouseError(
            f"{station} has no step of {', '.join(unseen)} in these hours of the night of "
            f"{shown.evening}. It has {', '.join(sorted(ranked))}."
        )
    days = replace(shown.chosen, first_day=shown.span.start.date(), last_day=shown.span.end.date())
    satellites = sorted(filters.satellites or ranked[:3])
    return Subject((shown, satellites), days, f"{station}, the night of {shown.evening}.")


def a_network(source: Snapshot, filters: Filters) -> Subject:
    """A night, and the chosen stations that are near its own."""
    subject = a_night(source, filters)
    network = Network.around(subject.arguments[0], filters.chosen.stations)
    return Subject((network,), network.chosen, subject.words)


def an_instant(source: Snapshot, filters: Filters) -> Subject:
    subject = a_network(source, filters)
    (network,) = subject.arguments
    instant = network.instant(filters.local_time)
    network = replace(
        network, chosen=replace(network.chosen, first_day=instant.date(), last_day=instant.date())
    )
    return Subject((network, instant), network.chosen, subject.words)


def steepest_night(source: Snapshot, filters: Filters) -> Subject:
    """The night of the steepest step, cut to the chosen days so that it shows none steeper."""
    chosen = filters.chosen
    shown = _night_around(source, chosen, _steepest_step(source, filters))
    first, last = shown.hours
    if chosen.first_day:
        first = max(first, shown.hour_of(datetime.combine(chosen.first_day, time.min)))
    if chosen.last_day:
        last = min(last, shown.hour_of(datetime.combine(chosen.last_day, time(23, 59, 59))))
    shown = replace(shown, hours=(first, last))
    days = shown.span.days
    return Subject((shown,), replace(shown.chosen, first_day=days[0], last_day=days[-1]))


def _steepest_step(source: Snapshot, filters: Filters) -> steepest.Step:
    if lengths_s := source.query("steepest_by_step", filters.chosen).column("step_s"):
        _step_among(lengths_s, filters.step_s)
    if step := steepest.step(source, filters.chosen, filters.step_s):
        return step
    raise _nothing(source, filters.chosen)


def _night_around(source: Snapshot, chosen: Selection, step: steepest.Step) -> night.Night:
    station, evening = step["station"], step["night"]
    (seen,) = _seen(source, chosen, station, evening)
    first, last = night.usual_hours(seen | {"steepest_hour": step["local_time"].hour})
    shown = night.Night(source, station, evening, step["step_s"], (first, last), chosen.systems)
    hour = shown.hour_of(step["gps_time"])  # by the station's clock, it may lie beyond noon
    return replace(shown, hours=(min(first, math.floor(hour)), max(last, math.ceil(hour))))


def _named_night(source: Snapshot, filters: Filters, evening: date) -> night.Night:
    """At the chosen station where it was steepest."""
    chosen, step_s = filters.chosen, filters.step_s
    stations = source.query("stations_by_gradient", _around(chosen, evening)).column("station")
    nights = [(seen, code) for code in stations for seen in _seen(source, chosen, code, evening)]
    if not nights:
        raise WarehouseError(f"No chosen station has data from noon on {evening} to the next noon.")
    _step_among(sorted({length for seen, _ in nights for length in seen["steps_s"]}), step_s)
    seen, station = max(
        (each for each in nights if step_s in (None, *each[0]["steps_s"])),
        key=lambda each: each[0]["max_gradient_mm_km"],
    )
    step_s = step_s or seen["steps_s"][0]
    return night.Night(source, station, evening, step_s, night.usual_hours(seen), chosen.systems)


def _around(chosen: Selection, evening: date) -> Selection:
    """A night touches the GPS days either side, by the station's longitude."""
    return replace(chosen, first_day=evening - _DAY, last_day=evening + 2 * _DAY)


def _seen(source: Snapshot, chosen: Selection, station: str, evening: date) -> list[dict[str, Any]]:
    nights = steepest.nights(source, _around(chosen, evening), station)
    return nights.filter(night=evening).to_dicts()


def an_event(source: Snapshot, filters: Filters) -> Subject:
    """The steepest with a value, pairs first, unless one is named."""
    event_id = filters.event_id
    if event_id is None:
        kept = ("unreviewed", "conflicting", "accepted")
        queue = source.query(
            "event_queue", filters.chosen, reviews=kept, methods=EVENT_METHODS, order="steepest"
        )
        if queue.frame.is_empty():
            raise WarehouseError("These stations and dates have no event that is not rejected.")
        measured = queue.frame.sort(pl.col("peak_slant_mm_km").is_null(), maintain_order=True)
        event_id = measured["event_id"][0]
    page = evidence_for(source, event_id)
    if page is None:
        raise WarehouseError(
            f"There is no event {event_id!r}. Take an event_id from the table `events`, or a "
            "wall_id from `walls`."
        )
    event = page.event
    chosen = Selection(
        tuple(own_stations(event)), event["start_time"].date(), event["end_time"].date()
    )
    noun = "Wall" if event["method"] == "wall" else "Event"
    return Subject((source, event), chosen, f"{noun} {event_id}, {event['review']}.")


def threats(source: Snapshot, filters: Filters, *, needs_pairs: bool = False) -> Subject:
    check_bound(source, filters.bound)
    checked_stations(source, None, filters.site)
    model = threat.Threat(source, filters.site, filters.chosen, filters.bound)
    if not model.worst and (needs_pairs or model.steepest_walls.frame.is_empty()):
        raise WarehouseError(" ".join(["There is nothing to draw.", *model.warnings]))
    words = f"Every pair that includes {model.members}." if model.worst else ""
    return Subject((model,), model.chosen, words, model.warnings)


def pairs(source: Snapshot, filters: Filters) -> Subject:
    return threats(source, filters, needs_pairs=True)


def a_fit(source: Snapshot, filters: Filters) -> Subject:
    """The station, system and step with the largest sigma_vig."""
    chosen, rule = filters.chosen, filters.rule
    if filters.hours:
        rule = replace(rule, from_hour=filters.hours[0], to_hour=filters.hours[1])
    table = sigma_vig.table(source, chosen, rule)
    fits = sigma_vig.fits(table)
    if not fits:
        raise WarehouseError(f"There is no sigma_vig for {rule}. {table.when_empty}")
    if filters.step_s:
        _step_among(sorted({fit["step_s"] for fit in fits}), filters.step_s)
    fit = next(fit for fit in fits if filters.step_s in (None, fit["step_s"]))
    own = replace(chosen, stations=(fit["station"],))
    warnings = [] if fit["reaches_probability"] else ["Too few samples for that probability."]
    return Subject((source, chosen, rule, fit), own, warnings=warnings)


def an_airport(source: Snapshot, filters: Filters) -> Subject:
    if filters.question is None or filters.site is None:
        raise WarehouseError("Give the airport and the approach: --site=LAT,LON --heading DEG.")
    found = assess_with(filters.question, source.warehouse, source.run)
    near = threat.stations_near(source, filters.site) if found.evidence else ()
    chosen = replace(filters.chosen, stations=near)
    return Subject((Airport(source, found),), chosen, found.terms, found.cautions)


def a_tracked_airport(source: Snapshot, filters: Filters) -> Subject:
    question = filters.question and replace(filters.question, tracked=True)
    return an_airport(source, replace(filters, question=question))


def a_replay(source: Snapshot, filters: Filters) -> Subject:
    """An event, or a night: that of the steepest wall, unless one is named."""
    station, evening = None, filters.night
    if filters.event_id is None:
        near = checked_stations(source, filters.chosen.stations, filters.site)
        chosen = replace(some_nights(source, filters).arguments[1], stations=near)
        if nights := steepest_nights(source, chosen).frame.rows():
            station, evening, _ = nights[0]
        elif evening and near:
            station = near[0]
        else:
            raise WarehouseError(f"{NO_NIGHT} Give --station, --night and --drift.")
    flight = ask_flight(station, evening, event=filters.event_id, **filters.flight)
    found = replay_with(flight, source.run)
    days = Selection((found.span.station,), found.span.start.date(), found.span.end.date())
    return Subject((Flown(found),), days, found.answer)


def a_cell(source: Snapshot, filters: Filters) -> Subject:
    """An airport, and one of its seasons and periods."""
    subject = an_airport(source, filters)
    cells: list[Cell] = subject.arguments[0].telling_cells
    seasons, period = filters.chosen.seasons, (filters.period or "").replace("-", "–")
    for cell in cells:
        if (not seasons or cell.season in seasons) and period in ("", cell.period):
            return replace(subject, arguments=(*subject.arguments, cell))
    known = "; ".join(sorted(map(cell_name, cells)))
    raise WarehouseError(f"This airport has no such season and period. It has: {known}.")


def cautions(source: Snapshot, subject: Subject) -> list[str]:
    return list(dict.fromkeys([*overview.cautions(source, subject.chosen), *subject.warnings]))
