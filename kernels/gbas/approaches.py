"""From range errors to each approach's vertical error, protection level and outcome."""

from dataclasses import dataclass

import numpy as np

from ..constants import Floats
from .constants import Constants
from .processing import Processing
from .protection import vertical
from .screening import Threat, ranges_of
from .sky import Sky

OUTCOMES = ("nominal", "misleading", "hazardous", "unavailable", "unknown")
_NO_POSITION_M = 1e4  # satellites that fix no position give a level far over this


@dataclass(frozen=True)
class Solutions:
    """Shaped (approach, trial drift). A value that can't be known is NaN."""

    s_vert: Floats  # with the satellites as a third axis
    vertical_error_m: Floats
    vpl_m: Floats
    outcome: np.ndarray


def solve(
    sky: Sky,
    range_error_m: Floats,
    heading_deg: float,
    sigma_vig_mm_km: float,
    processing: Processing,
    c: Constants,
) -> Solutions:
    """`range_error_m` is shaped (approach, trial drift, satellite), and NaN where it is unknown.

    To keep such a satellite would be to take its error for zero, so the aircraft flies without it.
    If only that puts the level over the alert limit, the outcome is unknown.
    """
    in_view = np.isfinite(sky.elevation_deg)
    angles_deg = np.nan_to_num(sky.elevation_deg), np.nan_to_num(sky.azimuth_deg)
    clocks = np.broadcast_to(sky.clocks, (len(in_view), *sky.clocks.shape))
    ranges = ranges_of(*angles_deg, clocks, heading_deg, Threat.flat(0), processing, c)
    weights = ranges.weights(np.full((len(in_view), 1), sigma_vig_mm_km)) * in_view[:, None]
    full_m = vertical(ranges.geometry, weights, c).level_m
    s_vert, vpl_m = vertical(ranges.geometry, weights * np.isfinite(range_error_m), c)
    error_m = np.abs(np.nansum(s_vert * range_error_m, axis=-1))
    outcome = np.select(
        [full_m > c.val_m, vpl_m > c.val_m, error_m > c.val_m, error_m > vpl_m],
        ["unavailable", "unknown", "hazardous", "misleading"],
        "nominal",
    )
    is_known = (outcome != "unknown") & (vpl_m < _NO_POSITION_M)
    error_m, vpl_m = np.where(is_known, [error_m, vpl_m], np.nan)
    return Solutions(s_vert, error_m, vpl_m, outcome)
