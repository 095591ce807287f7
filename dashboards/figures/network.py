"""What the stations around one of them see: maps at an instant, and a keogram of a night."""

from dataclasses import dataclass, replace
from datetime import datetime, time, timedelta

import altair as alt
import polars as pl

from ...warehouse.solve.network import magnetic_fields
from ...warehouse.words import counted
from ..data.columns import heading
from ..data.selection import Selection
from ..data.source import Result
from .exhibits import Figure
from .maps import SURROUND, View, base_map
from .night import Night, Span, roti_colour
from .overview import conditions
from .style import HEAT, INK, MUTED, data, largest, smallest, tooltips, y_of
from .threat import distances

_REACH_KM = 2500  # the sun sets an hour and a half later this far west
_NEAR = timedelta(seconds=150)  # half of the longest step
_LEAST_RANGE_TECU = 10  # so that the errors of the levels don't fill the scale
_CELL_KM = 50  # about what a pierce point crosses in a window of ROTI
_ALONG_KM, _ACROSS_KM = 2000, 1000
_NOTHING = "Nothing was observed at this time. Choose another."


@dataclass(frozen=True)
class Network:
    """The stations near that of a night."""

    night: Night
    chosen: Selection

    @classmethod
    def around(cls, night: Night, among: tuple[str, ...] | None) -> "Network":
        site = night.source.query("stations", night.chosen).row
        others = distances(night.source, site["latitude_deg"], site["longitude_deg"]).rows()
        near = sorted(code for code, km in others if km <= _REACH_KM and code in (among or [code]))
        days = night.span.days
        return cls(night, Selection(tuple(near), days[0], days[-1], night.systems))

    def instant(self, local: time | None) -> datetime:
        """In GPS time. It is that of the steepest step in view, unless a time is given."""
        night = self.night
        if local is None:
            return peak["gps_time"] if (peak := night.peak) else night.span.start
        day = night.evening + timedelta(days=local.hour < 12)
        return datetime.combine(day, local) - night.ahead


def tec_map(network: Network, instant: datetime) -> Figure:
    source, span = network.night.source, Span(instant - _NEAR, instant + _NEAR)
    result = source.query("network_tec", network.chosen, span=span, instant=instant)
    figure = Figure(
        "tec-map",
        "Vertical TEC at the pierce points",
        f"{_when(network, instant, result)} Only well-levelled arcs; {conditions(source)}.",
        result,
        _NOTHING,
    )
    if result.frame.is_empty():
        return figure
    low, high = smallest(result.frame, "vtec_tecu"), largest(result.frame, "vtec_tecu")
    colour = alt.Color(
        "vtec_tecu:Q",
        title=heading("vtec_tecu"),
        scale=alt.Scale(domain=[low, max(high, low + _LEAST_RANGE_TECU)], range=HEAT),
        legend=alt.Legend(titleOrient="left", tickCount=4),
    )
    return _on_a_map(figure, network, colour)


def roti_map(network: Network, instant: datetime) -> Figure:
    source = network.night.source
    result = source.query("network_roti", network.chosen, instant=instant)
    figure = Figure(
        "roti-map",
        "ROTI at the pierce points",
        f"{_when(network, instant, result)} ROTI is that of the five minutes that hold this time; "
        f"{conditions(source)}.",
        result,
        _NOTHING,
    )
    return figure if result.frame.is_empty() else _on_a_map(figure, network, roti_colour(result))


def _when(network: Network, instant: datetime, result: Result) -> str:
    night, stations = network.night, result.frame["station"].n_unique()
    return (
        f"From {counted(stations, 'station')}, at {instant + night.ahead:%H:%M} local time at "
        f"{night.station} ({instant:%Y-%m-%d %H:%M:%S} GPS time). Stations over {_REACH_KM:,} km "
        "from it are left out."
    )


def _on_a_map(figure: Figure, network: Network, colour: alt.Color) -> Figure:
    night, points = network.night, figure.result.frame
    seeing = Selection(tuple(sorted({night.station, *points["station"]})))
    place = ["latitude_deg", "longitude_deg"]
    stations = night.source.query("stations", seeing).frame.select("station", *place)
    view = View.around(pl.concat([points.select(place), stations.select(place)]), 6)
    under, drawn = base_map(view, night.evening.year)
    dots = (
        view.unwrapped(data())
        .mark_circle(size=100 if len(points) < 100 else 45, opacity=1, stroke=MUTED, clip=True)
        .encode(**view.position(), color=colour, tooltip=tooltips(points))
        .encode(strokeWidth=alt.value(0.6))
    )
    sites = view.unwrapped(data("stations")).encode(**view.position())
    named = sites.transform_filter(alt.FieldEqualPredicate(field="station", equal=night.station))
    layers = [
        sites.mark_point(shape="triangle-up", filled=True, size=45, color=INK, opacity=1),
        named.mark_text(dy=13, color=INK, fontWeight="bold").encode(text="station:N"),
    ]
    return replace(
        figure,
        chart=alt.layer(*under, dots, *layers, height=400, view=SURROUND),
        drawn=drawn | {"stations": stations},
    )


def keogram(network: Network) -> Figure:
    night = network.night
    site = night.source.query("stations", night.chosen).row
    (field,) = magnetic_fields([site | {"first_day": night.evening}])
    result = night.source.query(
        "keogram",
        network.chosen,
        span=night.span,
        site=site,
        east_deg=field.magnetic_east_deg,
        cell_km=_CELL_KM,
        along_km=_ALONG_KM,
        across_km=_ACROSS_KM,
    )
    cells = (
        night.over_time()
        .transform_calculate(
            until="datum.local + 300000",
            west_km=f"datum.magnetic_east_km - {_CELL_KM / 2}",
            east_km=f"datum.magnetic_east_km + {_CELL_KM / 2}",
        )
        .mark_rect(clip=True)
        .encode(
            x2="until:T",
            y=y_of(
                "west_km",
                title=heading("magnetic_east_km"),
                axis=alt.Axis(minExtent=40, tickCount=5),
            ),
            y2="east_km:Q",
            color=roti_colour(result),
            tooltip=tooltips(result.frame),
        )
        .properties(height=300)
    )
    return Figure(
        "keogram",
        "Keogram of ROTI",
        f"The largest ROTI in each five minutes and {_CELL_KM} km along magnetic east (azimuth "
        f"{field.magnetic_east_deg:.0f}°) from {night.station}, of the pierce points within "
        f"{_ACROSS_KM:,} km of that line; {conditions(night.source)}. Each trace is a line of "
        "sight, and blank cells were not observed. A bubble that drifts east meets them one after "
        "another, up and to the right.",
        result,
        "Nothing was observed in these hours. Widen them, or choose another night.",
        cells,
    )
