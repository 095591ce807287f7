"""The page of evidence for one event or wall. `evidence_for` gives all of it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import Any

import altair as alt
import polars as pl

from ...warehouse.user.reviews import is_wall
from ...warehouse.words import counted, listed
from ..data.columns import METHODS
from ..data.selection import Selection
from ..data.source import Result, Snapshot
from .checks import Event, checks, facts, own_stations
from .exhibits import Figure, Table
from .maps import SURROUND, View, base_map
from .night import Span, picked_out
from .style import (
    BLUE,
    COLOURS,
    CROSS,
    INK,
    MUTED,
    ORANGE,
    VERMILION,
    colour_by,
    data,
    gps_time_on,
    shape_by,
    time_axis,
    tooltips,
    y_of,
)
from .threat import distances

Draw = Callable[[Snapshot, Event], Figure]

_MARGIN = timedelta(minutes=15)
_VERDICTS = {"clean": "circle", "repaired": "triangle-up", "doubtful": "diamond", "slip": CROSS}
_SIGNALS = {"slant_mm_km": "Two frequencies", "code_carrier_mm_km": "L1 code minus carrier"}
_COLOURED_SATELLITES = 4  # its own, and the nearest
_DRIFTS = {
    "network": "measured between stations",
    "satellites": "measured between satellites",
    "prior": "assumed, since none could be measured",
}


@dataclass(frozen=True)
class EvidencePage:
    """What a reader needs to tell a real gradient from a fault."""

    source: Snapshot
    event: Event

    @property
    def facts(self) -> list[tuple[str, str, str]]:
        """Its size, line of sight, time and verdict: each a label, a value and a detail."""
        return facts(self.event)

    @property
    def checks(self) -> list[tuple[str, str, str]]:
        """Each a name, a side (for, against or silent) and a reason."""
        return checks(self.event)

    @property
    def figures(self) -> list[Figure]:
        """One that `is_empty`, like the neighbours of a lone station, says why in `when_empty`."""
        return [draw(self.source, self.event) for draw in (*OWN_TRACES, *SURROUNDINGS)]

    @property
    def reviews(self) -> Table:
        event = self.event
        noun = "wall" if event["method"] == "wall" else "event"
        return Table(
            "history",
            f"Reviews of this {noun}",
            "The latest first.",
            self.source.query("event_history", event=event),
            f"No one has reviewed this {noun}.",
            hidden=("review_id",),
        )


def evidence_for(source: Snapshot, event_id: str) -> EvidencePage | None:
    """The page of an `event_id` of `events` or a `wall_id` of `walls`. None if there is no such.

    Each of the page's `facts`, `checks`, `figures` and `reviews` is worked out when asked for.
    """
    found = source.query("wall" if is_wall(event_id) else "event", event_id=event_id)
    if found.frame.is_empty():
        return None
    event = found.row
    if is_wall(event_id):
        event |= source.query("wall_checks", wall=event).row
    return EvidencePage(source, event)


def _span(event: Event) -> Span:
    return Span(event["start_time"] - _MARGIN, event["end_time"] + _MARGIN)


def _query(source: Snapshot, name: str, event: Event, stations: list[str] | None = None) -> Result:
    chosen = Selection(tuple(stations or own_stations(event)))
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
    nothing = "The warehouse holds no samples of this time."
    return Figure(name, title, caption, result, nothing, chart, drawn={"band": band})


def _y(column: str, **options: Any) -> alt.Y:
    return y_of(column, axis=alt.Axis(minExtent=40, tickCount=5), **options)


def tec_trace(source: Snapshot, event: Event) -> Figure:
    result = _query(source, "event_tec", event)
    options = {"title": "Slant TEC (TECU)", "scale": alt.Scale(zero=False)}
    by_station = data().encode(
        color=colour_by("station", own_stations(event)), tooltip=tooltips(result.frame, "stretch")
    )
    return _trace(
        event,
        "event-tec",
        "Slant TEC",
        "Lines: the phase of two frequencies. Dots: L1 code minus carrier, which follows a wall "
        "but not a slip.",
        result,
        by_station.mark_circle(size=12, opacity=0.45).encode(y=_y("code_carrier_tecu", **options)),
        by_station.mark_line(strokeWidth=1.8, strokeCap="round").encode(
            y=_y("stec_tecu", **options), detail="stretch:N"
        ),
    )


def gradient_trace(source: Snapshot, event: Event) -> Figure:
    result = _query(source, "pair_trace" if event["other_station"] else "step_trace", event)
    colour = colour_by("signal", list(_SIGNALS.values()), [BLUE, VERMILION])

    def signal(column: str) -> alt.Chart:
        return (
            data()
            .transform_calculate(signal=repr(_SIGNALS[column]))
            .encode(
                y=_y(column, title="Slant gradient (mm/km)"),
                color=colour,
                tooltip=tooltips(result.frame, "stretch"),
            )
        )

    figure = _trace(
        event,
        "event-gradient",
        f"{METHODS[event['method']]} gradient",
        _gradient_caption(source, event, result),
        result,
        signal("code_carrier_mm_km").mark_circle(size=14, opacity=0.6),
        signal("slant_mm_km")
        .mark_line(strokeWidth=1.6, strokeCap="round", strokeJoin="round")
        .encode(detail="stretch:N"),
        *_marks_of_size(source, event),
    )
    if event["unresolved"]:
        nothing = "This event has no gradient, since the offset between its stations is unknown."
        is_valued = pl.col("gps_time").is_between(event["start_time"], event["end_time"])
        if result.frame.filter(is_valued).is_empty():
            return replace(figure, chart=None, when_empty=nothing)
    return figure


def _marks_of_size(source: Snapshot, event: Event) -> list[alt.Chart]:
    """A wall's limits, or the event threshold."""
    if event["method"] == "wall":
        limits = event["slant_low_mm_km"], event["slant_high_mm_km"]
        levels = [event["sign"] * limit for limit in limits if limit]
    else:
        levels = [sign * source.settings["event_threshold_mm_km"] for sign in (-1, 1)]
    rule = data("band").mark_rule(color=MUTED, strokeDash=[5, 4], clip=True)
    return [rule.encode(x=alt.value(0), x2=alt.value("width"), y=alt.datum(at)) for at in levels]


