"""Which drift holds in an hour: the best source that has one."""

from dataclasses import dataclass

import numpy as np

from ..bubbles.depletions import DAWN_H, DUSK_H, FARTHEST_DIP_LATITUDE_DEG
from ..series import changes
from .crossings import Crossings
from .drift import UNKNOWN, Drift, bubble_prior
from .drift_fit import fit_drift
from .lines import Steps

HOUR_S = 3600
FIT_REACH_S = 3600  # either side of the hour's middle, since a wall takes long from line to line
_BUBBLE_REACH_S = 2 * 3600


@dataclass(frozen=True)
class Site:
    latitude_deg: float
    longitude_deg: float
    dip_latitude_deg: float
    magnetic_east_deg: float
    in_storm: bool


def among_bubbles(steps: Steps, crossings: Crossings, middle_s: float, site: Site) -> bool:
    """At night near the magnetic equator, where TEC falls and rises again. A front goes one way."""
    local_h = (middle_s / HOUR_S + site.longitude_deg / 15) % 24
    if DAWN_H <= local_h < DUSK_H or abs(site.dip_latitude_deg) > FARTHEST_DIP_LATITUDE_DEG:
        return False
    peaks = crossings.peak[np.abs(steps.end_s[crossings.peak] - middle_s) <= _BUBBLE_REACH_S]
    rises, same_line = steps.rate_m_s[peaks] > 0, ~changes(steps.satellite[peaks])
    return bool((same_line[1:] & rises[1:] & ~rises[:-1]).any())


def station_drift(steps: Steps, middle_s: float, site: Site, are_bubbles: bool) -> Drift:
    """Fitted to the station's own lines of sight if they show it, and else the prior."""
    near = steps.take(np.abs(steps.end_s - middle_s) <= FIT_REACH_S)
    if not are_bubbles:
        return fit_drift(near, None) or UNKNOWN
    east_rad = float(np.radians(site.magnetic_east_deg))
    fitted = fit_drift(near, east_rad) or (fit_drift(near, None) if site.in_storm else None)
    return fitted or bubble_prior(east_rad, site.in_storm)
