"""Events, their reviews, and the evidence for one of them."""

from datetime import timedelta
from typing import Any

import altair as alt
import polars as pl

from ..data.columns import METHODS, counted
from ..data.selection import Selection
from ..data.source import Result, Snapshot
from .exhibits import Figure, Table
from .filters import filtered
from .night import Span
from .style import (
    BLUE,
    CROSS,
    INK,
    MUTED,
    ORANGE,
    colour_by,
    data,
    gps_time_on,
    shape_by,
    time_axis,
    tooltips,
    y_of,
)

Event = dict[str, Any]

_MARGIN = timedelta(minutes=15)
_VERDICTS = {"clean": "circle", "repaired": "triangle-up", "doubtful": "diamond", "slip": CROSS}


@filtered()
def by_method(source: Snapshot, chosen: Selection) -> Table:
    threshold = source.settings["event_threshold_mm_km"]
    return Table(
        "event-counts",
        "Events by method and review",
        f"An event is a run of slant gradients over {threshold:g} mm/km on one line of sight. One "
        "bubble gives many events, which an episode groups. An unresolved event has no value; once "
        "rejected, it no longer counts as unresolved.",
        source.query("events_by_method", chosen),
        f"No slant gradient exceeded {threshold:g} mm/km, so there are no events.",
    )


@filtered()
def steepest(source: Snapshot, chosen: Selection, method: str) -> Table:
    return Table(
        f"{method.replace('_', '-')}-events",
        f"The steepest {METHODS[method].lower().replace(' ', '-')} events",
        "By slant gradient, also under the elevation mask. "
        "An event is named by its stations, satellite and first GPS time. Local time is at the "
        "pierce point. A dash means that a value is unresolved, or that a check could not tell.",
        source.query("events", chosen, method=method),
    )


def reviews(source: Snapshot, chosen: Selection) -> Table:
    return Table(
        "reviews",
        "Reviews",
        "Every verdict, with those that were superseded. An orphaned one has lost its event.",
        source.query("reviews", chosen),
        "No event here has been reviewed. Use the dashboard's Event review page.",
    )


def checks(event: Event) -> list[tuple[str, str, str]]:
    """Each automatic check: its name, whether it speaks for or against the event, and why."""

    def told(name: str, good: bool | None, yes: str, no: str) -> tuple[str, str, str]:
        if good is None:
            return name, "silent", "can't tell"
        return (name, "for", yes) if good else (name, "against", no)

    def seen_by(name: str, others: int, noun: str) -> tuple[str, str, str]:
        words = f"{counted(others, noun)} with an event within 30 min"
        return name, "for" if others else "silent", words

    nearby, repaired = event["rejected_steps_nearby"], event["repaired_steps"]
    found = [
        told("Third frequency", event["third_frequency_agrees"], "shows it too", "disagrees"),
        told("Code minus carrier", event["code_carrier_agrees"], "shows it too", "disagrees"),
        told("Discarded steps", not nearby, "none nearby", f"{nearby} within two minutes"),
        told("Repaired steps", not repaired, "none", f"{repaired} in the event"),
        seen_by("Other satellites", event["other_satellites"], "satellite"),
        seen_by("Other stations", event["other_stations"], "station"),
    ]
    if event["method"] == "pair":
        flat = event["constant_offset"]
        shaped = None if flat is None else not flat
        found.append(told("Shape", shaped, "not a constant offset", "flat, like an offset"))
    return found


def _stations(event: Event) -> list[str]:
    return [station for station in (event["station"], event["other_station"]) if station]


def _span(event: Event) -> Span:
    return Span(event["start_time"] - _MARGIN, event["end_time"] + _MARGIN)


def _query(source: Snapshot, name: str, event: Event) -> Result:
    chosen = Selection(stations=tuple(_stations(event)))
    return source.query(name, chosen, event=event, span=_span(event))