def _gradient_caption(source: Snapshot, event: Event, result: Result) -> str:
    dashed = "Band: the event. Dashed: the event threshold."
    if event["method"] == "pair":
        what = (
            f"{event['station']} less {event['other_station']}, over {event['baseline_km']:.1f} "
            "km. Both curves take the same offset between the stations, so only their shapes are "
            "independent."
        )
    elif event["method"] == "wall":
        what = (
            "Each step's change of delay, as a gradient on the ground with the geometry of the "
            f"peak and its drift, which is {_DRIFTS[event['drift_source']]}."
        )
        limits = "limits" if event["slant_high_mm_km"] else "lower limit"
        dashed = f"Band: the wall. Dashed: its {limits}."
    else:
        what = f"{event['step_s']:g} s steps on a {source.settings['shell_height_km']:g} km shell."
    has_code = result.frame["code_carrier_mm_km"].is_not_null().any()
    code = "is noisy, but needs no second frequency" if has_code else "has no value here"
    return f"{what} L1 code minus carrier {code}. {dashed}"


def _neighbours(source: Snapshot, event: Event) -> list[tuple[str, float]]:
    """The other stations within pairing distance, with their km from the first, nearest first."""
    site = source.query("stations", Selection((event["station"],))).row
    others = distances(source, site["latitude_deg"], site["longitude_deg"]).rows()
    reach_km, own = source.settings["pair_distance_km"], own_stations(event)
    return [(code, km) for code, km in others if km <= reach_km and code not in own]


def station_traces(source: Snapshot, event: Event) -> Figure:
    own, near = own_stations(event), _neighbours(source, event)
    asked = dict(near[: len(COLOURS) - len(own)])
    result = _query(source, "event_tec", event, [*own, *asked])
    drawn = [code for code in asked if code in result.frame["station"]]
    places = listed([f"{code} ({asked[code]:.0f} km)" for code in drawn] or [""])
    caption = f"{event['satellite']} from {listed(own)}, and from {places}. "
    caption += "A wall reaches one station after another; a receiver's fault shows at one alone."
    if silent := [code for code in asked if code not in drawn]:
        caption += f" {listed(silent)} did not track it then."
    if len(near) > len(asked):
        caption += f" That leaves out {counted(len(near) - len(asked), 'farther station')}."
    lines = (
        data()
        .mark_line(strokeWidth=1.5, strokeCap="round", strokeJoin="round")
        .encode(
            y=_y("stec_tecu", scale=alt.Scale(zero=False)),
            color=colour_by("station", [*own, *drawn]),
            detail="stretch:N",
            tooltip=tooltips(result.frame, "stretch"),
        )
    )
    figure = _trace(event, "event-stations", "Neighbouring stations", caption, result, lines)
    if drawn:
        return figure
    reach = f"within {source.settings['pair_distance_km']:g} km of {event['station']}"
    nothing = f"No {'third' if event['other_station'] else 'other'} station lies {reach}."
    if asked:
        nothing = f"{listed(asked)}, {reach}, did not track {event['satellite']} then."
    return replace(figure, chart=None, when_empty=nothing)


