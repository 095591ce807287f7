"""The map of the stations, with an airport and its radius if there is one."""

import itertools
import math
from dataclasses import replace
from typing import Any

import altair as alt
import numpy as np
import polars as pl

from ..data.selection import Selection, Vicinity
from ..data.source import Snapshot
from .exhibits import Figure
from .filters import filtered
from .maps import SURROUND, View, base_map
from .overview import lacking_note
from .style import BLUE, INK, PAPER, VERMILION, data, largest, tooltips

_HEIGHT_PX, _WORLD_HEIGHT_PX = 400, 280
_KM_PER_DEG = 111.19
_WIDEST_RING_KM = 3000  # a wider one is no ring on a flat map
_SAME_DOT_PX = (9, 12, 16)  # nearer stations share a label; the wider, if labels lack room
_MOST_NAMES = 3
_FEW = 40  # more stations get small dots, and no hope of a label each
_LETTER_PX, _LINE_PX, _GAP_PX = 8.2, 13, 8
# Where a label may stand, east and north of its dot, in order of preference.
_SIDES = ((1, 0), (-1, 0), *itertools.product((0, 0.5, -0.5, 1, -1), (1, -1)))
_SMALLEST_PLOT_PX, _ZOOM_STEP = 220, 1.25

Box = tuple[float, float, float, float]  # the middle's x and y, half the width, half the height


@filtered(ignoring=["systems", "hours"])
def station_map(source: Snapshot, chosen: Selection, site: Vicinity | None = None) -> Figure:
    result = source.query("stations", chosen)
    places = result.frame.drop_nulls(["latitude_deg", "longitude_deg"])
    figure = Figure("station-map", "Stations", "", result)
    if places.is_empty():
        return replace(figure, when_empty="No station has a position yet. Load its orbits.")
    has_ring = site is not None and site.radius_km <= _WIDEST_RING_KM
    in_view = pl.concat([places, _point(site)], how="diagonal_relaxed") if site else places
    view = _around_site(site) if site and has_ring else View.around(in_view, 14)
    year = largest(places, "last_day").year
    layers, drawn = base_map(view, year)
    has_dips = len(drawn["dip_labels"]) > 0
    caption = f"Dashed lines are magnetic dip latitudes (IGRF, {year}). " * has_dips
    if site:
        ring = f", and the ring is {site.radius_km:,g} km from it" if has_ring else ""
        caption = f"The cross is the airport{ring}. {caption}"
        layers += _site_layers(view, has_ring)
        figure = replace(figure, name="airport-map", title="The airport and its stations")
        drawn |= {"site": _point(site), "ring": _ring(site)}
    dots = (
        view.unwrapped(data("places"))
        .mark_circle(size=70 if len(places) <= _FEW else 40, color=BLUE, opacity=1, stroke=PAPER)
        .encode(**view.position(), tooltip=tooltips(places))
    )
    names = (
        view.unwrapped(data("names"))
        .transform_filter(f"datum.finest < {view.per_pixel} && {view.per_pixel} <= datum.coarsest")
        .mark_text(color=INK, fontSize=12, fontWeight="bold")
        .encode(**view.position(), text="label:N")
    )
    names.mark.dx, names.mark.dy = alt.ExprRef("datum.dx_px"), alt.ExprRef("datum.dy_px")
    unplaced = lacking_note(set(result.frame["station"]) - set(places["station"]), "no position")
    is_flat = view.half_width_deg * view.squeeze > 2 * view.half_height_deg
    return replace(
        figure,
        caption=f"{caption}Stations on one spot share a label, and a label with no room is left "
        f"out.{unplaced} Coastlines: GSHHG.",
        chart=alt.layer(
            *layers, dots, names, height=_WORLD_HEIGHT_PX if is_flat else _HEIGHT_PX, view=SURROUND
        ),
        drawn=drawn | {"places": places, "names": _labels(places, view, site)},
    )


def _around_site(site: Vicinity) -> View:
    reach_deg = max(1.12 * site.radius_km / _KM_PER_DEG, 0.01)
    view = View(site.longitude_deg, site.latitude_deg, reach_deg, reach_deg)
    return replace(view, half_width_deg=reach_deg / view.squeeze)


def _point(site: Vicinity) -> pl.DataFrame:
    return pl.DataFrame({"latitude_deg": site.latitude_deg, "longitude_deg": site.longitude_deg})