def _trace(
    event: Event, name: str, title: str, caption: str, result: Result, *layers: alt.Chart
) -> Figure:
    """Layers over time, on a band that marks the event."""
    span = _span(event)
    x = time_axis("gps_time", span.start, span.end, gps_time_on(event["start_time"]))
    lead = timedelta(seconds=event["step_s"] or 15)
    band = pl.DataFrame({"gps_time": [event["start_time"] - lead], "until": [event["end_time"]]})
    shade = data("band").mark_rect(color=ORANGE, opacity=0.2).encode(x2="until:T")
    chart = alt.layer(shade, *layers, height=170).encode(x=x)
    nothing = "There is no value here, since the offset between the stations is unresolved."
    return Figure(name, title, caption, result, nothing, chart, drawn={"band": band})


def _y(column: str, **options: Any) -> alt.Y:
    return y_of(column, axis=alt.Axis(minExtent=40, tickCount=5), **options)


def tec_trace(source: Snapshot, event: Event) -> Figure:
    result = _query(source, "event_tec", event)
    options = {"title": "Slant TEC (TECU)", "scale": alt.Scale(zero=False)}
    by_station = data().encode(
        color=colour_by("station", _stations(event)), tooltip=tooltips(result.frame, "stretch")
    )
    return _trace(
        event,
        "event-tec",
        "Slant TEC",
        "Lines: phase. Dots: code minus carrier, which follows a wall but not a slip. "
        "Band: the event.",
        result,
        by_station.mark_circle(size=12, opacity=0.45).encode(y=_y("code_carrier_tecu", **options)),
        by_station.mark_line(strokeWidth=1.8, strokeCap="round").encode(
            y=_y("stec_tecu", **options), detail="stretch:N"
        ),
    )


def gradient_trace(source: Snapshot, event: Event) -> Figure:
    result, settings = _query(source, "event_gradient", event), source.settings
    threshold = settings["event_threshold_mm_km"]
    what = (
        f"{event['station']} less {event['other_station']}, over {event['baseline_km']:.1f} km"
        if event["method"] == "pair"
        else f"{event['step_s']:g} s steps on a {settings['shell_height_km']:g} km shell"
    )
    dots = data().encode(y=_y("slant_mm_km"), tooltip=tooltips(result.frame))
    limits = [
        data("band")
        .mark_rule(color=MUTED, strokeDash=[5, 4])
        .encode(x=alt.value(0), x2=alt.value("width"), y=alt.datum(sign * threshold))
        for sign in (-1, 1)
    ]
    return _trace(
        event,
        "event-gradient",
        f"{METHODS[event['method']]} gradient",
        f"{what}. Dashed: the event threshold.",
        result,
        dots.mark_rule(color=BLUE, opacity=0.35).encode(y2=alt.datum(0)),
        dots.mark_circle(size=20, color=BLUE, opacity=1),
        *limits,
    )


def witness_trace(source: Snapshot, event: Event) -> Figure:
    result = _query(source, "event_witness", event)
    present = [verdict for verdict in _VERDICTS if verdict in result.frame["verdict"]]
    shapes = shape_by("verdict", present, [_VERDICTS[verdict] for verdict in present])
    reach_cm = 1.5 * (
        result.frame["iono_free_residual_cm"].abs().fill_null(0).to_numpy().max(initial=10)
    )
    marks = data().mark_point(strokeWidth=1.3, opacity=0.9)
    return _trace(
        event,
        "event-witness",
        "Slip witness",
        "The ionosphere-free phase is blind to the ionosphere: it stays near zero through a real "
        "wall, and jumps at most slips.",
        result,
        marks.encode(
            y=y_of(
                "iono_free_residual_cm",
                scale=alt.Scale(type="symlog", constant=5, domain=[-reach_cm, reach_cm]),
                axis=alt.Axis(
                    minExtent=40, values=[-1000, -100, -10, 0, 10, 100, 1000], tickCount=7
                ),
            ),
            color=colour_by("station", _stations(event)),
            shape=shapes.legend(symbolStrokeColor=INK),
            size=alt.when("datum.verdict == 'clean'").then(alt.value(8)).otherwise(alt.value(70)),
            tooltip=tooltips(result.frame),
        ),
    )
