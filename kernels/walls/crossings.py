"""Where a line of sight crosses a wall, and how steep that wall is on the ground.

A frozen pattern that drifts at v passes a pierce point that moves at u, both across the wall, so
its slope is V′ = (dV/dt) / (u − v). Moving the station moves the pierce point as far across the
line of sight, and S sin θ times as far along its azimuth. With S the slant factor, θ the elevation
and β the angle from that azimuth to the wall's normal, the steepest slant gradient on the ground is

    g = S |V′| √((S sin θ cos β)² + sin² β).

The limits are the least and the greatest g over the drift's speeds and directions, and over the
heights at which the line may meet the wall. Where u − v can be zero there is no upper limit.
"""

from dataclasses import dataclass

import numpy as np

from ..constants import L1_DELAY_M_PER_TECU, Bools, Floats, Ints
from ..geometry import slant_factor
from ..series import Columns, changes, diff
from .drift import LIMIT_SIGMAS, Drift
from .lines import HEIGHT_M, HEIGHT_SIGMA_M, LONGEST_SHARP_STEP_S, Steps, unit_vectors

LEAST_SLANT_MM_KM = 50.0
_LEAST_DEPTH_M = 2 * L1_DELAY_M_PER_TECU  # slant; a missed slip of one cycle is under it
_LONGEST_BRIDGED_S = 120.0  # a wall goes on after so long without a counted step
_BROKEN_REACH_S = 300.0  # so far on either side, the missing steps of a wall may lie
_SHAPE_SHARE = 0.1  # a real wall is not quite straight or frozen, and a step blurs its peak
# A quick change on a line that seems to ride with the drift shows that it does not quite.
_NARROWEST_M = 10e3
_TRIAL_DIRECTIONS = 25


@dataclass(frozen=True)
class Crossings(Columns):
    first: Ints  # indices of steps
    peak: Ints
    last: Ints
    depth_m: Floats  # slant, of the steps that were counted
    is_whole: Bools  # its steps are short, and none is missing in it or next to it


@dataclass(frozen=True)
class Sizes(Columns):
    slant_mm_km: Floats
    slant_low_mm_km: Floats
    slant_high_mm_km: Floats  # NaN if unbounded
    width_km: Floats  # NaN where the wall may ride with the pierce point


def find_crossings(steps: Steps) -> Crossings:
    """The runs of irregular steps of one sign."""
    rows = np.flatnonzero(steps.is_irregular)
    rate_m_s, anew = steps.rate_m_s[rows], np.append(steps.starts_anew, True)
    unseen_s = diff(steps.end_s[rows]) - steps.step_s[rows]
    starts = changes(steps.satellite[rows], rate_m_s > 0) | (diff(rows) > 1)
    starts |= unseen_s > _LONGEST_BRIDGED_S
    edges = np.append(np.flatnonzero(starts), len(rows))
    run, first, last = np.cumsum(starts) - 1, rows[edges[:-1]], rows[edges[1:] - 1]
    peak = rows[np.lexsort((-np.abs(rate_m_s), run))[edges[:-1]]]
    vertical_m = np.bincount(run, np.abs(rate_m_s) * steps.step_s[rows], len(first))
    depth_m = vertical_m * slant_factor(steps.elevation_rad[peak], HEIGHT_M)
    is_whole = (np.bincount(run, anew[rows], len(first)) == 0) & ~anew[last + 1]
    is_whole &= steps.step_s[peak] <= LONGEST_SHARP_STEP_S
    return Crossings(first, peak, last, depth_m, is_whole).take(depth_m >= _LEAST_DEPTH_M)


