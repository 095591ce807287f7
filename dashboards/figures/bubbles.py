"""Plasma bubbles: how often they come, how deep they are, and the deepest in a picture."""

import calendar
import json
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any

import altair as alt
import polars as pl

from ...warehouse.words import counted
from ..data.columns import written
from ..data.selection import Selection
from ..data.source import Result, Snapshot
from .exhibits import Figure, Table
from .filters import filtered, ignored
from .night import Night, Span
from .overview import featured_note, lacking_note
from .style import (
    BLUE,
    COLOURS,
    INK,
    ORANGE,
    SHAPES,
    VERMILION,
    colour_by,
    data,
    day_axis,
    gps_time_on,
    largest,
    shape_by,
    time_axis,
    tooltips,
    x_of,
    y_of,
)

Bubble = dict[str, Any]

_BACKGROUNDS = ("start_background_tecu", "background_tecu", "end_background_tecu")
_MARGIN = timedelta(minutes=25)  # shows the shoulders that the background rests on
# The defaults of bubble_occurrence, spelled out so that the captions state what was asked.
_RULE = {"min_depth_tecu": 5, "min_observed_fraction": 0.8}
_OBSERVED = f"searched through {_RULE['min_observed_fraction']:.0%} of 19:00 to 02:00"
_DEEP = f"a bubble of {_RULE['min_depth_tecu']} TECU or more"
_NO_RATE = f"No night was {_OBSERVED}, so there is no rate."
_FLUXES = {"low": "under 100", "moderate": "100 to 150", "high": "from 150", "unknown": "unknown"}
_OF_WHOLE_NIGHTS = ("systems", "hours")
_UNSEARCHED = (
    "No night of this choice was searched for bubbles, which is no sign that it had none. The "
    "search takes night-time data from stations within 30° of the dip equator. Run `ionograd "
    "rebuild` if an earlier release wrote the warehouse."
)


def named(bubble: Bubble) -> str:
    """Its depth, and where and when it was seen."""
    depth = f"{written(bubble['depth_tecu'], 'depth_tecu')} TECU"
    words = f"{depth} on {bubble['satellite']} from {bubble['station']}"
    cut = "" if bubble["complete"] else "; it was seen in part, and may be deeper"
    return f"{words} ({bubble['deepest_time']:%Y-%m-%d %H:%M} GPS time){cut}"


def _in_hours(night: Night) -> Result:
    return night.source.query("bubbles", night.chosen, span=night.span, satellites=None)


def night_sentence(night: Night) -> str:
    found = _in_hours(night).frame
    if len(found):
        deepest = found.row(0, named=True)
        return (
            f"These hours have {counted(len(found), 'sighting')} of a plasma bubble. The deepest, "
            f"at {deepest['deepest_time'] + night.ahead:%H:%M} local time, was {named(deepest)}."
        )
    own = replace(night.chosen, first_day=night.evening, last_day=night.evening)
    searched = night.source.query("bubble_nights", own, **_RULE).column("searched_fraction")
    if not any(searched):
        return "This night was not searched for plasma bubbles."
    return (
        "No plasma bubble was found in these hours and systems. The search covered "
        f"{searched[0]:.0%} of 19:00 to 02:00."
    )


def night_table(night: Night) -> Table:
    return Table(
        "night-bubbles",
        "Bubbles",
        "The deepest first, in GPS time. Several satellites may see the same bubble. The walls are "
        "the steepest time-step gradients going in and coming out. One that is not complete is cut "
        "by a gap or the horizon, and may be deeper.",
        _in_hours(night),
        hidden=("station", "day", *_BACKGROUNDS),
    )


def deepest_of_night(night: Night) -> Figure:
    return _portrait(night.source, _in_hours(night), "")


@filtered()
def deepest(
    source: Snapshot, chosen: Selection, satellites: tuple[str, ...] | None = None
) -> Figure:
    found = source.query("bubbles", chosen, span=None, satellites=satellites)
    searched = len(source.query("bubble_nights", chosen, **_RULE).frame)
    return _portrait(source, found, "No bubble was found." if searched else _UNSEARCHED)


