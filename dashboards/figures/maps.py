"""Maps: land, dip-latitude lines and degrees on the axes, with no network."""

import math
from dataclasses import dataclass
from typing import Any

import altair as alt
import numpy as np
import polars as pl

from ...warehouse.solve.dip_lines import dip_lines
from .coastlines import land
from .style import FAINT, LAND, MUTED, SEA, data, x_of, y_of

_DEGREES = "format(abs({0}), '~f') + '°' + ({0} % 180 == 0 ? '' : {0} > 0 ? '{1}' : '{2}')"
_WRAPPED = "(datum.value - 360 * round(datum.value / 360))"
_WIDEST_ASPECT = 2.6
_LEAST_GAP_PX = 45  # between dip lines, for their labels to leave room for stations'
SURROUND = {"stroke": FAINT, "fill": SEA}


@dataclass(frozen=True)
class View:
    """The middle of a map, and how far it must reach from there."""

    longitude_deg: float
    latitude_deg: float
    half_width_deg: float
    half_height_deg: float

    @classmethod
    def around(cls, places: pl.DataFrame, least_half_deg: float) -> "View":
        longitudes = np.sort(places["longitude_deg"].to_numpy())
        gaps = np.diff(longitudes, append=longitudes[0] + 360)
        west, width = longitudes[(gaps.argmax() + 1) % len(gaps)], 360 - gaps.max()
        latitudes = places["latitude_deg"].to_numpy()
        south, north = latitudes.min(), latitudes.max()
        return cls(
            round(float(west + width / 2), 2),
            round(float(south + north) / 2, 2),
            round(max(least_half_deg, 0.72 * float(width)), 2),
            round(max(least_half_deg, 0.72 * float(north - south)), 2),
        )

    @property
    def squeeze(self) -> float:
        """A degree of longitude over one of latitude, in the middle."""
        return max(math.cos(math.radians(self.latitude_deg)), 0.3)

    def unwrapped(self, chart: alt.Chart) -> alt.Chart:
        turns = f"round((datum.longitude_deg - ({self.longitude_deg})) / 360)"
        return chart.transform_calculate(east_deg=f"datum.longitude_deg - 360 * {turns}")

    @property
    def per_pixel(self) -> str:
        """Half the degrees of latitude in a pixel, as Vega finds it from the chart's size."""
        return (
            f"max({self.half_width_deg * self.squeeze} / max(width, 1), "
            f"{self.half_height_deg} / max(height, 1))"
        )

    def per_pixel_at(self, width_px: float, height_px: float) -> float:
        return max(self.half_width_deg * self.squeeze / width_px, self.half_height_deg / height_px)

    def position(self, longitude: str = "east_deg") -> dict[str, Any]:
        """The scales follow the chart's size, so that shapes stay true at any width."""

        def scale(middle: float, reach: str) -> alt.Scale:
            ends = [alt.ExprRef(f"{middle} {sign} {reach} * {self.per_pixel}") for sign in "-+"]
            return alt.Scale(domain=ends, nice=False, zero=False)

        def axis(labels: str) -> alt.Axis:
            return alt.Axis(
                labelExpr=labels,
                grid=False,
                labelBound=True,
                labelOverlap=True,
                minExtent=16,
                tickCount=5,
            )

        return {
            "x": x_of(
                longitude,
                title=None,
                scale=scale(self.longitude_deg, f"width / {self.squeeze}"),
                axis=axis(_DEGREES.format(_WRAPPED, "E", "W")),
            ),
            "y": y_of(
                "latitude_deg",
                title=None,
                scale=scale(self.latitude_deg, "height"),
                axis=axis(f"abs(datum.value) > 90 ? '' : {_DEGREES.format('datum.value', *'NS')}"),
            ),
        }

    def box(self) -> tuple[float, float, float, float]:
        """West, east, south and north of all that any likely width shows."""
        reach = max(self.half_height_deg, self.half_width_deg * self.squeeze) * 1.6
        across = min(_WIDEST_ASPECT * reach / self.squeeze, 360)
        return (
            self.longitude_deg - across,
            self.longitude_deg + across,
            self.latitude_deg - reach,
            self.latitude_deg + reach,
        )


def _dip_labels(dips: pl.DataFrame, view: View) -> pl.DataFrame:
    """One point of each line, towards the east of what is surely in view, with the line's slope."""
    east = (pl.col("longitude_deg") - view.longitude_deg) / view.half_width_deg
    north = (pl.col("latitude_deg") - view.latitude_deg) / view.half_height_deg
    slope = pl.col("latitude_deg").diff() / pl.col("longitude_deg").diff() / view.squeeze
    return (
        dips.with_columns(angle_deg=-slope.arctan().degrees().over("dip_latitude_deg"))
        .drop_nulls()
        .filter(north.abs() < 0.85, east.abs() < 1)
        .sort((east - 0.8).abs())
        .unique("dip_latitude_deg", keep="first", maintain_order=True)
    )


def base_map(view: View, year: int) -> tuple[list[alt.Chart], dict[str, pl.DataFrame]]:
    """The layers under a map, and their data."""
    reach_deg = max(view.half_height_deg, view.half_width_deg / 2)
    every_deg = 5 if reach_deg < 10 else 10 if reach_deg < 35 else 20
    dips = dip_lines(*view.box(), year, every_deg)
    at = view.position("longitude_deg")
    outlines = [
        data("land")
        .transform_filter(test)
        .mark_line(clip=True, fill=fill, stroke=FAINT, strokeWidth=0.6, interpolate="linear-closed")
        .encode(**at, detail="outline:N", order="order:Q")
        for test, fill in (("!datum.water", LAND), ("datum.water", SEA))
    ]
    is_equator = "datum.dip_latitude_deg == 0"
    lines = (
        data("dips")
        .mark_line(clip=True, color=MUTED, strokeDash=[5, 4], interpolate="monotone", opacity=0.7)
        .encode(
            **at,
            detail="dip_latitude_deg:N",
            strokeWidth=alt.when(is_equator).then(alt.value(1.6)).otherwise(alt.value(0.7)),
        )
    )
    names = (
        data("dip_labels")
        .transform_filter(f"{is_equator} || {every_deg} / {view.per_pixel} > {2 * _LEAST_GAP_PX}")
        .transform_calculate(
            label=f"{is_equator} ? 'dip equator' : format(datum.dip_latitude_deg, '+') + '° dip'"
        )
        .mark_text(clip=True, dy=-7, fontStyle="italic")
        .encode(**at, text="label:N", angle=alt.Angle("angle_deg:Q", scale=None))
    )
    return [*outlines, lines, names], {
        "land": land(*view.box()),
        "dips": dips,
        "dip_labels": _dip_labels(dips, view),
    }
