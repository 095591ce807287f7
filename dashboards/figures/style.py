"""The look that all charts share."""

from collections.abc import Sequence
from datetime import UTC, date, datetime, time, timedelta
from typing import Any

import altair as alt
import polars as pl

from ..data.columns import heading, number_format

Chart = alt.Chart | alt.LayerChart | alt.FacetChart | alt.VConcatChart

# Okabe and Ito's colours, which stay apart under every common colour blindness.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#222222")
BLUE, VERMILION, GREEN, ORANGE = COLOURS[:4]
INK, MUTED, FAINT, PALE = "#1f2933", "#5f6b7a", "#b4bdc7", "#e9edf1"
SHAPES = ("circle", "square", "triangle-up", "diamond", "triangle-down", "cross", "triangle-right")
HEAT = ["#fdf0c2", "#f9b641", "#e8602d", "#a3245f", "#3b0f70"]
CROSS = "M-1,-1L1,1M-1,1L1,-1"
PAPER, SEA, LAND, SHADE = "white", "#e4eef5", "#f6f3ea", "#f8dcc8"
COVERED = ["#f0b85c", "#9db8cc", BLUE]

# Each colour's counterpart on a dark page. There, too, the highest of HEAT stands out most.
DARK = {
    PAPER: "#0e1117",
    INK: "#e3e8ee",
    MUTED: "#9aa7b5",
    FAINT: "#566270",
    PALE: "#2b343f",
    SEA: "#15222e",
    LAND: "#2a2f33",
    SHADE: "#553420",
    BLUE: "#3f92e0",
    VERMILION: "#f0722b",
    GREEN: "#17b890",
    COLOURS[5]: "#a5e1f7",
    COLOURS[6]: "#f2f2f2",
    COVERED[0]: "#9a6f26",
    COVERED[1]: "#4b7494",
    **dict(zip(HEAT, ["#43305f", "#97306f", "#e8602d", "#f9b641", "#fdf0c2"], strict=True)),
}

CONFIG = {
    "font": "Liberation Sans, Arial, Helvetica, sans-serif",
    "background": "transparent",
    "view": {"stroke": None},
    "axis": {
        "labelColor": MUTED,
        "labelFontSize": 12,
        "titleColor": INK,
        "titleFontSize": 12,
        "titleFontWeight": "normal",
        "titlePadding": 8,
        "gridColor": PALE,
        "domainColor": FAINT,
        "tickColor": FAINT,
    },
    "legend": {
        "orient": "top",
        "labelColor": INK,
        "labelFontSize": 12,
        "labelLimit": 280,
        "titleColor": INK,
        "titleFontSize": 12,
        "titleFontWeight": "normal",
        "titleLimit": 400,
        "symbolOpacity": 1,
        "symbolBaseStrokeColor": INK,
        "gradientThickness": 10,
        "columnPadding": 14,
        "offset": 10,
    },
    "title": {"anchor": "start", "color": INK, "fontSize": 15, "subtitleColor": MUTED},
    "text": {"color": MUTED, "fontSize": 11},
    "mark": {"aria": False},
}

_SUPERSCRIPT = "slice('⁰¹²³⁴⁵⁶⁷⁸⁹', {0}, {0} + 1)"
_DECADE = "round(-log(datum.value) / LN10)"
POWER_LABELS = (
    f"{_DECADE} == 0 ? '1' : '10⁻' + ({_DECADE} > 9 ? '¹' : '') + "
    + _SUPERSCRIPT.format(f"{_DECADE} % 10")
)


def data(name: str = "main") -> alt.Chart:
    return alt.Chart(alt.NamedData(name))


def x_of(column: str, **options: Any) -> alt.X:
    usual = {"title": heading(column), "axis": alt.Axis(tickCount=8, labelSeparation=6)}
    return alt.X(f"{column}:Q", **usual | options)


def y_of(column: str, **options: Any) -> alt.Y:
    usual = {"title": heading(column), "axis": alt.Axis(tickCount=5)}
    return alt.Y(f"{column}:Q", **usual | options)


def decades(lowest: float) -> list[float]:
    """Powers of ten from 1 down to the first at or under `lowest`."""
    powers = [1.0]
    while powers[-1] > lowest or len(powers) < 2:
        powers.append(10.0 ** -len(powers))
    return powers


def probability_axis(lowest: float, title: str) -> alt.Y:
    ticks = decades(lowest)
    return y_of(
        "probability",
        title=title,
        scale=alt.Scale(type="log", domain=[ticks[-1], 1]),
        axis=alt.Axis(
            values=ticks, tickCount=len(ticks), labelExpr=POWER_LABELS, labelOverlap=False
        ),
    )


def _instant(moment: date) -> alt.ExprRef:
    whole = moment if isinstance(moment, datetime) else datetime.combine(moment, time())
    return alt.ExprRef(f"{whole.replace(tzinfo=UTC).timestamp() * 1000:.0f}")


def gps_time_on(day: date) -> str:
    """The title of an axis of hours. Windows has no `%-d`."""
    return f"GPS time, {day.day} {day:%b %Y}"


def time_axis(column: str, start: date, end: date, title: str | None) -> alt.X:
    days = (end - start).days
    ticks: dict[str, Any] = {"format": "%b %Y", "tickCount": 7}
    if isinstance(start, datetime):
        ticks = {"format": "%H:%M", "tickCount": 8}
    elif days < 150:
        ticks = {"format": "%-d %b %Y", "tickCount": "day" if days < 8 else 6}
    elif days > 6 * 365:
        ticks["format"] = "%Y"
    return alt.X(
        f"{column}:T",
        title=title,
        scale=alt.Scale(type="utc", domainMin=_instant(start), domainMax=_instant(end), nice=False),
        axis=alt.Axis(labelOverlap=True, labelSeparation=8, **ticks),
    )


def day_axis(frame: pl.DataFrame, column: str) -> alt.X:
    """With room for the marks of the first and last days."""
    start, end = smallest(frame, column), largest(frame, column)
    margin = timedelta(days=1 + (end - start).days // 40)
    return time_axis(column, start - margin, end + margin, None)


def colour_by(column: str, names: Sequence[str], colours: Sequence[str] = COLOURS) -> alt.Color:
    scale = alt.Scale(domain=list(names), range=list(colours[: len(names)]))
    return alt.Color(f"{column}:N", scale=scale, title=None)


def shape_by(column: str, names: Sequence[str], shapes: Sequence[str] = SHAPES) -> alt.Shape:
    scale = alt.Scale(domain=list(names), range=list(shapes[: len(names)]))
    return alt.Shape(f"{column}:N", scale=scale, title=None)


def tooltips(frame: pl.DataFrame, *without: str) -> list[alt.Tooltip]:
    return [_tooltip(name, kind) for name, kind in frame.drop(without).schema.items()]


def _tooltip(name: str, kind: pl.DataType) -> alt.Tooltip:
    if kind.is_temporal():
        form = "%Y-%m-%d" if kind == pl.Date else "%Y-%m-%d %H:%M:%S"
        unit = "utcyearmonthdatehoursminutesseconds"
        return alt.Tooltip(f"{name}:T", title=heading(name), timeUnit=unit, format=form)
    if kind.is_numeric():
        return alt.Tooltip(f"{name}:Q", title=heading(name), format=number_format(name))
    return alt.Tooltip(f"{name}:N", title=heading(name))


def largest(frame: pl.DataFrame, column: str) -> Any:
    return frame[column].max()


def smallest(frame: pl.DataFrame, column: str) -> Any:
    return frame[column].min()