def _portrait(source: Snapshot, found: Result, when_empty: str) -> Figure:
    figure = Figure("deepest-bubble", "The deepest bubble", "", found, when_empty)
    if found.frame.is_empty():
        return figure
    bubble = found.row
    span = Span(bubble["start_time"] - _MARGIN, bubble["end_time"] + _MARGIN)
    trace = source.query("bubble_vtec", bubble=bubble, span=span)
    times = [bubble[name] for name in ("start_time", "deepest_time", "end_time")]
    background = pl.DataFrame({"gps_time": times, "vtec_tecu": [bubble[b] for b in _BACKGROUNDS]})
    floor_tecu = bubble["background_tecu"] - bubble["depth_tecu"]
    x = time_axis("gps_time", span.start, span.end, gps_time_on(bubble["day"]))
    y = y_of("vtec_tecu", scale=alt.Scale(zero=False))
    names = [f"{bubble['station']} {bubble['satellite']}", "Background", "Depth"]
    colour = colour_by("line", names, [BLUE, INK, VERMILION])

    def line(name: str, label: str) -> alt.Chart:
        return data(name).transform_calculate(line=json.dumps(label)).encode(x=x, y=y, color=colour)

    layers = [
        data("band").mark_rect(color=ORANGE, opacity=0.15).encode(x=x, x2="until:T"),
        line("main", names[0])
        .mark_line(strokeWidth=1.6, strokeCap="round", strokeJoin="round")
        .encode(detail="stretch:N", tooltip=tooltips(trace.frame, "stretch")),
        line("background", names[1]).mark_line(strokeWidth=1.2, strokeDash=[5, 4]),
        line("depth", names[2]).mark_line(strokeWidth=1.6),
    ]
    return replace(
        figure,
        caption=f"{named(bubble)}. Band: from its start to its end. The dashes join the "
        "background's values there and at the deepest point. The line breaks at each gap or "
        "discarded step.",
        result=trace,
        chart=alt.layer(*layers, height=220),
        more_results={"bubbles": found},
        drawn={
            "band": pl.DataFrame({"gps_time": times[:1], "until": times[2:]}),
            "background": background,
            "depth": pl.concat(
                [background[1], background[1].with_columns(vtec_tecu=pl.lit(floor_tecu))]
            ),
        },
    )


@filtered(ignoring=_OF_WHOLE_NIGHTS)
def months(source: Snapshot, chosen: Selection) -> Table:
    return Table(
        "bubbles-by-month",
        "Nights with bubbles",
        f"A night is observed if it was {_OBSERVED}, and counts if it has {_DEEP}. Nights seen in "
        "part are left out, with or without a bubble, and so are their depths. The same month of "
        "all years is pooled.",
        source.query("bubble_months", chosen, **_RULE),
        _UNSEARCHED,
    )


def summary(source: Snapshot, chosen: Selection) -> str:
    rows = months(source, chosen).result.frame
    if rows.is_empty():
        return "No night was searched for bubbles."
    observed, with_bubbles = rows["nights_observed"].sum(), rows["nights_with_bubbles"].sum()
    sentences = [
        f"Of {counted(int(observed), 'station-night')} {_OBSERVED}, {with_bubbles:,} had {_DEEP}."
        if observed
        else _NO_RATE
    ]
    if left_out := int(rows["nights_left_out"].sum()):
        sentences.append(f"That leaves out {counted(left_out, 'station-night')} seen in part.")
    whole_nights = replace(chosen, systems=None, hours=None)
    found = source.query("bubbles", whole_nights, span=None, satellites=None)
    if len(found.frame):
        sentences.append(f"The deepest bubble of any night was {named(found.row)}.")
    return " ".join(sentences) + ignored(chosen, _OF_WHOLE_NIGHTS)


