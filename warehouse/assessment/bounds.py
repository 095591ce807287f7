"""Threat models by name, as the screening takes them."""

import math
from dataclasses import replace
from pathlib import Path

import polars as pl

from ...kernels.gbas.screening import Segment, Threat
from ..errors import WarehouseError
from .question import slope_in

REFERENCE = "conus"
LOCAL = "local"
_ASIA_PACIFIC_DEG = (60, 180)  # of longitude
_SEED = Path(__file__).parents[2] / "models" / "seeds" / "published_bounds.csv"
_PAIR_GRADIENT = "pair_slant_gradient"


def published_bounds() -> pl.DataFrame:
    """The rows of `threat_bounds` that need no warehouse."""
    return pl.read_csv(_SEED, glob=False).with_columns(published=True)


def published_names(bounds: pl.DataFrame) -> list[str]:
    """The pair gradient bounds that are published, or are a user's under such a name."""
    names = published_bounds().filter(quantity=_PAIR_GRADIENT).sort("high_mm_km")["bound"]
    known = bounds.filter(quantity=_PAIR_GRADIENT)["bound"]
    return [name for name in names.unique(maintain_order=True) if name in known]


def regional_bound(longitude_deg: float) -> str:
    """The published bound for plasma bubbles. Brazil's, the steepest, serves where none is."""
    west_deg, east_deg = _ASIA_PACIFIC_DEG
    return "icao_apac" if west_deg <= longitude_deg <= east_deg else "brazil_largest"


def threat_named(bound: str, bounds: pl.DataFrame, mask_deg: float) -> Threat:
    of_pairs = bounds.filter(quantity=_PAIR_GRADIENT)
    rows = of_pairs.filter(bound=bound).sort("low_elevation_deg")
    if rows.is_empty():
        if (slope_mm_km := slope_in(bound)) is not None:
            return Threat.flat(slope_mm_km)
        known = ", ".join(sorted(set(of_pairs["bound"])))
        raise WarehouseError(f"There is no bound {bound!r}. Give mm/km, or one of {known}.")
    segments = tuple(Segment(*row) for row in rows.select(Segment._fields).iter_rows())
    _check_cover(bound, segments, mask_deg)
    return Threat(segments, max(depth_m or math.inf for depth_m in rows["max_depth_m"]))


def _check_cover(bound: str, segments: tuple[Segment, ...], mask_deg: float) -> None:
    reached_deg = mask_deg
    for segment in (*segments, Segment(90, 90, 0, 0)):
        if segment.low_elevation_deg > reached_deg:
            raise WarehouseError(
                f"The bound {bound!r} has no value from {reached_deg:g}° to "
                f"{segment.low_elevation_deg:g}°. Add a row for those elevations to its file."
            )
        reached_deg = max(reached_deg, segment.high_elevation_deg)


def raised_to(reference: Threat, slope_mm_km: float) -> Threat:
    """The slopes of `proposed_bound`. Its depth rests on few fronts, and is not relied on."""
    segments = tuple(
        Segment(*each[:2], max(each.low_mm_km, slope_mm_km), max(each.high_mm_km, slope_mm_km))
        for each in reference.segments
    )
    return replace(reference, segments=segments, depth_m=math.inf)
