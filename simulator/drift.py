"""The eastward drift of the night's plasma, which carries the bubbles.

All heights turn together about the Earth's centre, so speed grows in proportion to the radius.
Local time is that of the magnetic longitude, so a whole meridian moves as one.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..kernels.constants import EARTH_RADIUS_M, Floats, Ints
from .chance import generator
from .clock import DAY_S, HOUR_S, moment_at
from .meridians import magnetic_east, magnetic_longitude_rad

DRIFT_HEIGHT_KM = 350.0
DRIFT_RADIUS_KM = EARTH_RADIUS_M / 1000 + DRIFT_HEIGHT_KM
S_PER_RAD = DAY_S / (2 * np.pi)  # of local time
_LOCAL_S = np.arange(18 * HOUR_S, 32 * HOUR_S + 1, 60.0)  # since the midnight before the evening
_DAWN_S = 30 * HOUR_S


@dataclass(frozen=True)
class Drift:
    """One night's drift at each of `_LOCAL_S`, and the path of plasma that set out at dusk."""

    year: int  # of the magnetic field
    speed_m_s: Floats  # in magnetic longitude, times DRIFT_RADIUS_KM
    elapsed_s: Floats
    moved_km: Floats

    def since(self, local_s: float, age_s: Floats) -> tuple[Floats, Floats]:
        """How far plasma has moved, and its speed, `age_s` after it was at a local time."""
        start_s = np.interp(local_s, _LOCAL_S, self.elapsed_s)
        moved_km = np.interp(start_s + age_s, self.elapsed_s, self.moved_km)
        moved_km -= np.interp(local_s, _LOCAL_S, self.moved_km)
        return moved_km, np.interp(start_s + age_s, self.elapsed_s, self.speed_m_s)


@lru_cache(maxsize=8)
def drift_of_night(evening: int, seed: int) -> Drift:
    """Fastest from 20 to 21 h, half that between midnight and 02 h, with a wave of some hours."""
    chance = generator(seed, "drift", evening)
    local_h, fastest_m_s, half_h = _LOCAL_S / HOUR_S, *chance.uniform((115, 24), (190, 26))
    share = np.interp(local_h, (18, 20, 21, half_h, 32), (0.7, 1, 1, 0.5, 0.1))
    wave = 0.05 * np.sin(2 * np.pi * (local_h / chance.uniform(2, 4) + chance.random()))
    speed_m_s = fastest_m_s * share * (1 + wave)
    # Plasma that moves east runs through the local times faster than the clock does.
    mean_km_s = (speed_m_s[1:] + speed_m_s[:-1]) / 2000
    steps_s = np.diff(_LOCAL_S) / (1 + S_PER_RAD * mean_km_s / DRIFT_RADIUS_KM)
    path = (np.r_[0, np.cumsum(steps)] for steps in (steps_s, steps_s * mean_km_s))
    return Drift(moment_at(evening * DAY_S).year, speed_m_s, *path)


def drift_over(
    latitude_rad: float, longitude_rad: float, time_s: Ints, seed: int
) -> tuple[Floats, Floats]:
    """The speed at DRIFT_HEIGHT_KM over a place, and its azimuth in degrees. NaN by day."""
    speed_m_s, direction_deg = np.full((2, len(time_s)), np.nan)
    place = np.array([latitude_rad]), np.array([longitude_rad])
    evenings = ((time_s + S_PER_RAD * longitude_rad) / DAY_S - 0.5).astype(np.int64)
    for evening in np.unique(evenings).tolist():
        drift = drift_of_night(evening, seed)
        local_s = time_s - evening * DAY_S + S_PER_RAD * magnetic_longitude_rad(*place, drift.year)
        night = (local_s >= _LOCAL_S[0]) & (local_s <= _DAWN_S)
        direction_deg[night], arc = magnetic_east(*place, drift.year)
        speed_m_s[night] = arc * np.interp(local_s[night], _LOCAL_S, drift.speed_m_s)
    return speed_m_s, direction_deg