def _featured(
    chosen: Selection, rows: pl.DataFrame, rank: pl.Expr, by: str, lack: str
) -> tuple[Selection, str]:
    """No more stations than there are colours, and words for the rest. Without a rank, no mark."""
    ranks = rows.group_by("station").agg(rank=rank)
    ranked = ranks.drop_nulls().sort("rank", "station", descending=[True, False])["station"]
    shown = tuple(sorted(ranked[: len(COLOURS)]))
    note = featured_note(ranked.to_list(), len(shown), by)
    note += lacking_note(set(ranks["station"]) - set(ranked), lack)
    return replace(chosen, stations=shown), note


def _most_often(chosen: Selection, shares: pl.DataFrame, unit: str) -> tuple[Selection, str]:
    rank = pl.when(pl.col("nights_observed").sum() > 0).then(pl.col("nights_with_bubbles").sum())
    return _featured(chosen, shares, rank, f"the most {unit}s with bubbles", f"no observed {unit}")


def _when_empty(source: Snapshot, chosen: Selection, if_searched: str) -> str:
    return _UNSEARCHED if months(source, chosen).is_empty else if_searched


@filtered(ignoring=_OF_WHOLE_NIGHTS)
def occurrence(source: Snapshot, chosen: Selection) -> Figure:
    no_rate = _when_empty(source, chosen, _NO_RATE)
    chosen, note = _most_often(chosen, months(source, chosen).result.frame, "night")
    result, stations = months(source, chosen).result, chosen.stations or ()
    figure = Figure(
        "bubble-occurrence",
        "How often bubbles come",
        f"The share of observed nights with {_DEEP}, by month, with 95% limits. A night is "
        f"observed if it was {_OBSERVED}; n counts those. "
        f"A month with no such night has no mark.{note}",
        result,
        no_rate,
    )
    labels = f"{list(calendar.month_abbr)}[datum.value]"
    names = f"slice({labels}, 0, width < 400 ? 1 : 3)"
    return _shares(figure, stations, pl.col("month"), range(1, 13), names, None)


@filtered(ignoring=_OF_WHOLE_NIGHTS)
def by_hour(source: Snapshot, chosen: Selection) -> Figure:
    of_all = source.query("bubble_shares", chosen, by="local_hour", **_RULE).frame
    chosen, note = _most_often(chosen, of_all, "hour")
    searched = f"{_RULE['min_observed_fraction']:.0%}"
    figure = Figure(
        "bubbles-by-hour",
        "When bubbles come",
        f"The share of nights on which {_DEEP} was deepest in each hour, with 95% limits. An hour "
        f"counts if {searched} of it was searched; n counts those hours.{note}",
        source.query("bubble_shares", chosen, by="local_hour", **_RULE),
        _UNSEARCHED,
    )
    from_noon = (pl.col("local_hour") + 12) % 24 + 12
    title = "Local hour at the station"
    return _shares(
        figure, chosen.stations or (), from_noon, range(18, 30), "datum.value % 24", title
    )


@filtered(ignoring=_OF_WHOLE_NIGHTS)
def by_flux(source: Snapshot, chosen: Selection) -> Figure:
    no_rate = _when_empty(source, chosen, _NO_RATE)
    chosen, note = _most_often(chosen, months(source, chosen).result.frame, "night")
    result = source.query("bubble_shares", chosen, by="f107_class", **_RULE)
    is_unknown = "unknown" in result.column("f107_class")
    unknown = " Where F10.7 is not loaded, the flux of a night can't be told." * is_unknown
    figure = Figure(
        "bubbles-by-flux",
        "Bubbles by solar flux",
        f"The share of observed nights with {_DEEP}, by the F10.7 of their evening, with 95% "
        f"limits; n counts those nights. The classes may differ in their seasons.{unknown}{note}",
        result,
        no_rate,
    )
    classes = list(_FLUXES)[: None if is_unknown else -1]
    place = pl.col("f107_class").replace_strict(classes, [*range(len(classes))])
    names = f"{list(_FLUXES.values())}[datum.value]"
    return _shares(figure, chosen.stations or (), place, range(len(classes)), names, "F10.7 (sfu)")


