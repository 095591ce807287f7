"""Straight fronts of an exact slope, for a caller to put in place of the random bubbles."""

from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from ..kernels.constants import EARTH_RADIUS_M, L1_DELAY_M_PER_TECU, Floats, Ints
from .clock import seconds
from .sky import SHELL_HEIGHT_M, Sights

SHELL_RADIUS_KM = (EARTH_RADIUS_M + SHELL_HEIGHT_M) / 1000


@dataclass(frozen=True)
class Crossing:
    """The lines of sight that lie inside one wall, and what the wall is like at each."""

    wall: str
    rows: Ints
    slope_mm_km: Floats  # of vertical delay at L1; positive if it rises the way the wall moves
    width_km: Floats
    speed_m_s: Floats
    direction_deg: Floats


@dataclass(frozen=True)
class Wall:
    """A ramp of vertical delay whose middle passes over a given place at a given GPS time.

    The low side is the background and the high side lies above it, so TEC stays positive
    however deep the wall is. A positive slope has the high side ahead.
    """

    time: datetime
    latitude_deg: float
    longitude_deg: float
    speed_m_s: float
    direction_deg: float  # where it moves to, clockwise from north
    width_km: float
    slope_mm_km: float

    def __post_init__(self) -> None:
        if not (self.width_km > 0 and self.speed_m_s >= 0):
            raise ValueError("A wall needs a width above zero and a speed of zero or more.")

    @property
    def depth_m(self) -> float:
        return abs(self.slope_mm_km) * self.width_km / 1000

    @property
    def walls(self) -> tuple["Wall", ...]:
        return (self,)


@dataclass(frozen=True)
class Bubble(Wall):
    """A wall, a level floor behind it, and a second wall of the opposite slope."""

    floor_km: float = 100.0

    def __post_init__(self) -> None:
        if not (self.width_km > 0 and self.speed_m_s > 0 and self.floor_km >= 0):
            raise ValueError("A bubble needs a width and a speed above zero, and a floor.")

    @property
    def walls(self) -> tuple[Wall, ...]:
        later = self.time + timedelta(
            seconds=(self.width_km + self.floor_km) * 1e3 / self.speed_m_s
        )
        shared = self.latitude_deg, self.longitude_deg, self.speed_m_s, self.direction_deg
        return (
            Wall(self.time, *shared, self.width_km, self.slope_mm_km),
            Wall(later, *shared, self.width_km, -self.slope_mm_km),
        )


def smooth_step(progress: Floats) -> Floats:
    progress = np.clip(progress, 0, 1)
    return progress**2 * (3 - 2 * progress)


def added_tecu(
    wall: Wall, name: str, sights: Sights, strength: Floats | float = 1.0
) -> tuple[Floats, Crossing]:
    """The vertical TEC that a wall adds. It is straight on a plate carrée true at its place."""
    origin_rad, direction_rad = np.radians([wall.latitude_deg, wall.direction_deg])
    east_rad = (sights.longitude_rad - np.radians(wall.longitude_deg) + np.pi) % (2 * np.pi) - np.pi
    per_east, per_north = np.sin(direction_rad) * np.cos(origin_rad), np.cos(direction_rad)
    along_rad = per_east * east_rad + per_north * (sights.latitude_rad - origin_rad)
    travelled_km = wall.speed_m_s * (sights.time_s - seconds(wall.time)) / 1000
    ahead_km = SHELL_RADIUS_KM * along_rad - travelled_km
    height = np.clip(0.5 + np.sign(wall.slope_mm_km) * ahead_km / wall.width_km, 0, 1)
    rows = np.flatnonzero((np.abs(ahead_km) < wall.width_km / 2) & (strength > 0))
    slope_mm_km = wall.slope_mm_km * np.broadcast_to(strength, height.shape)[rows]
    crossing = crossing_at(
        name, sights, rows, (per_east, per_north), slope_mm_km, wall.width_km, wall.speed_m_s
    )
    return strength * height * wall.depth_m / L1_DELAY_M_PER_TECU, crossing


def crossing_at(
    name: str,
    sights: Sights,
    rows: Ints,
    normal: tuple[float, float],
    slope_mm_km: Floats | float,
    width_km: float,
    speed_m_s: float,
) -> Crossing:
    """A wall's figures on the shell, from those along `normal` · (longitude, latitude)."""
    east, north = normal[0] / np.cos(sights.latitude_rad[rows]), normal[1]
    scale = np.hypot(east, north)
    direction_deg = np.degrees(np.arctan2(east, north)) % 360
    return Crossing(
        name, rows, slope_mm_km * scale, width_km / scale, speed_m_s / scale, direction_deg
    )