def _ring(site: Vicinity) -> pl.DataFrame:
    """The points at an angle d from the site: sin φ = sin φ₀ cos d + cos φ₀ sin d cos(bearing)."""
    bearing = np.linspace(0, 2 * np.pi, 121)
    d, start = math.radians(site.radius_km / _KM_PER_DEG), math.radians(site.latitude_deg)
    sin_north = math.sin(start) * math.cos(d) + math.cos(start) * math.sin(d) * np.cos(bearing)
    east = np.arctan2(
        np.sin(bearing) * math.sin(d) * math.cos(start), math.cos(d) - math.sin(start) * sin_north
    )
    north_deg, east_deg = np.degrees(np.arcsin(sin_north)), site.longitude_deg + np.degrees(east)
    return pl.DataFrame({"latitude_deg": north_deg, "longitude_deg": east_deg}).with_row_index()


def _site_layers(view: View, has_ring: bool) -> list[alt.Chart]:
    ring = (
        data("ring")
        .mark_line(color=VERMILION, strokeWidth=1.2, clip=True)
        .encode(**view.position("longitude_deg"), order="index:Q")
    )
    cross = (
        view.unwrapped(data("site"))
        .mark_point(shape="M-1,0L1,0M0,-1L0,1", size=420, color=VERMILION, opacity=1, clip=True)
        .encode(**view.position())
    )
    return [ring, cross] if has_ring else [cross]


def _labels(places: pl.DataFrame, view: View, site: Vicinity | None) -> pl.DataFrame:
    """A set of labels for each range of scales, since only the page knows the map's size."""
    coarsest = view.per_pixel_at(_SMALLEST_PLOT_PX, _SMALLEST_PLOT_PX)
    finest = view.per_pixel_at(math.inf, _HEIGHT_PX)
    count = min(math.ceil(math.log(coarsest / finest, _ZOOM_STEP)), 9)
    scales = [coarsest / _ZOOM_STEP**zoom for zoom in range(count)]
    ranges = zip(scales, [*scales[1:], 0], [1e9, *scales[1:]], strict=True)
    rows = [
        label | {"finest": float(low), "coarsest": high}
        for scale, low, high in ranges
        for label in _best_placed(places, view, site, scale)
    ]
    return pl.DataFrame(rows)


def _best_placed(
    places: pl.DataFrame, view: View, site: Vicinity | None, per_pixel: float
) -> list[dict[str, Any]]:
    """The order in which labels take their room decides whether all find some."""
    orders = [places, places.sort("longitude_deg"), places.sort("longitude_deg", descending=True)]
    tries = (
        _placed(order, view, site, per_pixel, near_px)
        for near_px in _SAME_DOT_PX
        for order in (orders if len(places) <= _FEW else orders[:1])
    )
    return max(tries, key=lambda labels: sum(label["stations"] for label in labels))


def _placed(
    places: pl.DataFrame, view: View, site: Vicinity | None, per_pixel: float, near_px: float
) -> list[dict[str, Any]]:
    """Each blot's label, on the first side where it covers no mark and no other label."""

    def pixels(latitude_deg: float, longitude_deg: float) -> tuple[float, float]:
        east_deg = (longitude_deg - view.longitude_deg + 180) % 360 - 180
        return east_deg * view.squeeze / per_pixel / 2, latitude_deg / per_pixel / 2

    blots: dict[tuple[float, float], list[dict]] = {}
    for place in places.iter_rows(named=True):
        at = pixels(place["latitude_deg"], place["longitude_deg"])
        near = (other for other in blots if math.dist(other, at) < near_px)
        blots.setdefault(next(near, at), []).append(place)
    taken: list[Box] = [(*at, 4, 4) for at in blots]
    if site:
        taken.append((*pixels(site.latitude_deg, site.longitude_deg), 4, 4))
    edge_px = max(view.half_width_deg * view.squeeze / per_pixel, _SMALLEST_PLOT_PX) / 2
    labels = []
    for (x, y), members in blots.items():
        codes = sorted(member["station"] for member in members)
        text = ", ".join(codes) if len(codes) <= _MOST_NAMES else f"{len(codes)} stations"
        wide, high = _LETTER_PX * len(text) / 2, _LINE_PX / 2
        for east, north in _SIDES:
            dx, dy = east * (wide + _GAP_PX - 3 * abs(north)), north * (high + _GAP_PX - 2)
            box = x + dx, y + dy, wide, high
            if abs(x + dx) + wide <= edge_px and not any(_overlap(box, each) for each in taken):
                taken.append(box)
                where = {name: members[0][name] for name in ("latitude_deg", "longitude_deg")}
                shift = {"dx_px": dx, "dy_px": -dy}
                labels.append(where | shift | {"label": text, "stations": len(codes)})
                break
    return labels


def _overlap(one: Box, other: Box) -> bool:
    return all(abs(one[i] - other[i]) < one[i + 2] + other[i + 2] for i in (0, 1))