def _shares(
    figure: Figure,
    stations: Sequence[str],
    place: pl.Expr,
    places: range,
    label_expression: str,
    title: str | None,
) -> Figure:
    """Each station's shares with their limits, side by side at whole places along the axis."""
    rated = figure.result.frame.drop_nulls("share")
    if rated.is_empty():
        return figure
    nights = dict(rated.group_by("station").agg(pl.col("nights_observed").sum()).rows())
    names = {code: f"{code} (n = {nights[code]:,})" for code in stations if code in nights}
    colours = [colour for code, colour in zip(stations, COLOURS, strict=False) if code in nights]
    shapes = [shape for code, shape in zip(stations, SHAPES, strict=False) if code in nights]
    beside = (pl.col("station").rank("dense") - (len(names) + 1) / 2) * 0.8 / max(len(names), 3)
    scale = alt.Scale(domain=[places[0] - 0.5, places[-1] + 0.5], nice=False)
    marks = data("rated").encode(
        x=x_of("place", title=title, scale=scale).axis(
            values=[*places], labelExpr=label_expression, grid=False
        ),
        color=colour_by("curve", list(names.values()), colours),
        tooltip=tooltips(rated),
    )
    share = {"title": "Nights with bubbles", "axis": alt.Axis(format="%", tickCount=5)}
    layers = [
        marks.mark_rule(opacity=0.6).encode(y=y_of("share_low", **share), y2="share_high:Q"),
        marks.mark_point(filled=True, size=50, opacity=1).encode(
            y=y_of("share", scale=alt.Scale(domain=[0, 1]), **share),
            shape=shape_by("curve", list(names.values()), shapes),
        ),
    ]
    placed = rated.with_columns(place=place + beside, curve=pl.col("station").replace(names))
    return replace(figure, chart=alt.layer(*layers, height=220), drawn={"rated": placed})


@filtered(ignoring=_OF_WHOLE_NIGHTS)
def depths(source: Snapshot, chosen: Selection) -> Figure:
    nothing = _when_empty(source, chosen, f"No bubble was found, and no night was {_OBSERVED}.")
    is_known = pl.col("observed") | (pl.col("bubbles") > 0)
    deepest_tecu = pl.col("max_depth_tecu").fill_null(0).filter(is_known).max()
    of_all = source.query("bubble_nights", chosen, **_RULE).frame
    lack = "no bubble and no observed night"
    chosen, note = _featured(chosen, of_all, deepest_tecu, "the deepest bubbles", lack)
    result, stations = source.query("bubble_nights", chosen, **_RULE), chosen.stations or ()
    figure = Figure(
        "bubble-depths",
        "How deep bubbles are",
        "Each night's deepest bubble in vertical TEC, by the date of its evening; 0 is an observed "
        "night with none. A night seen in part is pale, since its deepest may have been missed, "
        f"and has no mark if it showed no bubble.{note}",
        result,
        nothing,
    )
    known = result.frame.filter(is_known)
    if known.is_empty():
        return figure
    top_tecu = max(10, 1.05 * (largest(known, "max_depth_tecu") or 0))
    dots = (
        data("known")
        .transform_calculate(depth_tecu="datum.bubbles ? datum.max_depth_tecu : 0")
        .mark_point(filled=True, size=60 if len(known) < 150 else 16)
        .encode(
            x=day_axis(known, "night"),
            y=y_of("depth_tecu", scale=alt.Scale(domain=[0, top_tecu])),
            color=colour_by("station", stations),
            shape=shape_by("station", stations),
            opacity=alt.when("datum.observed").then(alt.value(0.9)).otherwise(alt.value(0.35)),
            tooltip=tooltips(known),
        )
    )
    return replace(figure, chart=dots.properties(height=220), drawn={"known": known})
