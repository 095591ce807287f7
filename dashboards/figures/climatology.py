"""Vertical TEC and time-step gradients over days, seasons and hours."""

from collections.abc import Sequence
from dataclasses import replace

import altair as alt
import polars as pl

from ..data.columns import BOUNDS, SEASONS, SYSTEMS, written
from ..data.selection import Selection, literal
from ..data.source import Snapshot
from .exhibits import Figure, Table
from .filters import filtered
from .overview import (
    conditions,
    featured,
    joined_note,
    lacking_note,
    other_steps_note,
    rejected_note,
)
from .style import (
    COLOURS,
    MUTED,
    colour_by,
    data,
    day_axis,
    decades,
    largest,
    probability_axis,
    shape_by,
    smallest,
    tooltips,
    x_of,
    y_of,
)

THRESHOLDS_MM_KM = (100, 200, 400)
_MOST_DAYS = 732
_HOUR_BANDS = ("18–21 h", "21–24 h", "00–03 h", "03–06 h", "06–18 h")
# For each way to split the CCDF: the SQL that names a curve, and the curves' labels in order.
CURVES = {
    "station": ("station", {}),
    "season": ("season", SEASONS),
    "local time": (
        "if(local_hour between 6 and 17, '06–18 h',\n"
        "        printf('%02d–%02d h', local_hour // 3 * 3, local_hour // 3 * 3 + 3))",
        {band: band for band in _HOUR_BANDS},
    ),
    "system": ("system", SYSTEMS),
}


@filtered(ignoring=["systems"])
def daily_vtec(source: Snapshot, chosen: Selection) -> Figure:
    chosen, note = featured(source, chosen)
    result = source.query("daily_vtec", chosen, most_days=_MOST_DAYS)
    frame, stations = result.frame, chosen.stations or ()
    note += lacking_note(set(stations) - set(frame["station"]), "no well-levelled arc")
    stations = [station for station in stations if station in frame["station"]]
    hours = "" if chosen.hours is None else " in the chosen hours"
    is_full = _MOST_DAYS in frame.group_by("station").len()["len"]
    thinned = f" Of more than {_MOST_DAYS} days, the highest of every few is drawn." * is_full
    figure = Figure(
        "daily-vtec",
        "Daily maximum vertical TEC",
        f"The largest of each GPS day{hours}; {conditions(source)}.{thinned}{note}",
        result,
        "No day has a well-levelled arc. Load longer files, or choose other stations or dates.",
    )
    if frame.is_empty():
        return figure
    chart = (
        data()
        .mark_point(filled=True, size=60 if len(frame) < 150 else 16, opacity=0.85)
        .encode(
            x=day_axis(frame, "day"),
            y=y_of("max_vtec_tecu"),
            color=colour_by("station", stations),
            shape=shape_by("station", stations),
            tooltip=tooltips(frame),
        )
        .properties(height=240)
    )
    return replace(figure, chart=chart)


