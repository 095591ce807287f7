"""The smooth ionosphere: a daily and a seasonal cycle, and the equatorial anomaly."""

import numpy as np

from ..kernels.constants import Floats, Ints
from .chance import generator
from .clock import DAY_S, year_angle_rad

# Where IGRF's field is level at 400 km in mid-2013, every 15° of longitude from 180° W.
_EQUATOR_LATITUDES_DEG = (
    *(3.0, 0.7, -1.1, -3.1, -5.2, -7.7, -10.6, -11.9, -8.1, 0.2, 7.4, 10.6, 11.1),
    *(10.5, 9.0, 7.3, 6.9, 7.3, 7.7, 7.5, 7.4, 7.7, 7.4, 5.6, 3.0),
)
_DIP_PER_DEGREE = 0.87  # over Brazil, where the field runs askew of the meridians
_CREST_DEG, _CREST_SIGMA_DEG = 14.0, 6.0


def dip_latitude_deg(latitude_rad: Floats, longitude_rad: Floats) -> Floats:
    nodes_rad = np.linspace(-np.pi, np.pi, len(_EQUATOR_LATITUDES_DEG))
    equator_deg = np.interp(longitude_rad, nodes_rad, _EQUATOR_LATITUDES_DEG)
    return _DIP_PER_DEGREE * (np.degrees(latitude_rad) - equator_deg)


def _activity(time_s: Ints, seed: int) -> Floats:
    """Highest at the equinoxes and lowest in June, with a swell of days and weeks."""
    hours_s = np.arange(time_s.min() // 3600, time_s.max() // 3600 + 2) * 3600.0
    year_rad = year_angle_rad(hours_s)
    season = 1 - 0.18 * np.cos(2 * year_rad) + 0.2 * np.cos(year_rad)
    phases_rad = generator(seed, "activity").uniform(0, 2 * np.pi, 2)
    swells = np.sin(2 * np.pi * hours_s[:, None] / (np.array([27.0, 4.3]) * DAY_S) + phases_rad)
    return np.interp(time_s, hours_s, season * (1 + swells @ [0.1, 0.05]))


def background_tecu(time_s: Ints, latitude_rad: Floats, longitude_rad: Floats, seed: int) -> Floats:
    """Vertical TEC without bubbles."""
    local_rad = 2 * np.pi * (time_s % DAY_S) / DAY_S + longitude_rad
    cos_local, sin_local = np.cos(local_rad), np.sin(local_rad)

    def peak(hour: float, sharpness: float) -> Floats:
        peak_rad = hour * np.pi / 12
        return np.exp(sharpness * (cos_local * np.cos(peak_rad) + sin_local * np.sin(peak_rad) - 1))

    dip_deg = dip_latitude_deg(latitude_rad, longitude_rad)
    crests = sum(
        np.exp(-0.5 * ((dip_deg - crest_deg) / _CREST_SIGMA_DEG) ** 2)
        for crest_deg in (-_CREST_DEG, _CREST_DEG)
    )
    daylight_tecu = 52 * peak(14.5, 1.3) / (1 + (dip_deg / 45) ** 2)
    anomaly_tecu = crests * (20 * peak(15.5, 3) + 42 * peak(21, 4))
    return _activity(time_s, seed) * (3 + daylight_tecu + anomaly_tecu)
