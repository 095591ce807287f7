"""The threat space: walls and pair events by elevation, against the bounds."""

import altair as alt
import polars as pl

from ..data.columns import BOUNDS
from .exhibits import Figure
from .style import (
    BLUE,
    CROSS,
    GREEN,
    INK,
    MUTED,
    ORANGE,
    VERMILION,
    colour_by,
    data,
    largest,
    shape_by,
    tooltips,
    x_of,
    y_of,
)
from .threat import Threat, pair_bounds

_MOST_EVENTS = 4000
_WALL = "wall"
# A pair event is drawn by its review.
_LOOKS = {
    "accepted": (VERMILION, "square"),
    "unreviewed": (BLUE, "circle"),
    "conflicting": (ORANGE, "diamond"),
    "rejected": (MUTED, CROSS),
    _WALL: (GREEN, "triangle-up"),
}


def _bound_lines(bounds: pl.DataFrame, top: float) -> dict[str, pl.DataFrame]:
    ends = [
        bounds.select(
            pl.col("bound").replace(BOUNDS),
            elevation_deg=f"{end}_elevation_deg",
            pair_gradient_mm_km=f"{end}_mm_km",
        )
        for end in ("low", "high")
    ]
    lines = pl.concat(ends).sort("elevation_deg")
    labels = lines.group_by("bound").last().sort("pair_gradient_mm_km")
    heights: list[float] = []
    for height in labels["pair_gradient_mm_km"]:
        heights.append(max(height, heights[-1] + top / 24) if heights else height)
    return {"lines": lines, "labels": labels.with_columns(pair_gradient_mm_km=pl.Series(heights))}


def _caption(has_events: bool, has_walls: bool, is_thinned: bool, threshold_mm_km: float) -> str:
    sentences = {
        "Slant gradients, per km of ground.": True,
        f"A pair event over {threshold_mm_km:g} mm/km is drawn at its peak, by its review. A pair "
        "sees only the part of a gradient along its baseline, and unresolved events have no value "
        "to plot.": has_events,
        "Of many events at one place on the chart, the steepest is drawn.": is_thinned,
        "Triangles are the steepest walls in each 2° of elevation, from single stations, with "
        "their limits. A dotted line has no upper limit on the chart.": has_walls,
    }
    return " ".join(sentence for sentence, applies in sentences.items() if applies)


def figure(threat: Threat) -> Figure:
    source, chosen = threat.source, threat.chosen
    events = source.query("pair_events", chosen, most_events=_MOST_EVENTS)
    walls, bounds = source.query("walls_by_elevation", chosen), pair_bounds(source)
    threshold_mm_km = source.settings["event_threshold_mm_km"]
    is_thinned = source.query("event_counts", chosen).row["pair_events"] > _MOST_EVENTS
    top = 1.06 * max(
        largest(events.frame, "pair_gradient_mm_km") or 0,
        largest(walls.frame, "slant_mm_km") or 0,
        largest(bounds.frame, "high_mm_km"),
    )
    x = x_of("elevation_deg", scale=alt.Scale(domain=[0, 90]))
    x = x.axis(values=[*range(0, 91, 15)], tickCount=7)

    def y(column: str) -> alt.Y:
        scale = alt.Scale(domain=[0, top], nice=False)
        return y_of(column, title="Slant gradient on the ground (mm/km)", scale=scale)

    marks = {
        "events": events.frame.with_columns(look="review"),
        "walls": walls.frame.with_columns(
            look=pl.lit(_WALL), top_mm_km=pl.min_horizontal("slant_high_mm_km", top)
        ),
    }
    present = [look for look in _LOOKS if any(look in each["look"] for each in marks.values())]
    looks = {
        "color": colour_by("look", present, [_LOOKS[look][0] for look in present]),
        "shape": shape_by("look", present, [_LOOKS[look][1] for look in present]),
    }
    at = {"x": x, "y": y("pair_gradient_mm_km")}
    is_chosen = alt.FieldEqualPredicate(field="bound", equal=threat.bound_name)
    lines = data("lines").encode(**at, detail="bound:N")
    limits = data("walls").encode(x=x, y=y("slant_low_mm_km"))
    dots = {"size": 40, "strokeWidth": 1.5, "opacity": 0.85}
    thin = {"color": GREEN, "opacity": 0.45}
    layers = [
        limits.mark_rule(**thin, strokeDash=[1, 3]).encode(y2="top_mm_km:Q"),
        limits.transform_calculate(
            solid=f"datum.top_mm_km < {top} ? datum.top_mm_km : datum.slant_mm_km"
        )
        .mark_rule(**thin, strokeWidth=1.5)
        .encode(y2="solid:Q"),
        lines.transform_filter(~is_chosen).mark_line(color=MUTED, strokeWidth=1, strokeDash=[5, 4]),
        lines.transform_filter(is_chosen).mark_line(color=INK, strokeWidth=2),
        data("labels").mark_text(align="left", dx=6, limit=150).encode(**at, text="bound:N"),
        data("walls")
        .mark_point(**dots)
        .encode(x=x, y=y("slant_mm_km"), tooltip=tooltips(walls.frame), **looks),
        data("events").mark_point(**dots).encode(**at, tooltip=tooltips(events.frame), **looks),
    ]
    has_events, has_walls = (not each.frame.is_empty() for each in (events, walls))
    return Figure(
        "pair-events",
        "Walls and pair events against the bounds",
        _caption(has_events, has_walls, is_thinned, threshold_mm_km),
        events if has_events else walls,
        f"There is no wall, and no pair gradient that has a value exceeded {threshold_mm_km:g} "
        "mm/km, so there is nothing to set against the bounds.",
        alt.layer(*layers, height=340),
        {"bounds": bounds} | ({"walls": walls} if has_events else {}),
        _bound_lines(bounds.frame, top) | marks,
    )
