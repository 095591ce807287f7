"""Every chart of the dashboard and the report, by the name that `ionograd figure` takes."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from ...warehouse.errors import WarehouseError
from ..data.selection import Selection
from ..data.source import Snapshot
from . import (
    bubbles,
    climatology,
    drift,
    evidence,
    levels,
    months,
    network,
    night,
    overview,
    quality,
    rarity,
    sigma_vig,
    stations,
    subjects,
    threat,
    threat_space,
)
from .airport import Airport
from .exhibits import Figure
from .replay import Flown
from .subjects import Filters, Subject

# Filters go by the names of their options.
_DAYS = ("station", "from", "to")
_HOURS = (*_DAYS, "season", "hours")
_CCDF = (*_HOURS, "systems", "step", "join-steps", "without-rejected")
_NIGHT = (*_DAYS, "night", "hours", "systems")
_EVENT = (*_DAYS, "event")
_PAIRS = (*_DAYS, "site", "radius")
_AIRPORT = (
    *("site", "heading", "radius", "from", "to", "bound", "sigma-vig", "almanac", "day"),
    *("inflation", "periods", "clock", "constants", "evidence", "f107", "timezone"),
    *("processing", "systems"),
)
_REPLAY = (
    *_PAIRS,
    *("night", "event", "heading", "drift", "sigma-vig", "processing", "systems", "constants"),
)


@dataclass(frozen=True)
class Entry:
    shows: str
    draw: Callable[..., Figure]
    subject: Callable[[Snapshot, Filters], Subject] = subjects.stations
    filters: tuple[str, ...] = _DAYS  # it obeys each of these, and refuses any other


def _ccdf(by: str) -> Entry:
    def draw(source: Snapshot, chosen: Selection, step_s: float) -> Figure:
        limits = climatology.tail(source, chosen, step_s=step_s) if by == "station" else None
        return climatology.ccdf(source, chosen, step_s, by, limits)

    return Entry(f"the CCDF of time-step gradients, a curve per {by}", draw, subjects.steps, _CCDF)


def _steps_and_threshold(source: Snapshot, filters: Filters) -> Subject:
    subject = subjects.steps(source, filters)
    return replace(subject, arguments=(*subject.arguments, filters.over_mm_km))


def _nights_and_satellites(source: Snapshot, filters: Filters) -> Subject:
    subject = subjects.some_nights(source, filters)
    return replace(subject, arguments=(*subject.arguments, filters.satellites))


def _uncoloured(draw: Callable[[night.Night], Figure]) -> Callable[..., Figure]:
    return lambda shown, _satellites: draw(shown)


CHARTS = {
    "station-map": Entry("the stations, with dip latitudes", stations.station_map),
    "airport-map": Entry(
        "an airport, its radius and the stations within it",
        stations.station_map,
        subjects.stations_at_site,
        ("site", "radius", "from", "to"),
    ),
    "coverage": Entry("the share of each day that was observed", overview.coverage_calendar),
    "daily-vtec": Entry("each day's largest vertical TEC", climatology.daily_vtec, filters=_HOURS),
    "minute-vtec": Entry("mean vertical TEC by the minute, in UTC", levels.minute_vtec),
    "vtec-by-month-and-hour": Entry(
        "mean vertical TEC by month and local hour", months.vtec_by_month_and_hour, filters=_HOURS
    ),
    **{f"ccdf-by-{by.replace(' ', '-')}": _ccdf(by) for by in climatology.CURVES},
    "gradients-by-month-and-hour": Entry(
        "how often a step is steep, by month and local hour",
        months.probability_by_month_and_hour,
        _steps_and_threshold,
        (*_CCDF, "over"),
    ),
    "night-vtec": Entry(
        "a night's vertical TEC, per satellite",
        night.vtec,
        subjects.a_night,
        (*_NIGHT, "satellite"),
    ),
    "night-gradients": Entry(
        "a night's time-step gradients",
        night.gradients,
        subjects.a_night,
        (*_NIGHT, "satellite", "step"),
    ),
    "night-roti": Entry("a night's ROTI", _uncoloured(night.roti), subjects.a_night, _NIGHT),
    "night-tracks": Entry(
        "a night's pierce points on a map",
        _uncoloured(night.tracks),
        subjects.a_night,
        (*_NIGHT, "step"),
    ),
    "tec-map": Entry(
        "vertical TEC at the network's pierce points, at an instant",
        network.tec_map,
        subjects.an_instant,
        (*_DAYS, "night", "time", "systems"),
    ),
    "roti-map": Entry(
        "ROTI at the network's pierce points, at an instant",
        network.roti_map,
        subjects.an_instant,
        (*_DAYS, "night", "time", "systems"),
    ),
    "keogram": Entry(
        "a night's ROTI along magnetic east", network.keogram, subjects.a_network, _NIGHT
    ),
    "night-drift": Entry(
        "a night's drift, hour by hour",
        _uncoloured(drift.speeds),
        subjects.a_night,
        (*_DAYS, "night", "hours"),
    ),
    "night-overlay": Entry(
        "a night's traces, laid over one another by the drift",
        _uncoloured(drift.overlay),
        subjects.a_night,
        _NIGHT,
    ),
    "steepest-night": Entry(
        "vertical TEC over gradients, for the night of the steepest step",
        night.portrait,
        subjects.steepest_night,
        (*_DAYS, "systems", "step"),
    ),
    "bubble-occurrence": Entry(
        "the share of nights with bubbles, by month", bubbles.occurrence, subjects.some_nights
    ),
    "bubbles-by-hour": Entry("that share by local hour", bubbles.by_hour, subjects.some_nights),
    "bubbles-by-flux": Entry("that share by solar flux", bubbles.by_flux, subjects.some_nights),
    "bubble-depths": Entry(
        "the depth of each night's deepest bubble", bubbles.depths, subjects.some_nights
    ),
    "deepest-bubble": Entry(
        "vertical TEC through the deepest bubble",
        bubbles.deepest,
        _nights_and_satellites,
        (*_DAYS, "night", "systems", "satellite"),
    ),
    **{
        f"event-{name}": Entry(shows, draw, subjects.an_event, _EVENT)
        for name, shows, draw in (
            ("tec", "slant TEC around an event or a wall", evidence.tec_trace),
            ("gradient", "its gradient, from two frequencies and from L1", evidence.gradient_trace),
            ("stations", "its satellite from neighbouring stations", evidence.station_traces),
            ("satellites", "the other satellites from its station", evidence.satellite_traces),
            ("map", "its pierce points and stations on a map", evidence.event_map),
            ("witness", "the ionosphere-free phase around it", evidence.witness_trace),
        )
    },
    "pair-events": Entry(
        "walls and pair events against the bounds",
        threat_space.figure,
        subjects.threats,
        (*_PAIRS, "bound"),
    ),
    "threat-model": Entry(
        "the largest pair gradient by elevation and local time",
        threat.threat_grid,
        subjects.pairs,
        (*_PAIRS, "bound"),
    ),
    "return-levels": Entry(
        "a night's steepest gradient against its return period",
        rarity.return_levels,
        subjects.nights_at_site,
        (*_PAIRS, "hours"),
    ),
    "fronts": Entry("the speed, width and depth of fronts", threat.fronts, subjects.pairs, _PAIRS),
    "overbound": Entry(
        "nominal gradients under the Gaussian of sigma_vig",
        sigma_vig.overbound,
        subjects.a_fit,
        (*_DAYS, "systems", "step", "hours", "probability", "all-days"),
    ),
    "availability": Entry(
        "an airport's CAT I availability by season and hour",
        Airport.by_season_and_hour,
        subjects.an_airport,
        _AIRPORT,
    ),
    "availability-against-bound": Entry(
        "its availability against the bound",
        Airport.against_the_bound,
        subjects.an_airport,
        _AIRPORT,
    ),
    "inflation": Entry(
        "its sigma_vig and protection level through a day",
        Airport.inflation,
        subjects.a_cell,
        (*_AIRPORT, "season", "period"),
    ),
    "tracked-availability": Entry(
        "its availability on the satellites that were held",
        Airport.tracked,
        subjects.a_tracked_airport,
        (*_AIRPORT, "tracked"),
    ),
    "replay-stanford": Entry(
        "a night's errors against the protection level", Flown.stanford, subjects.a_replay, _REPLAY
    ),
    "replay-night": Entry(
        "both of those through the night", Flown.through_the_night, subjects.a_replay, _REPLAY
    ),
    "replay-approach": Entry(
        "its worst approach, by satellite", Flown.worst_approach, subjects.a_replay, _REPLAY
    ),
    "map-comparison": Entry("each day's vertical TEC less a global map's", levels.against_maps),
    "rejected-by-hour": Entry("slips and doubtful steps by local hour", quality.rejected_by_hour),
}


def chart_name(exhibit_name: str) -> str:
    """A page or report may hold one chart at several lengths of step, and adds each to its name."""
    return re.sub(r"-[\d.]+s$", "", exhibit_name)


@dataclass(frozen=True)
class Drawing:
    figure: Figure
    caption: str
    cautions: list[str]
    simulated: str | None  # the label that it must carry


def drawing(source: Snapshot, name: str, filters: Filters) -> Drawing:
    entry = CHARTS[name]
    subjects.checked_stations(source, filters.chosen.stations, None)
    subject = entry.subject(source, filters)
    figure = entry.draw(*subject.arguments)
    cautions = subjects.cautions(source, subject)
    if figure.is_empty:
        lines = [f"There is nothing to draw for {name}. {figure.when_empty}"]
        raise WarehouseError("\n".join([*lines, *(f"Caution: {each}" for each in cautions)]))
    parts = (f"{figure.title}.", subject.words, figure.caption)
    label = overview.simulated_label(source, subject.chosen)
    return Drawing(figure, " ".join(filter(None, parts)), cautions, label)