def greatest_depths_m(
    steps: Steps, crossings: Crossings, satellite: Ints, time_s: Floats, vertical_m: Floats
) -> Floats:
    """Vertical. Where steps are missing, it is the range of the levelled samples around the wall.

    The samples are sorted by satellite and time.
    """
    at = steps.take(crossings.peak)
    depths_m = crossings.depth_m / slant_factor(at.elevation_rad, HEIGHT_M)
    for wall in np.flatnonzero(~crossings.is_whole):
        line = slice(*satellite.searchsorted(at.satellite[wall] + np.array([0, 1])))
        ends_s = steps.end_s[[crossings.first[wall], crossings.last[wall]]]
        near = slice(*time_s[line].searchsorted(ends_s + _BROKEN_REACH_S * np.array([-1, 1])))
        depths_m[wall] = max(depths_m[wall], np.ptp(vertical_m[line][near]))
    return depths_m


def _to_ground(at: Steps, normal: Floats) -> Floats:
    """g over |V′|, for each step and each normal."""
    factor = slant_factor(at.elevation_rad, HEIGHT_M)[:, None]
    cos_beta = at.place_m @ normal.T / np.maximum(np.hypot(*at.place_m.T), 1)[:, None]
    shortening = factor * np.sin(at.elevation_rad)[:, None]
    return factor * np.sqrt(1 - (1 - shortening**2) * cos_beta**2)


def _relative_range_m_s(own_m_s: Floats, drift: Drift) -> tuple[Floats, Floats]:
    """The least and the greatest |u − v|. The pierce point's speed grows with the height."""
    heights = 1 + LIMIT_SIGMAS * HEIGHT_SIGMA_M / HEIGHT_M * np.array([-1, 1])
    corners = [
        height * own_m_s - speed_m_s * (height if drift.source == "satellites" else 1)
        for height in heights
        for speed_m_s in (drift.low_m_s, drift.high_m_s)
    ]
    low_m_s, high_m_s = np.min(corners, axis=0), np.max(corners, axis=0)
    return np.maximum(np.maximum(low_m_s, -high_m_s), 0), np.maximum(-low_m_s, high_m_s)


def sizes(steps: Steps, crossings: Crossings, drift: Drift) -> Sizes:
    """At each crossing's fastest step."""
    at = steps.take(crossings.peak)
    is_aimed = not np.isnan(drift.direction_rad)
    turns = np.linspace(-1, 1, _TRIAL_DIRECTIONS)
    normal = unit_vectors(np.nan_to_num(drift.direction_rad) + drift.turn_rad * turns)
    own_m_s, to_ground = at.velocity_m_s @ normal.T, _to_ground(at, normal)
    rate_mm_km_m_s = 1e6 * np.abs(at.rate_m_s)

    slowest_m_s, fastest_m_s = _relative_range_m_s(own_m_s, drift)
    slowest_m_s[slowest_m_s == 0] = np.nan
    low = rate_mm_km_m_s * (to_ground / fastest_m_s).min(axis=1) * (1 - _SHAPE_SHARE)
    high = rate_mm_km_m_s * (to_ground / slowest_m_s).max(axis=1) * (1 + _SHAPE_SHARE)
    may_ride = np.isnan(high)

    # The best value takes the RMS of u − v, which stays finite where u is near v.
    weight = np.exp(-0.5 * (LIMIT_SIGMAS * turns * is_aimed) ** 2)
    square = (own_m_s - drift.speed_m_s) ** 2 + drift.sigma_m_s**2
    square += (own_m_s * HEIGHT_SIGMA_M / HEIGHT_M) ** 2
    relative_m_s = np.sqrt(square @ weight / weight.sum())
    duration_s = steps.end_s[crossings.last] - steps.end_s[crossings.first]
    duration_s += steps.step_s[crossings.first]
    relative_m_s = np.maximum(relative_m_s, may_ride * _NARROWEST_M / duration_s)
    best = np.maximum(rate_mm_km_m_s * (to_ground @ weight) / weight.sum() / relative_m_s, low)

    width_km = np.where(may_ride, np.nan, relative_m_s * duration_s / 1000)
    # The steepest part of a wall may lie in its missing steps.
    return Sizes(best, low, np.where(crossings.is_whole, high, np.nan), width_km)
