"""One station's night, satellite by satellite."""

from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from typing import Any

import altair as alt
import polars as pl

from ..data.selection import Selection
from ..data.source import Result, Snapshot
from .exhibits import Figure
from .maps import SURROUND, View, base_map
from .overview import conditions
from .style import (
    CROSS,
    FAINT,
    HEAT,
    INK,
    MUTED,
    colour_by,
    data,
    largest,
    shape_by,
    time_axis,
    tooltips,
    y_of,
)

_NOTHING = "Nothing was observed in these hours. Widen them, or choose another night."
_AXIS_WIDTH = 40
_ROW_PX = 26  # over the scale, for marks that are off it
_MOST_MARKS = 1000
_MOST_STRETCH = 3  # a doubtful step may raise the scale this far, before the rest turns flat
_MARKS = {"doubtful": "circle", "slip": CROSS, "rejected event": "square"}


@dataclass(frozen=True)
class Span:
    """In GPS time."""

    start: datetime
    end: datetime

    @property
    def days(self) -> list[date]:
        first = self.start.date()
        return [first + timedelta(days=n) for n in range((self.end.date() - first).days + 1)]


@dataclass(frozen=True)
class Night:
    """Hours count from the evening's midnight before, so 30 is 06:00 the next morning."""

    source: Snapshot
    station: str
    evening: date
    step_s: float
    hours: tuple[float, float]
    systems: tuple[str, ...] | None = None

    @property
    def chosen(self) -> Selection:
        return Selection(stations=(self.station,), systems=self.systems)

    @property
    def ahead(self) -> timedelta:
        """Of local time at the station, over GPS time."""
        longitude_deg = self.source.query("stations", self.chosen).row["longitude_deg"]
        return timedelta(minutes=round(4 * longitude_deg))

    @property
    def local(self) -> Span:
        midnight = datetime.combine(self.evening, time())
        return Span(*(midnight + timedelta(hours=hour) for hour in self.hours))

    @property
    def span(self) -> Span:
        return Span(self.local.start - self.ahead, self.local.end - self.ahead)

    def hour_of(self, gps_time: datetime) -> float:
        return (gps_time + self.ahead - datetime.combine(self.evening, time())) / timedelta(hours=1)

    def query(self, name: str) -> Result:
        return self.source.query(
            name, self.chosen, span=self.span, step_s=self.step_s, most_marks=_MOST_MARKS
        )

    def over_time(self, name: str = "main") -> alt.Chart:
        shifted = f"datum.gps_time + ({1000 * self.ahead.total_seconds()})"
        title = f"Local time at {self.station}"
        return (
            data(name)
            .transform_calculate(local=shifted)
            .encode(x=time_axis("local", self.local.start, self.local.end, title))
        )

    @property
    def peak(self) -> dict[str, Any] | None:
        """The steepest step in view that no reviewer has rejected, with the station's time."""
        rows = self.query("night_peak").frame.to_dicts()
        return rows[0] | {"local": rows[0]["gps_time"] + self.ahead} if rows else None

    def satellites(self) -> list[str]:
        """The steepest first."""
        frame = self.query("night_gradients").frame.sort("gradient_mm_km", descending=True)
        return frame["satellite"].unique(maintain_order=True).to_list()


def usual_hours(seen: dict[str, Any]) -> tuple[int, int]:
    """What was observed from dusk to dawn, unless that would hide the steepest step."""
    # A pierce point's time is up to an hour from its station's.
    first, last = (12, 36) if 5 <= seen["steepest_hour"] < 19 else (18, 30)
    return max(first, seen["first_hour"] - 1), min(last, seen["last_hour"] + 2)


def picked_out(marks: alt.Chart, satellites: list[str], grey: str = FAINT) -> list[alt.Chart]:
    """Every satellite in grey, under a few in colour."""
    among = alt.FieldOneOfPredicate(field="satellite", oneOf=satellites or [""])
    others = marks.transform_filter(~among).encode(color=alt.value(grey))
    return [others, marks.transform_filter(among).encode(color=colour_by("satellite", satellites))]


def vtec(night: Night, satellites: list[str]) -> Figure:
    result = night.query("night_vtec")
    lines = (
        night.over_time()
        .mark_line(strokeWidth=1.3, strokeCap="round", strokeJoin="round", clip=True)
        .encode(
            y=y_of("vtec_tecu", axis=alt.Axis(minExtent=_AXIS_WIDTH, tickCount=5)),
            detail=["satellite:N", "stretch:N"],
            tooltip=tooltips(result.frame, "stretch"),
        )
    )
    return Figure(
        "night-vtec",
        "Vertical TEC",
        f"One line per satellite, broken at each discarded step; {conditions(night.source)}.",
        result,
        _NOTHING,
        alt.layer(*picked_out(lines, satellites), height=240),
    )