@filtered()
def ccdf(
    source: Snapshot,
    chosen: Selection,
    step_s: float,
    by: str = "station",
    limits: Table | None = None,
) -> Figure:
    """`limits` is a `tail` table, whose confidence limits go on the stations' curves."""
    note = other_steps_note(source, chosen, step_s)
    if by == "station":
        chosen, note = featured(source, chosen, step_s)
    curve, labels = CURVES[by]
    pool = literal([name for name in ("station", "system") if name != by])
    result = source.query("ccdf", chosen, step_s=step_s, by=by, curve=curve, pool=pool)
    bounds = source.query("bounds", quantity="time_step_vertical_gradient")
    figure = Figure(
        f"ccdf-by-{by.replace(' ', '-')}-{step_s:g}s",
        f"Gradient CCDF by {by}",
        f"How often a step is steeper than each value: {conditions(source, step_s)}; "
        f"{rejected_note(chosen)}. n counts the steps.{joined_note(chosen)}{note}",
        result,
    )
    frame = result.frame
    if frame.is_empty():
        return figure
    labels = labels or {station: station for station in chosen.stations or ()}
    steps = dict(frame.select("curve", "steps").rows())
    names = {key: f"{labels[key]} (n = {written(steps[key])})" for key in labels if key in steps}
    colours = [colour for key, colour in zip(labels, COLOURS, strict=False) if key in steps]
    shown = list(names.values())
    legend = alt.Legend(symbolSize=70)
    top_mm_km = largest(frame, "threshold_mm_km") + 10
    across = alt.Scale(domain=[0, 50]) if top_mm_km < 50 else alt.Undefined
    figure = replace(figure, caption=f"{figure.caption} None is over {top_mm_km:,} mm/km.")
    curves = data("curves").encode(
        x=x_of("threshold_mm_km", title="Vertical time-step gradient (mm/km)", scale=across),
        y=probability_axis(smallest(frame, "probability"), "Probability of exceeding"),
        color=colour_by("curve", shown, colours).legend(legend),
    )
    points = curves.mark_point(filled=True, size=24, opacity=1).encode(
        shape=shape_by("curve", shown).legend(legend), tooltip=tooltips(frame)
    )
    layers = [curves.mark_line(strokeWidth=1.6), points]
    more, drawn = {}, {"curves": frame.with_columns(pl.col("curve").replace(names))}
    if limits and by == "station":
        more["limits"], drawn["bars"] = limits.result, _bars(limits, step_s, names, frame)
        bars = curves.properties(data=alt.NamedData("bars")).mark_rule(clip=True, strokeWidth=1.5)
        layers.append(bars.encode(y2="probability_high:Q"))
        if len(drawn["bars"]):
            figure = replace(figure, caption=f"{figure.caption} Upright bars are 95% limits.")
    if not bounds.frame.is_empty():
        more["bounds"] = bounds
        drawn["named"] = bounds.frame.select("low_mm_km", pl.col("bound").replace(BOUNDS))
        rule = data("named").encode(x="low_mm_km:Q", y=alt.value(0))
        layers += [
            rule.mark_rule(color=MUTED, strokeDash=[5, 4]).encode(y2=alt.value("height")),
            rule.mark_text(align="right", baseline="top", dx=-4).encode(text="bound:N"),
        ]
    return replace(
        figure,
        chart=alt.layer(*layers, height=290),
        more_results=more,
        drawn=drawn,
    )


def _bars(
    limits: Table, step_s: float, names: dict[str, str], curves: pl.DataFrame
) -> pl.DataFrame:
    """Stations' bars stand side by side. A low limit stops at the foot of the log axis."""
    place = pl.col("station").rank("dense") - (pl.col("station").n_unique() + 1) / 2
    return (
        limits.result.frame.filter(pl.col("station").is_in(list(names)), step_s=step_s)
        .filter(pl.col("exceeding") > 0)
        .select(
            "probability_high",
            curve=pl.col("station").replace(names),
            threshold_mm_km=pl.col("threshold_mm_km")
            + place * largest(curves, "threshold_mm_km") / 200,
            probability=pl.col("probability_low").clip(
                decades(smallest(curves, "probability"))[-1]
            ),
        )
    )


@filtered()
def tail(
    source: Snapshot,
    chosen: Selection,
    thresholds: Sequence[int] = THRESHOLDS_MM_KM,
    step_s: float | None = None,
) -> Table:
    chosen, note = featured(source, chosen, step_s)
    return Table(
        "tail-probabilities",
        "Tail probabilities, with and without rejected events",
        f"{conditions(source, step_s)}; {rejected_note(chosen)} in all but the last column. A "
        "night here runs from noon to noon. The limits count whole nights, since the steps of "
        "one bubble are not independent. With no step over the threshold, the upper limit is that "
        f"of the share of nights that have one.{joined_note(chosen)}{note}",
        source.query("tail", chosen, thresholds=thresholds, step_s=step_s),
    )


@filtered(ignoring=["systems", "hours"])
def seasons(source: Snapshot, chosen: Selection) -> Table:
    return Table(
        "nights-by-season",
        "Disturbed nights by season",
        "Each station's night counts once, by the date of its evening and whatever its length of "
        "step. It is disturbed when ROTI shows irregularities. The share takes only nights "
        "watched through 80% of 19:00 to 02:00, since a part night can prove disturbed but never "
        "quiet.",
        source.query("seasons", chosen),
        "No night was observed for long enough to be called quiet or disturbed.",
    )
