"""What the ionosphere did to an approach every minute through a night."""

from dataclasses import dataclass, replace

import altair as alt
import polars as pl

from ...warehouse.assessment.assess import Assessment
from ...warehouse.assessment.flights import Flight
from ...warehouse.assessment.replay import Replay, replay_with
from ...warehouse.errors import WarehouseError
from ...warehouse.words import command_line
from ..data.selection import Selection, Vicinity
from ..data.source import Result, Snapshot
from .exhibits import Figure
from .style import (
    BLUE,
    COLOURS,
    FAINT,
    INK,
    MUTED,
    ORANGE,
    VERMILION,
    colour_by,
    data,
    gps_time_on,
    largest,
    shape_by,
    time_axis,
    tooltips,
    x_of,
    y_of,
)
from .threat import stations_near

NO_NIGHT = "No night of these stations has a wall with a drift, so there is none to replay."
_OUTCOMES = {
    "nominal": BLUE,
    "misleading": ORANGE,
    "hazardous": VERMILION,
    "unavailable": COLOURS[4],
}
_NONE_KNOWN = "No approach has enough satellites whose errors can be known."


def steepest_nights(source: Snapshot, chosen: Selection, most: int = 1) -> Result:
    return source.query("nights_to_replay", chosen, most_nights=most)


def flights_at(source: Snapshot, found: Assessment, most: int = 1) -> list[Flight]:
    """An airport's steepest nights, with its own options and sigma_vig."""
    question = found.question
    site = Vicinity(question.latitude_deg, question.longitude_deg, question.radius_km)
    chosen = Selection(stations_near(source, site), question.first_day, question.last_day)
    return [
        Flight(
            station,
            night,
            question.heading_deg,
            sigma_vig_mm_km=found.largest_sigma_vig_mm_km,
            processing=question.processing,
            systems=question.systems,
            constants=question.constants,
        )
        for station, night, _ in steepest_nights(source, chosen, most).frame.rows()
    ]


def flown(source: Snapshot, flight: Flight | None) -> "Flown | str":
    """The replay, or why there is none: a page or a report goes on without it."""
    try:
        return Flown(replay_with(flight, source.run)) if flight else NO_NIGHT
    except WarehouseError as error:
        return str(error)