def gradients(night: Night, satellites: list[str], name: str = "main") -> Figure:
    result, discarded = night.query("night_gradients"), night.query("night_rejected")
    rejected = night.query("night_rejected_events")
    counted_mm_km = max(largest(result.frame, "gradient_mm_km") or 0, 20)
    may_be_real = discarded.frame.filter(
        pl.col("gradient_mm_km") <= _MOST_STRETCH * counted_mm_km, verdict="doubtful"
    )
    top = 1.18 * max(counted_mm_km, largest(may_be_real, "gradient_mm_km") or 0)
    marks = pl.concat(
        [discarded.frame, rejected.frame.with_columns(verdict=pl.lit("rejected event"))],
        how="diagonal_relaxed",
    )
    has_row = len(marks.filter(_is_off_scale(top))) > 0
    scale = alt.Scale(domain=[0, top], nice=False, rangeMax=_ROW_PX * has_row)
    y = y_of("gradient_mm_km", scale=scale, axis=alt.Axis(minExtent=_AXIS_WIDTH, tickCount=5))
    dots = night.over_time(name).mark_circle(size=16, opacity=0.9)
    layers = picked_out(dots.encode(y=y, tooltip=tooltips(result.frame)), satellites)
    layers += _marks(night, marks, satellites, y, top)
    caption = f"Vertical; {conditions(night.source, night.step_s)}.{_marks_caption(marks, top)}"
    drawn = {"marks": marks}
    if peak := night.peak:
        layers += _named_peak(night, peak, y)
        drawn["peak"] = night.query("night_peak").frame
        caption += (
            f" The steepest step here{' outside rejected events' * bool(len(rejected.frame))} is "
            f"{peak['gradient_mm_km']:,.0f} mm/km, on {peak['satellite']} at "
            f"{peak['local']:%H:%M} local time at the station."
        )
    return Figure(
        "night-gradients",
        "Time-step gradients",
        caption,
        result,
        _NOTHING,
        alt.layer(*layers, height=220),
        {"discarded": discarded},
        drawn,
    )


def _is_off_scale(top_mm_km: float) -> pl.Expr:
    return (pl.col("gradient_mm_km") > top_mm_km).fill_null(True)


def _marks(
    night: Night, marks: pl.DataFrame, satellites: list[str], y: alt.Y, top_mm_km: float
) -> list[alt.Chart]:
    """Each at its own height. Those that have none on the scale stand in a row over it."""
    if marks.is_empty():
        return []
    present = [verdict for verdict in _MARKS if verdict in marks["verdict"]]
    shapes = shape_by("verdict", present, [_MARKS[verdict] for verdict in present])
    points = (
        night.over_time("marks")
        .mark_point(size=46, strokeWidth=1.2, opacity=0.9)
        .encode(shape=shapes.legend(symbolStrokeColor=INK), tooltip=tooltips(marks))
    )
    fits = f"isValid(datum.gradient_mm_km) && datum.gradient_mm_km <= {top_mm_km}"
    layers = picked_out(points.transform_filter(fits).encode(y=y), satellites, MUTED)
    if len(marks.filter(_is_off_scale(top_mm_km))):
        row = alt.value(7)
        layers += picked_out(points.transform_filter(f"!({fits})").encode(y=row), satellites, MUTED)
        words = data("marks").transform_sample(1).mark_text(align="right", dx=-6, text="off scale")
        layers.append(words.encode(x=alt.value(0), y=row))
    return layers


def _marks_caption(marks: pl.DataFrame, top_mm_km: float) -> str:
    discarded = marks.filter(pl.col("verdict") != "rejected event")
    sentences = {
        " Rings and crosses are discarded steps, at the height that they would have; no statistic "
        "counts them.": len(discarded),
        " Those in the top row are off the scale, or have no value.": len(
            marks.filter(_is_off_scale(top_mm_km))
        ),
        f" Only the steepest {_MOST_MARKS:,} are marked.": len(discarded) == _MOST_MARKS,
        " Squares are the steps of events that a reviewer rejected.": len(marks) > len(discarded),
    }
    return "".join(sentence for sentence, applies in sentences.items() if applies)


