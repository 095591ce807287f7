"""Position-domain geometry screening: which epochs of a day stay available under a threat."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from ..constants import Bools, Floats, Ints
from .constants import Constants
from .inflation import least_safe_sigma_vig_mm_km, round_up, targeted_ground_m
from .processing import SINGLE, Processing
from .protection import air_sigma_m, geometry_matrix, ground_sigma_m, iono_m_per_mm_km
from .sky import Sky
from .subsets import FEWEST_SATELLITES, Ranges, full_set_levels_m


class Segment(NamedTuple):
    low_elevation_deg: float
    high_elevation_deg: float
    low_mm_km: float
    high_mm_km: float


@dataclass(frozen=True)
class Threat:
    """The steepest slant gradient, as straight segments over elevation, and the deepest front."""

    segments: tuple[Segment, ...]
    depth_m: float = np.inf

    @classmethod
    def flat(cls, slope_mm_km: float) -> Self:
        return cls((Segment(0, 90, slope_mm_km, slope_mm_km),))

    @property
    def steepest_mm_km(self) -> float:
        return max(max(each.low_mm_km, each.high_mm_km) for each in self.segments)

    def slope_mm_km(self, elevation_deg: Floats) -> Floats:
        """The largest where segments overlap, and NaN where there is none."""
        lines = [np.interp(elevation_deg, s[:2], s[2:], np.nan, np.nan) for s in self.segments]
        return np.fmax.reduce(lines)


@dataclass(frozen=True)
class Screening:
    """A row per epoch. What is broadcast is NaN where no inflation makes the epoch safe."""

    satellites: Ints
    vpl_m: Floats  # of the full set, before inflation
    sigma_vig_mm_km: Floats
    raised_ground_m: Floats  # (epoch, satellite); NaN unless targeted inflation raised it
    inflated_vpl_m: Floats
    available: Bools


def screen(
    sky: Sky,
    heading_deg: float,
    threat: Threat,
    sigma_vig_mm_km: float,
    c: Constants,
    *,
    targeted: bool = False,
    processing: Processing = SINGLE,
) -> Screening:
    """Inflate sigma_vig at every epoch. `targeted` then tries σ_ground on those that were lost."""
    nominal_mm_km = (
        float(round_up(sigma_vig_mm_km, c.sigma_vig_step_mm_km)) * processing.holds_delay
    )
    in_view = sky.elevation_deg >= c.mask_deg
    counts = in_view.sum(axis=1)
    vpl_m, sigma_mm_km, inflated_vpl_m = np.full((3, len(counts)), np.nan)
    raised_m, available = np.full(in_view.shape, np.nan), np.zeros(len(counts), dtype=bool)
    for count in np.unique(counts[counts >= FEWEST_SATELLITES]):
        epochs = np.flatnonzero(counts == count)
        seen = epochs[:, None], np.nonzero(in_view[epochs])[1].reshape(-1, count)
        angles_deg = sky.elevation_deg[seen], sky.azimuth_deg[seen]
        ranges = ranges_of(*angles_deg, sky.clocks[seen[1]], heading_deg, threat, processing, c)
        vpl_m[epochs], _ = full_set_levels_m(ranges, np.full(len(epochs), nominal_mm_km), c)
        sigma_mm_km[epochs], ground_m = _broadcast(ranges, nominal_mm_km, c, targeted)
        raised_m[seen] = np.where(ground_m > ranges.ground_m, ground_m, np.nan)
        inflated = replace(ranges, ground_m=ground_m)
        inflated_vpl_m[epochs], available[epochs] = _outcome(inflated, sigma_mm_km[epochs], c)
    return Screening(counts, vpl_m, sigma_mm_km, raised_m, inflated_vpl_m, available)


def ranges_of(
    elevation_deg: Floats,
    azimuth_deg: Floats,
    clocks: Floats,
    heading_deg: float,
    threat: Threat,
    processing: Processing,
    c: Constants,
) -> Ranges:
    front_m = threat.slope_mm_km(elevation_deg) * processing.separation_km(c) / 1000
    return Ranges(
        geometry_matrix(elevation_deg, azimuth_deg, heading_deg, clocks),
        processing.noise_factor * ground_sigma_m(elevation_deg, c),
        processing.noise_factor * air_sigma_m(elevation_deg, c),
        iono_m_per_mm_km(elevation_deg, c, processing),
        np.minimum(front_m, threat.depth_m),
    )


def _broadcast(
    ranges: Ranges, nominal_mm_km: float, c: Constants, targeted: bool
) -> tuple[Floats, Floats]:
    """Each epoch's sigma_vig, and each satellite's σ_ground."""
    sigma_mm_km = least_safe_sigma_vig_mm_km(ranges, nominal_mm_km, c)
    ground_m = ranges.ground_m.copy()
    if targeted and nominal_mm_km <= c.most_sigma_vig_mm_km:
        lost = np.flatnonzero(~_outcome(ranges, sigma_mm_km, c)[1])
        found_m = targeted_ground_m(ranges.take(lost), nominal_mm_km, c)
        tried = replace(ranges.take(lost), ground_m=found_m)
        _, won = _outcome(tried, np.full(len(lost), nominal_mm_km), c)
        sigma_mm_km[lost[won]], ground_m[lost[won]] = nominal_mm_km, found_m[won]
    return sigma_mm_km, ground_m


def _outcome(ranges: Ranges, sigma_vig_mm_km: Floats, c: Constants) -> tuple[Floats, Bools]:
    """The full set's VPL under what is broadcast, and whether both levels are within limits."""
    safe = np.isfinite(sigma_vig_mm_km + ranges.ground_m.sum(axis=1))
    vpl_m, lpl_m = np.full((2, len(safe)), np.nan)
    vpl_m[safe], lpl_m[safe] = full_set_levels_m(ranges.take(safe), sigma_vig_mm_km[safe], c)
    return vpl_m, (vpl_m <= c.val_m) & (lpl_m <= c.lal_m)
