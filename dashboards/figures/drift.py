"""A night's drift, and the traces that it lays over one another."""

from dataclasses import replace
from datetime import datetime, timedelta

import altair as alt
import polars as pl

from .exhibits import Figure
from .night import Night
from .style import (
    BLUE,
    COLOURS,
    GREEN,
    MUTED,
    colour_by,
    data,
    time_axis,
    tooltips,
    x_of,
    y_of,
)

_SOURCES = {"network": GREEN, "satellites": BLUE, "prior": MUTED}
_HOUR = timedelta(hours=1)
_MOST_TRACES = len(COLOURS) - 1


def speeds(night: Night) -> Figure:
    result = night.query("night_drifts")
    present = [source for source in _SOURCES if source in result.frame["source"]]
    hours = (
        night.over_time()
        .transform_calculate(until=f"datum.local + {1000 * _HOUR.total_seconds()}")
        .encode(
            x2="until:T",
            color=colour_by("source", present, [_SOURCES[source] for source in present]),
            tooltip=tooltips(result.frame),
        )
    )
    limits = hours.mark_rect(opacity=0.22, clip=True).encode(
        y=y_of("speed_low_m_s", title="Drift (m/s)"), y2="speed_high_m_s:Q"
    )
    measured = hours.transform_filter("datum.source != 'prior'").mark_rule(strokeWidth=3, clip=True)
    return Figure(
        "night-drift",
        "The drift",
        "The speed at which the walls moved in each hour, within its limits. A prior is the range "
        "that is assumed where the data does not show the drift.",
        result,
        "These hours have no wall, and so no drift.",
        alt.layer(limits, measured.encode(y=y_of("speed_m_s", title="Drift (m/s)")), height=170),
    )


def _best_hour(night: Night) -> tuple[datetime, list[str]] | None:
    """The measured hour whose walls are deepest in all, and the satellites that crossed most."""
    walls = night.query("night_walls").frame.filter(
        pl.col("drift_source") != "prior", pl.col("elevation_deg") >= 25
    )
    if walls.is_empty():
        return None
    walls = walls.with_columns(hour=pl.col("gps_time").dt.truncate(_HOUR))

    def deepest(rows: pl.DataFrame, key: str) -> list:
        return rows.group_by(key).agg(pl.sum("depth_m")).sort("depth_m", key)[key].to_list()[::-1]

    hour = deepest(walls, "hour")[0]
    near = walls.filter((pl.col("gps_time") - (hour + _HOUR / 2)).abs() <= _HOUR)
    return hour, sorted(deepest(near, "satellite")[:_MOST_TRACES])


def overlay(night: Night) -> Figure:
    figure = Figure(
        "night-overlay",
        "The traces, laid over one another by the drift",
        "",
        night.query("night_drifts"),
        "No drift was measured in these hours. That takes several satellites that cross the same "
        "walls, or three stations.",
    )
    if (best := _best_hour(night)) is None:
        return figure
    hour, satellites = best
    drift = figure.result.frame.filter(gps_time=hour).row(0, named=True)
    result = night.source.query(
        "drift_traces", station=night.station, start_time=hour, satellites=satellites
    )
    lines = (
        data()
        .mark_line(strokeWidth=1.3, strokeJoin="round", clip=True)
        .encode(
            y=y_of("vtec_change_tecu"),
            color=colour_by("satellite", satellites),
            detail="stretch:N",
            order="gps_time:Q",
            tooltip=tooltips(result.frame, "stretch"),
        )
        .properties(height=170)
    )
    start = hour + night.ahead - _HOUR / 2
    over_time = lines.transform_calculate(
        local=f"datum.gps_time + ({1000 * night.ahead.total_seconds()})"
    ).encode(x=time_axis("local", start, start + 2 * _HOUR, f"Local time at {night.station}"))
    # Later samples lie farther back in the pattern, so both panels run the same way.
    in_pattern = lines.encode(x=x_of("pattern_km", scale=alt.Scale(reverse=True, nice=False)))
    return replace(
        figure,
        caption=f"Above: the satellites that crossed the deepest walls, against time. Below: the "
        f"same against their place in a pattern that drifts at {drift['speed_m_s']:.0f} m/s toward "
        f"{drift['direction_deg']:.0f}°. If the drift is right, their walls fall together.",
        result=result,
        chart=alt.vconcat(over_time, in_pattern, spacing=12),
    )
