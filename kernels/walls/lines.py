"""A station's lines of sight, step by step, on a plane through the ionosphere above it."""

from dataclasses import dataclass, replace

import numpy as np

from ..constants import EARTH_RADIUS_M, L1_DELAY_M_PER_TECU, Bools, Floats, Ints
from ..geometry import central_angle_rad, slant_factor
from ..series import Columns, changes, diff

# Each line of sight meets a deep wall at its own effective height. The warehouse's shell is a
# convention for vTEC, and has no say in that.
HEIGHT_M, HEIGHT_SIGMA_M = 400e3, 50e3

# The most that the smooth ionosphere does: its vTEC changes so fast in one place, and so steeply
# on the flanks of the equatorial anomaly.
_CALM_RATE_M_S = 0.5 / 60 * L1_DELAY_M_PER_TECU
_CALM_SLOPE = 15e-6

_SHORTEST_STEP_S = 15.0  # over less, noise and diffraction would pass for a slope
LONGEST_SHARP_STEP_S = 60.0  # a whole wall can pass within a longer step


@dataclass(frozen=True)
class Steps(Columns):
    """The counted steps, sorted by satellite and time. Vectors are (east, north)."""

    satellite: Ints
    end_s: Floats
    step_s: Floats
    rate_m_s: Floats  # of vertical delay at L1
    place_m: Floats  # of the pierce point, at the step's end
    velocity_m_s: Floats  # of the pierce point
    elevation_rad: Floats

    @property
    def starts_anew(self) -> Bools:
        """True where the step before is missing."""
        return changes(self.satellite) | (diff(self.end_s) != self.step_s)

    @property
    def is_irregular(self) -> Bools:
        """Faster than the smooth ionosphere changes under a pierce point of that speed."""
        speed_m_s = np.hypot(*self.velocity_m_s.T)
        return np.abs(self.rate_m_s) > _CALM_RATE_M_S + _CALM_SLOPE * speed_m_s


@dataclass(frozen=True)
class Sight:
    """One end of each step. The pierce point, on any shell, gives the azimuth."""

    stec_tecu: Floats
    elevation_rad: Floats
    latitude_rad: Floats
    longitude_rad: Floats

    @property
    def vertical_m(self) -> Floats:
        return L1_DELAY_M_PER_TECU * self.stec_tecu / slant_factor(self.elevation_rad, HEIGHT_M)

    def place_m(self, latitude_rad: float, longitude_rad: float) -> Floats:
        """On a map that keeps distances and azimuths from the station."""
        east_rad, cos_latitude = self.longitude_rad - longitude_rad, np.cos(self.latitude_rad)
        east = cos_latitude * np.sin(east_rad)
        north = np.cos(latitude_rad) * np.sin(self.latitude_rad)
        north -= np.sin(latitude_rad) * cos_latitude * np.cos(east_rad)
        distance_m = (EARTH_RADIUS_M + HEIGHT_M) * central_angle_rad(self.elevation_rad, HEIGHT_M)
        scale = distance_m / np.maximum(np.sqrt(east * east + north * north), 1e-12)
        return np.column_stack([scale * east, scale * north])


def steps_between(
    satellite: Ints,
    end_s: Floats,
    step_s: Floats,
    start: Sight,
    end: Sight,
    station_rad: tuple[float, float],
) -> Steps:
    place_m = end.place_m(*station_rad)
    steps = Steps(
        satellite,
        end_s,
        step_s,
        (end.vertical_m - start.vertical_m) / step_s,
        place_m,
        (place_m - start.place_m(*station_rad)) / step_s[:, None],
        end.elevation_rad,
    )
    return _lengthened(steps) if (step_s < _SHORTEST_STEP_S).any() else steps


def _lengthened(steps: Steps) -> Steps:
    """Joins short steps that follow one another."""
    first = np.flatnonzero(steps.starts_anew | changes(-steps.end_s // _SHORTEST_STEP_S))
    step_s = np.add.reduceat(steps.step_s, first)
    rate_m_s = np.add.reduceat(steps.rate_m_s * steps.step_s, first) / step_s
    moved_m = np.add.reduceat(steps.velocity_m_s * steps.step_s[:, None], first)
    ends = steps.take(np.append(first[1:], len(steps.step_s)) - 1)
    joined = replace(ends, step_s=step_s, rate_m_s=rate_m_s, velocity_m_s=moved_m / step_s[:, None])
    return joined.take(step_s > _SHORTEST_STEP_S / 2)


def unit_vectors(direction_rad: Floats | float) -> Floats:
    """East and north along the last axis, of directions clockwise from north."""
    return np.stack([np.sin(direction_rad), np.cos(direction_rad)], axis=-1)
