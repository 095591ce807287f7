"""Magnetic dip latitude, which orders the equatorial ionosphere."""

from datetime import datetime

import numpy as np

from .constants import Floats

_IGRF_YEARS = (1900, 2029)
_HEIGHT_KM = 400.0


def dip_latitude_deg(latitude_deg: Floats, longitude_deg: Floats, year: int) -> Floats:
    """atan(tan(inclination) / 2), from IGRF at 400 km in the middle of the year."""
    import ppigrf  # it imports pandas, which the workers never need

    moment = datetime(int(np.clip(year, *_IGRF_YEARS)), 7, 1)
    off_pole_deg = np.clip(latitude_deg, -89.999, 89.999)
    east, north, up = (
        part[0] for part in ppigrf.igrf(longitude_deg, off_pole_deg, _HEIGHT_KM, moment)
    )
    return np.degrees(np.arctan2(-up, 2 * np.hypot(east, north)))
