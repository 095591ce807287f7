"""The magnetic field's dip and direction, which order the equatorial ionosphere."""

from datetime import datetime
from types import ModuleType

import numpy as np

from .constants import Floats

_IGRF_YEARS = (1900, 2029)
_HEIGHT_KM = 400.0


def field_model() -> ModuleType:
    import ppigrf  # it imports pandas, which takes long and which most jobs never need

    return ppigrf


def dip_and_east_deg(
    latitude_deg: Floats, longitude_deg: Floats, year: int
) -> tuple[Floats, Floats]:
    """From IGRF at 400 km in the middle of the year.

    The dip latitude is atan(tan(inclination) / 2). Magnetic east is clockwise from true north.
    """
    moment = datetime(int(np.clip(year, *_IGRF_YEARS)), 7, 1)
    off_pole_deg = np.clip(latitude_deg, -89.999, 89.999)
    east, north, up = (
        part[0] for part in field_model().igrf(longitude_deg, off_pole_deg, _HEIGHT_KM, moment)
    )
    dip_rad = np.arctan2(-up, 2 * np.hypot(east, north))
    return np.degrees(dip_rad), (np.degrees(np.arctan2(east, north)) + 90) % 360


def dip_latitude_deg(latitude_deg: Floats, longitude_deg: Floats, year: int) -> Floats:
    return dip_and_east_deg(latitude_deg, longitude_deg, year)[0]