@dataclass(frozen=True)
class Flown:
    found: Replay

    def _result(self, frame: pl.DataFrame) -> Result:
        flight = self.found.flight
        options = {
            "station": flight.station,
            "night": flight.night,
            "event": flight.event,
            "heading": flight.heading_deg,
            "drift": flight.drift_m_s,
            "sigma-vig": flight.sigma_vig_mm_km,
            "processing": flight.processing,
            "systems": flight.systems,
        }
        return Result(f"-- Computed as by: {command_line('replay', options)}", frame)

    @property
    def _known(self) -> pl.DataFrame:
        return self.found.approaches.drop_nulls("vertical_error_m")

    def stanford(self) -> Figure:
        known, limit_m = self._known, self.found.flight.constants.val_m
        top_m = 1.2 * limit_m
        counts = dict(known["outcome"].value_counts().rows())
        names = {name: f"{name} ({counts.get(name, 0):,})" for name in _OUTCOMES}
        points = known.with_columns(
            pl.col("outcome").replace(names),
            across_m=pl.col("vertical_error_m").clip(0, top_m),
            up_m=pl.col("vpl_m").clip(0, top_m),
        )
        scale = alt.Scale(domain=[0, top_m], nice=False)
        x = x_of("across_m", title="Vertical error (m)", scale=scale)
        y = y_of("up_m", title="Vertical protection level (m)", scale=scale)
        corners = [
            (0, 0, limit_m, limit_m),
            (0, limit_m, top_m, limit_m),
            (limit_m, 0, limit_m, limit_m),
        ]
        edges = pl.DataFrame(
            corners, ["across_m", "up_m", "to_x", "to_y"], orient="row", strict=False
        )
        regions = pl.DataFrame(
            {
                "across_m": [share * limit_m for share in (0.4, 0.7, 1.1, 0.6)],
                "up_m": [share * limit_m for share in (0.85, 0.25, 0.5, 1.1)],
                "name": list(_OUTCOMES),
            }
        )
        layers = [
            data("edges").mark_rule(color=MUTED).encode(x=x, y=y, x2="to_x:Q", y2="to_y:Q"),
            data("regions")
            .mark_text(angle=alt.ExprRef("datum.name == 'hazardous' ? 270 : 0"))
            .encode(x=x, y=y, text="name:N"),
            data("points")
            .mark_point(filled=True, size=22, opacity=0.6)
            .encode(
                x=x,
                y=y,
                color=colour_by("outcome", list(names.values()), list(_OUTCOMES.values())),
                shape=shape_by("outcome", list(names.values())),
                tooltip=tooltips(points, "across_m", "up_m"),
            ),
        ]
        unknown = len(self.found.approaches) - len(known)
        return Figure(
            "replay-stanford",
            "Vertical error against the protection level",
            "The Stanford diagram, with a mark for each approach. Under the diagonal, the level "
            f"does not cover the error. The other lines are the alert limit of {limit_m:g} m."
            + (f" The error of {unknown:,} more can't be known." if unknown else ""),
            self._result(known),
            _NONE_KNOWN,
            chart=alt.layer(*layers, height=280),
            drawn={"points": points, "edges": edges, "regions": regions},
            notice=self.found.notice,
        )

    def through_the_night(self) -> Figure:
        found = self.found
        start, end = found.approaches["gps_time"].gather([0, -1])
        # A row for every minute breaks the lines where nothing was flown.
        minutes = pl.datetime_range(start, end, "1m", eager=True).to_frame("gps_time")
        rows = minutes.join(found.approaches, on="gps_time", how="left", maintain_order="left")
        x = time_axis("gps_time", start, end, gps_time_on(start.date()))
        tallest_m = max(largest(rows, name) or 1 for name in ("vpl_m", "vertical_error_high_m"))
        scale = alt.Scale(domain=[0, min(tallest_m, 1.2 * found.flight.constants.val_m)])
        names = ["Protection level", "Vertical error", "Over the drift's limits"]
        shown = names[: 3 if found.flight.drift_m_s is None else 2]
        colour = colour_by("line", shown, [BLUE, VERMILION, FAINT])

        def line(column: str, name: str) -> alt.Chart:
            named = data("rows").transform_calculate(line=f'"{name}"')
            y = y_of(column, title="Metres", scale=scale)
            return named.encode(x=x.title(None), y=y, color=colour, tooltip=tooltips(rows))

        band = line("vertical_error_low_m", names[2]).mark_area(clip=True)
        errors = alt.layer(
            *[band.encode(y2="vertical_error_high_m:Q")] * (len(shown) - 2),
            line("vpl_m", names[0]).mark_line(strokeWidth=1.2, clip=True),
            line("vertical_error_m", names[1]).mark_line(strokeWidth=1.2, clip=True),
            height=190,
        )
        counts = [
            data("rows")
            .mark_area(color=shade, interpolate="step")
            .encode(x=x, y=y_of(column, title="Satellites", stack=None).axis(tickCount=3))
            for column, shade in (("satellites", FAINT), ("unknown_satellites", INK))
        ]
        return Figure(
            "replay-night",
            "Error and protection level through the night",
            "An approach ends every minute. Below are the satellites in view, and among them, "
            "solid, those whose error can't be known. The aircraft flies without those, which "
            "raises the level."
            + " Another drift leaves out others, and so has its own level."
            * (len(shown) > 2),
            self._result(found.approaches),
            chart=alt.vconcat(errors, alt.layer(*counts, height=70)),
            drawn={"rows": rows},
            notice=found.notice,
        )

    def worst_approach(self) -> Figure:
        figure = Figure(
            "replay-approach",
            "The worst approach, by satellite",
            "",
            self._result(self._known),
            _NONE_KNOWN,
            notice=self.found.notice,
        )
        if self._known.is_empty():
            return figure
        worst = self._known.sort("vertical_error_m").row(-1, named=True)
        ranges = self.found.ranges.filter(gps_time=worst["gps_time"])
        elevation = pl.col("elevation_deg").round().cast(pl.Int64)
        rows = ranges.sort("elevation_deg", descending=True).with_columns(
            label=pl.format("{}, {}°", "satellite", elevation)
        )
        parts = {
            "range_error_m": "Range error",
            "vertical_part_m": "Its part of the vertical error",
        }
        bars = rows.unpivot(list(parts), index="label", variable_name="part").drop_nulls()
        y = alt.Y("label:N", title=None, scale=alt.Scale(domain=rows["label"].to_list()))
        layers = [
            data("bars")
            .mark_bar()
            .encode(
                x=x_of("value", title="Metres"),
                y=y.axis(ticks=False),
                yOffset=alt.YOffset("part:N", sort=list(parts.values())),
                color=colour_by("part", list(parts.values()), [BLUE, VERMILION]),
                tooltip=tooltips(bars),
            ),
            data("unknown")
            .mark_text(align="left", dx=4)
            .encode(x=alt.datum(0), y=y, text=alt.value("unknown")),
        ]
        return replace(
            figure,
            caption=f"At {worst['gps_time']:%H:%M} GPS time, with each satellite's elevation. The "
            f"parts add up to a vertical error of {worst['vertical_error_m']:.1f} m, and the "
            f"protection level is {worst['vpl_m']:.1f} m.",
            result=self._result(ranges),
            chart=alt.layer(*layers, height=20 * len(rows)),
            drawn={
                "bars": bars.with_columns(pl.col("part").replace(parts)),
                "unknown": rows.filter(pl.col("range_error_m").is_null()),
            },
            has_rows=True,
        )