def _named_peak(night: Night, peak: dict[str, Any], y: alt.Y) -> list[alt.Chart]:
    is_late = peak["local"] - night.local.start > night.local.end - peak["local"]
    words = f"{peak['satellite']}, {peak['local']:%H:%M}: {peak['gradient_mm_km']:,.0f} mm/km"
    label = night.over_time("peak").mark_text(
        align="right" if is_late else "left",
        dx=4 if is_late else -4,
        dy=-11,
        color=INK,
        fontWeight="bold",
        text=words,
    )
    return [label.encode(y=y)]


def roti_colour(result: Result) -> alt.Color:
    top = max(largest(result.frame, "roti_tecu_min") or 0, 2)
    return alt.Color(
        "roti_tecu_min:Q",
        title="ROTI (TECU/min)",
        scale=alt.Scale(type="sqrt", domain=[0, top], range=HEAT),
        legend=alt.Legend(titleOrient="left", format="~f", tickCount=3),
    )


def roti(night: Night) -> Figure:
    result = night.query("night_roti")
    rows = result.frame["satellite"].n_unique()
    cells = (
        night.over_time()
        .transform_calculate(until="datum.local + 300000")
        .mark_rect(clip=True)
        .encode(
            x2="until:T",
            y=alt.Y(
                "satellite:N",
                title="Satellite",
                scale=alt.Scale(paddingInner=0.12),
                axis=alt.Axis(minExtent=_AXIS_WIDTH, labelFontSize=10, ticks=False),
            ),
            color=roti_colour(result),
            tooltip=tooltips(result.frame),
        )
        .properties(height=max(rows * (14 if rows < 30 else 11), 60))
    )
    caption = "The scatter of the rate of TEC in each five minutes: high is irregular plasma."
    return Figure("night-roti", "ROTI", caption, result, _NOTHING, cells, has_rows=True)


def tracks(night: Night) -> Figure:
    result, station = night.query("night_tracks"), night.source.query("stations", night.chosen)
    caption = (
        f"Where each line of sight crosses the shell; {conditions(night.source, night.step_s)}."
    )
    figure = Figure("night-tracks", "Pierce-point tracks", caption, result, _NOTHING)
    if result.frame.is_empty():
        return figure
    view = View.around(station.frame, 9.5)
    reach = View.around(result.frame, 1)
    view = reach if reach.half_height_deg > 1.1 * view.half_height_deg else view
    under, drawn = base_map(view, night.evening.year)
    domain = [0, max(largest(result.frame, "gradient_mm_km"), 50)]
    dots = (
        view.unwrapped(data())
        .mark_circle(opacity=1, clip=True)
        .encode(
            **view.position(),
            color=alt.Color("gradient_mm_km:Q", title="Time-step gradient (mm/km)")
            .scale(domain=domain, range=[FAINT, *HEAT[1:]], interpolate="rgb")
            .legend(titleOrient="left"),
            size=alt.value(alt.ExprRef(f"6 + 80 * datum.gradient_mm_km / {domain[1]}")),
            tooltip=tooltips(result.frame),
        )
    )
    here = view.unwrapped(data("station")).encode(**view.position())
    layers = [
        here.mark_point(shape="triangle-up", filled=True, size=120, color=INK, opacity=1),
        here.mark_text(dy=15, color=INK, fontWeight="bold").encode(text="station:N"),
    ]
    return replace(
        figure,
        chart=alt.layer(*under, dots, *layers, height=440, view=SURROUND),
        drawn=drawn | {"station": station.frame.select(pl.col("station", "^l.*itude_deg$"))},
    )


def portrait(night: Night) -> Figure:
    """Vertical TEC over its gradients, with the three steepest satellites in colour."""
    satellites = sorted(night.satellites()[:3])
    above, below = vtec(night, satellites), gradients(night, satellites, "gradients")
    assert above.chart is not None and below.chart is not None
    local = peak["local"] if (peak := night.peak) else night.local.start
    is_day = 6 <= local.hour < 18
    when = f"The day of {local.date()}" if is_day else f"The night of {night.evening}"
    return replace(
        above,
        name="steepest-night",
        title=f"{when} at {night.station}",
        caption="The hours around the steepest step, with the three steepest satellites in colour. "
        f"Above: vertical TEC. Below: time-step gradients. {below.caption}",
        chart=alt.vconcat(above.chart, below.chart, spacing=12),
        more_results={"gradients": below.result, **below.more_results},
        drawn=below.drawn,
    )