def _nearest_satellites(event: Event, sky: pl.DataFrame) -> list[str]:
    """Its own, then those whose pierce points came nearest to its peak."""
    east_deg = (pl.col("longitude_deg") - event["ipp_longitude_deg"] + 180) % 360 - 180
    north_deg = pl.col("latitude_deg") - event["ipp_latitude_deg"]
    apart = (east_deg * pl.col("latitude_deg").radians().cos()) ** 2 + north_deg**2
    ranked = [event["satellite"], *sky.sort(apart, "satellite")["satellite"]]
    return list(dict.fromkeys(ranked))[:_COLOURED_SATELLITES]


def satellite_traces(source: Snapshot, event: Event) -> Figure:
    result = _query(source, "event_sky", event)
    lines = (
        data()
        .mark_line(strokeWidth=1.3, strokeCap="round", strokeJoin="round")
        .encode(
            y=_y("vtec_tecu"),
            detail=["satellite:N", "stretch:N"],
            tooltip=tooltips(result.frame, "stretch"),
        )
    )
    return _trace(
        event,
        "event-satellites",
        "Neighbouring satellites",
        f"Every satellite from {event['station']}. In colour: {event['satellite']}, and those "
        "whose pierce points came nearest to its peak. A bubble crosses them one after another; a "
        "receiver's fault strikes all at once, or one alone.",
        result,
        *picked_out(lines, _nearest_satellites(event, result.frame)),
    )


def event_map(source: Snapshot, event: Event) -> Figure:
    result, own = _query(source, "event_sky", event), own_stations(event)
    figure = Figure(
        "event-map",
        "Where it was",
        f"The pierce points of the satellites from {event['station']}, on a "
        f"{source.settings['shell_height_km']:g} km shell, from {_MARGIN.seconds // 60} minutes "
        "before to as long after. The ring is the peak, and triangles are stations.",
        result,
        "The warehouse holds no samples of this time.",
    )
    if result.frame.is_empty():
        return figure
    place, satellites = ["latitude_deg", "longitude_deg"], _nearest_satellites(event, result.frame)
    codes = (*own, *dict(_neighbours(source, event)))
    stations = source.query("stations", Selection(codes)).frame.select("station", *place)
    peak = pl.DataFrame({name: [float(event[f"ipp_{name}"])] for name in place})
    coloured = result.frame.filter(pl.col("satellite").is_in(satellites))
    view = View.around(
        pl.concat([each[place] for each in (peak, stations, coloured)], how="vertical_relaxed"), 3
    )
    under, drawn = base_map(view, event["peak_time"].year)

    def placed(name: str) -> alt.Chart:
        return view.unwrapped(data(name)).encode(**view.position())

    tracks = (
        placed("main")
        .mark_circle(size=14, opacity=1, clip=True)
        .encode(tooltip=tooltips(result.frame, "stretch"))
    )
    named = alt.FieldEqualPredicate(field="station", equal=event["station"])
    layers = [
        *picked_out(tracks, satellites),
        placed("peak").mark_point(size=220, color=INK, strokeWidth=1.6, opacity=1),
        placed("stations").mark_point(
            shape="triangle-up", filled=True, size=60, color=INK, opacity=1
        ),
        placed("stations")
        .transform_filter(named)
        .mark_text(dy=16, color=INK, fontWeight="bold")
        .encode(text="station:N"),
    ]
    return replace(
        figure,
        chart=alt.layer(*under, *layers, height=260, view=SURROUND),
        drawn=drawn | {"peak": peak, "stations": stations},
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
        "Test for slips",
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
            color=colour_by("station", own_stations(event)),
            shape=shapes.legend(symbolStrokeColor=INK),
            size=alt.when("datum.verdict == 'clean'").then(alt.value(8)).otherwise(alt.value(70)),
            tooltip=tooltips(result.frame),
        ),
    )


OWN_TRACES = gradient_trace, tec_trace
SURROUNDINGS = station_traces, satellite_traces, event_map
