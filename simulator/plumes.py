"""Random plasma bubbles: born after sunset, drifting east, gone before dawn."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..kernels.constants import L1_DELAY_M_PER_TECU, Floats
from .background import dip_latitude_deg
from .chance import generator
from .clock import DAY_S, HOUR_S, moment_at, year_angle_rad
from .sky import Sights
from .walls import SHELL_RADIUS_KM, Crossing, crossing_at, smooth_step

_SPACING_DEG = 4  # wider than any bubble, and a night has one speed, so none overlap
_GROWTH_S, _DECAY_S = 0.7 * HOUR_S, 2.0 * HOUR_S


@dataclass(frozen=True)
class Plume:
    name: str
    birth_s: float
    life_s: float
    longitude_rad: float  # of its middle on the equator, at birth
    speed_m_s: float
    tilt: float  # how far west it lies per unit north
    floor_km: float
    east_wall_km: float
    west_wall_km: float
    depletion: float  # the share of the background that it takes
    reach_deg: float  # in dip latitude


def occurrence(time_s: float) -> float:
    """The share of nights with bubbles: in Brazil most from September to March, few in June."""
    return float(np.clip(0.55 + 0.65 * np.cos(year_angle_rad(time_s) + 0.2), 0.03, 0.85))


@lru_cache(maxsize=8)
def plumes_of_night(evening: int, seed: int) -> tuple[Plume, ...]:
    """The whole world's bubbles of one night, named by its evening's day number."""
    chance = generator(seed, "night", evening)
    if chance.random() > occurrence(evening * DAY_S):
        return ()
    speed_m_s, tilt = chance.uniform(70, 190), chance.uniform(0.15, 0.45)
    longitudes_deg = np.arange(-178, 180, _SPACING_DEG)
    return tuple(
        Plume(
            name=f"{moment_at(evening * DAY_S):%Y-%m-%d}/{longitude_deg}",
            birth_s=evening * DAY_S + (chance.uniform(19.3, 19.6) - longitude_deg / 15) * HOUR_S,
            life_s=chance.uniform(4, 6.5) * HOUR_S,
            longitude_rad=np.radians(longitude_deg + chance.uniform(-0.5, 0.5)),
            speed_m_s=speed_m_s,
            tilt=tilt,
            floor_km=chance.uniform(30, 140),
            east_wall_km=20 * 4.5 ** chance.random(),
            west_wall_km=16 * 4.5 ** chance.random(),
            depletion=chance.uniform(0.35, 0.85),
            reach_deg=chance.uniform(17, 26),
        )
        for longitude_deg in longitudes_deg[chance.random(len(longitudes_deg)) < 0.45]
    )


def _carve(plume: Plume, sights: Sights, background: Floats, lost_tecu: Floats) -> list[Crossing]:
    """Adds what one bubble takes to `lost_tecu`."""
    first, last = np.searchsorted(sights.time_s, [plume.birth_s, plume.birth_s + plume.life_s])
    age_s = sights.time_s[first:last].astype(np.float64) - plume.birth_s
    east_rad = sights.longitude_rad[first:last] - plume.longitude_rad
    east_rad -= 2 * np.pi * np.round(east_rad / (2 * np.pi))
    across_rad = east_rad + plume.tilt * sights.latitude_rad[first:last]
    ahead_km = SHELL_RADIUS_KM * across_rad - plume.speed_m_s * age_s / 1000
    wall_km = np.where(ahead_km > 0, plume.east_wall_km, plume.west_wall_km)
    height = (np.abs(ahead_km) - plume.floor_km / 2) / wall_km
    inside = np.flatnonzero(height < 1)
    rows, age_s, ahead_km, height = first + inside, age_s[inside], ahead_km[inside], height[inside]
    dip_deg = dip_latitude_deg(sights.latitude_rad[rows], sights.longitude_rad[rows])
    depth_tecu = (
        background[rows]
        * plume.depletion
        * smooth_step(age_s / _GROWTH_S)
        * smooth_step((plume.life_s - age_s) / _DECAY_S)
        * smooth_step((plume.reach_deg + 4 - np.abs(dip_deg)) / 10)
    )
    lost_tecu[rows] += depth_tecu * (1 - np.maximum(height, 0))
    crossings = []
    for side, sign, width_km in (("east", 1, plume.east_wall_km), ("west", -1, plume.west_wall_km)):
        on_wall = (height > 0) & (sign * ahead_km > 0) & (depth_tecu > 0)
        slope_mm_km = sign * 1000 * L1_DELAY_M_PER_TECU * depth_tecu[on_wall] / width_km
        shape = (1.0, plume.tilt), slope_mm_km, width_km, plume.speed_m_s
        crossings.append(crossing_at(f"{plume.name}/{side}", sights, rows[on_wall], *shape))
    return crossings


def _may_reach(plume: Plume, longitude_rad: float, spread_rad: float) -> bool:
    drift_rad = plume.speed_m_s * plume.life_s / 1000 / SHELL_RADIUS_KM
    apart_rad = (plume.longitude_rad + drift_rad / 2 - longitude_rad + np.pi) % (2 * np.pi) - np.pi
    # It leans by under 0.37 rad within its reach, and is under 0.03 rad wide.
    return abs(apart_rad) < spread_rad + drift_rad / 2 + 0.4


def depleted_tecu(sights: Sights, background: Floats, seed: int) -> tuple[Floats, list[Crossing]]:
    """The vertical TEC that bubbles take from the background, and their walls."""
    lost_tecu = np.zeros_like(background)
    crossings = []
    longitude_rad = sights.longitude_rad[0]
    spread_rad = np.abs(sights.longitude_rad - longitude_rad).max()
    for evening in range(sights.time_s[0] // DAY_S - 1, sights.time_s[-1] // DAY_S + 1):
        for plume in plumes_of_night(evening, seed):
            if _may_reach(plume, longitude_rad, spread_rad):
                crossings += _carve(plume, sights, background, lost_tecu)
    return lost_tecu, crossings
