"""Random storm fronts: each a straight wall at the edge of a moving patch of enhanced TEC."""

from functools import lru_cache

import numpy as np

from ..kernels.constants import Floats
from .chance import generator
from .clock import DAY_S, HOUR_S, moment_at, seconds
from .constellation import wrapped
from .sky import Sights
from .walls import SHELL_RADIUS_KM, Crossing, Wall, added_tecu, smooth_step

_CELL_DEG, _FURTHEST_DEG = 15, 75
_DEEPEST_M = 15.0
# A front is whole within half of each of these from its middle, and gone beyond.
_REACH_KM, _LIFE_S = 1600.0, 2.0 * HOUR_S


@lru_cache(maxsize=8)
def fronts_of_day(day: int, seed: int) -> dict[str, Wall]:
    """The whole world's fronts, one for each cell of a grid. Each lives within its GPS day."""
    chance, fronts = generator(seed, "storm", day), {}
    for south_deg in range(-_FURTHEST_DEG, _FURTHEST_DEG, _CELL_DEG):
        for west_deg in range(-180, 180, _CELL_DEG):
            when, north, east, speed, direction, width, slope, side = chance.random(8).tolist()
            width_km = 25 * 8**width
            fronts[f"{moment_at(day * DAY_S):%Y-%m-%d}/storm/{south_deg}/{west_deg}"] = Wall(
                moment_at(day * DAY_S + _LIFE_S + when * (DAY_S - 2 * _LIFE_S)),
                south_deg + north * _CELL_DEG,
                west_deg + east * _CELL_DEG,
                speed_m_s=50 * 12**speed,
                direction_deg=360 * direction,
                width_km=width_km,
                slope_mm_km=min(40 * 10**slope, 1000 * _DEEPEST_M / width_km)
                * (1 if side < 0.5 else -1),
            )
    return fronts


def _strength(front: Wall, sights: Sights, rows: slice) -> Floats:
    age_s = sights.time_s[rows] - seconds(front.time)
    latitude_rad, longitude_rad, direction_rad = np.radians(
        [front.latitude_deg, front.longitude_deg, front.direction_deg]
    )
    moved_km = front.speed_m_s * age_s / 1000
    east_rad = wrapped(sights.longitude_rad[rows] - longitude_rad) * np.cos(latitude_rad)
    distance_km = np.hypot(
        SHELL_RADIUS_KM * east_rad - moved_km * np.sin(direction_rad),
        SHELL_RADIUS_KM * (sights.latitude_rad[rows] - latitude_rad)
        - moved_km * np.cos(direction_rad),
    )
    # Near a pole the patch would meet itself on the far side.
    near_side = smooth_step(4 - 4 * np.abs(east_rad) / (np.pi * np.cos(latitude_rad)))
    fading = smooth_step(2 - 2 * distance_km / _REACH_KM) * near_side
    return fading * smooth_step(2 - 2 * np.abs(age_s) / _LIFE_S)


def _may_reach(front: Wall, latitude_rad: float, longitude_rad: float, spread_rad: float) -> bool:
    reach_rad = (_REACH_KM + front.speed_m_s * _LIFE_S / 1000) / SHELL_RADIUS_KM
    east_deg = (front.longitude_deg - np.degrees(longitude_rad) + 180) % 360 - 180
    east_rad = np.radians(east_deg) * np.cos(np.radians(front.latitude_deg))
    north_rad = np.radians(front.latitude_deg) - latitude_rad
    return np.hypot(east_rad, north_rad) < reach_rad + spread_rad


def storm_tecu(sights: Sights, seed: int) -> tuple[Floats, list[Crossing]]:
    """The vertical TEC that the fronts add on the thin shell, and their walls."""
    total_tecu, crossings = np.zeros(len(sights.time_s)), []
    latitude_rad, longitude_rad = sights.latitude_rad[0], sights.longitude_rad[0]
    spread_rad = np.hypot(
        sights.latitude_rad - latitude_rad, wrapped(sights.longitude_rad - longitude_rad)
    ).max()
    for day in range(sights.time_s[0] // DAY_S, sights.time_s[-1] // DAY_S + 1):
        for name, front in fronts_of_day(day, seed).items():
            if not _may_reach(front, latitude_rad, longitude_rad, spread_rad):
                continue
            life_s = seconds(front.time) + np.array([-_LIFE_S, _LIFE_S])
            alive = slice(*np.searchsorted(sights.time_s, life_s))
            strength = np.zeros(len(total_tecu))
            strength[alive] = _strength(front, sights, alive)
            if strength.any():
                front_tecu, crossing = added_tecu(front, name, sights, strength)
                total_tecu += front_tecu
                crossings.append(crossing)
    return total_tecu, crossings
