"""Random plasma bubbles with depth: along magnetic meridians, and leaning west with height.

Across a bubble, the share of the plasma that is gone is a sum of smooth steps, one for each wall.
A line of sight crosses a slab in a straight line, so its mean over the slab is an exact integral.
Irregularities, which differ from slab to slab, ripple that share.
"""

from dataclasses import dataclass
from functools import cache, lru_cache, partial
from itertools import pairwise

import numpy as np

from ..kernels.constants import EARTH_RADIUS_M, L1_DELAY_M_PER_TECU, Floats
from .chance import generator
from .clock import DAY_S, HOUR_S, moment_at
from .constellation import wrapped
from .drift import DRIFT_HEIGHT_KM, DRIFT_RADIUS_KM, S_PER_RAD, Drift, drift_of_night
from .layers import EDGES_KM, Rays, slab_means
from .meridians import magnetic_east, magnetic_longitude_rad
from .plumes import occurrence
from .walls import Crossing, smooth_step

_GROWTH_S, _DECAY_S = 0.7 * HOUR_S, 2.5 * HOUR_S
_TOP_KM = 300  # a bubble fades out over this range of apex heights
_RIPPLE = 0.6  # a share s ripples by this times s (1 − s), and so stays between 0 and 1
_IN_WALL = 0.05  # a line is in a wall while this share of its TEC, or more, lies on each side
_DRIFT_EDGE = EDGES_KM.ravel().tolist().index(DRIFT_HEIGHT_KM)


@dataclass(frozen=True)
class Step:
    """A wall of a bubble."""

    name: str
    west_km: float  # where it begins, east of the bubble's western edge
    width_km: float
    deepening: float  # how much more of the plasma is gone on its eastern side


@dataclass(frozen=True)
class DeepPlume:
    name: str
    birth_s: float
    birth_local_s: float
    life_s: float
    longitude_rad: float  # magnetic, of its western edge at DRIFT_HEIGHT_KM, at birth
    tilt: float  # how far west it lies per unit of height
    apex_km: float  # it fills the field lines that cross the dip equator below this height
    steps: tuple[Step, ...]
    ripple_km: Floats  # a wavelength for each slab
    ripple_phase_rad: Floats

    @property
    def width_km(self) -> float:
        return self.steps[-1].west_km + self.steps[-1].width_km


def _steps(chance: np.random.Generator, depletion: float) -> tuple[Step, ...]:
    """Two outer walls, and up to three inner ones that make shelves and ridges."""
    inner = int(chance.integers(4))
    levels = depletion * chance.permutation(np.r_[1, chance.uniform(0.3, 1, inner)])
    names = "west", *(f"inner{number + 1}" for number in range(inner)), "east"
    steps, west_km = [], 0.0
    for name, (before, after) in zip(names, pairwise([0, *levels, 0]), strict=True):
        width_km = 20 * (6 if name == "east" else 4) ** chance.random()
        steps.append(Step(name, west_km, width_km, after - before))
        west_km += width_km + chance.uniform(5, 120 / (1 + inner))
    return tuple(steps)


@lru_cache(maxsize=8)
def deep_plumes_of_night(evening: int, seed: int, f107_sfu: float) -> tuple[DeepPlume, ...]:
    """The whole world's bubbles of one night. Flux makes them more common, deep and tall."""
    chance = generator(seed, "deep night", evening)
    activity = float(np.interp(f107_sfu, (60, 200), (0, 1)))
    if chance.random() > occurrence(evening * DAY_S) * (0.45 + 0.65 * activity):
        return ()
    gap_km, tilt = chance.uniform(120, 450), chance.uniform(0.1, 0.6)
    plumes, longitude_rad = [], -np.pi + chance.uniform(0, 0.1)
    while longitude_rad < np.pi:
        local_s = (19.2 + 2 * chance.random() ** 3) * HOUR_S
        plume = DeepPlume(
            name=f"{moment_at(evening * DAY_S):%Y-%m-%d}/{np.degrees(longitude_rad):.1f}",
            birth_s=evening * DAY_S + local_s - S_PER_RAD * longitude_rad,
            birth_local_s=local_s,
            life_s=chance.uniform(4, 7) * HOUR_S,
            longitude_rad=longitude_rad,
            tilt=tilt * chance.uniform(0.7, 1.3),
            apex_km=chance.uniform(700, 1200) * (1 + 0.7 * activity),
            steps=_steps(chance, chance.uniform(0.4, 0.72) + 0.25 * activity),
            ripple_km=chance.uniform(25, 100, EDGES_KM[1:].shape),
            ripple_phase_rad=chance.uniform(0, 2 * np.pi, EDGES_KM[1:].shape),
        )
        plumes.append(plume)
        longitude_rad += (plume.width_km + gap_km * chance.lognormal(0, 0.6)) / DRIFT_RADIUS_KM
    return tuple(plumes)


def _mean_step(progress: Floats) -> Floats:
    """The mean of `smooth_step` over each slab, from its argument at the edges."""
    within = np.clip(progress, 0, 1)
    integral = within * within * within * (1 - within / 2) + np.maximum(progress - 1, 0)
    span = np.diff(progress, axis=0)
    mean = smooth_step(slab_means(progress))
    return np.divide(np.diff(integral, axis=0), span, out=mean, where=np.abs(span) > 1e-4)


@dataclass(frozen=True)
class _Field:
    """Where the rays lie in one year's magnetic field."""

    longitude_rad: Floats  # (edge, sight), with no jump at 180°
    west_rad: Floats  # the least and the greatest along each ray
    east_rad: Floats
    direction_deg: Floats  # of magnetic east, at DRIFT_HEIGHT_KM
    arc: Floats  # as in `magnetic_east`
    apex_km: Floats  # of the field line through each edge


def _field(rays: Rays, year: int) -> _Field:
    middle_rad = rays.longitude_rad[0, 0]
    unbroken_rad = middle_rad + wrapped(rays.longitude_rad - middle_rad)
    magnetic_rad = magnetic_longitude_rad(rays.latitude_rad, unbroken_rad, year)
    east = magnetic_east(rays.latitude_rad[_DRIFT_EDGE], unbroken_rad[_DRIFT_EDGE], year)
    # In a dipole, the field line through radius r and dip latitude λ peaks at r / cos²λ.
    earth_km = EARTH_RADIUS_M / 1000
    apex_km = (earth_km + EDGES_KM) / np.cos(np.radians(rays.dip_latitude_deg)) ** 2 - earth_km
    return _Field(magnetic_rad, magnetic_rad.min(axis=0), magnetic_rad.max(axis=0), *east, apex_km)


def _carve(
    plume: DeepPlume, drift: Drift, rays: Rays, field: _Field, left: Floats
) -> list[Crossing]:
    """Takes one bubble out of `left`, the share of each slab's plasma that remains."""
    first, last = np.searchsorted(rays.time_s, [plume.birth_s, plume.birth_s + plume.life_s])
    if first == last:
        return []
    age_s = rays.time_s[first:last].astype(np.float64) - plume.birth_s
    moved_km, speed_m_s = drift.since(plume.birth_local_s, age_s)
    west_rad, east_rad = field.west_rad[first:last], field.east_rad[first:last]
    edge_rad = plume.longitude_rad + moved_km / DRIFT_RADIUS_KM
    edge_rad -= 2 * np.pi * np.round((edge_rad - west_rad) / (2 * np.pi))
    lean_km = plume.tilt * (EDGES_KM - DRIFT_HEIGHT_KM)
    inside = np.flatnonzero(
        (DRIFT_RADIUS_KM * (east_rad - edge_rad) + lean_km[-1] > 0)
        & (DRIFT_RADIUS_KM * (west_rad - edge_rad) + lean_km[0] < plume.width_km)
    )
    if not len(inside):
        return []
    rows, age_s = first + inside, age_s[inside]
    east_km = DRIFT_RADIUS_KM * (field.longitude_rad[:, rows] - edge_rad[inside]) + lean_km
    strength = slab_means(smooth_step((plume.apex_km - field.apex_km[:, rows]) / _TOP_KM))
    strength *= smooth_step(age_s / _GROWTH_S) * smooth_step((plume.life_s - age_s) / _DECAY_S)
    slant_tecu = strength * rays.stec_tecu[:, rows]
    depth_mm = 1000 * L1_DELAY_M_PER_TECU * (strength * rays.vtec_tecu[:, rows]).sum(axis=0)
    direction_deg, arc = field.direction_deg[rows], field.arc[rows]

    gone, crossings, whole_tecu = np.zeros_like(strength), [], slant_tecu.sum(axis=0)
    for step in plume.steps:
        past = _mean_step((east_km - step.west_km) / step.width_km)
        gone += step.deepening * past
        past_tecu = (past * slant_tecu).sum(axis=0)
        on = np.minimum(past_tecu, whole_tecu - past_tecu) > _IN_WALL * whole_tecu
        width_km = step.width_km * arc[on]
        slope_mm_km = -step.deepening * depth_mm[on] / width_km
        figures = slope_mm_km, width_km, (speed_m_s[inside] * arc)[on], direction_deg[on]
        crossings.append(Crossing(f"{plume.name}/{step.name}", rows[on], *figures))
    ripple = np.sin(2 * np.pi * slab_means(east_km) / plume.ripple_km + plume.ripple_phase_rad)
    ripple *= np.sinc(np.diff(east_km, axis=0) / plume.ripple_km)  # its mean over the slab
    gone += _RIPPLE * ripple * gone * (1 - gone)
    left[:, rows] *= 1 - strength * gone
    return crossings


def depleted_stec_tecu(rays: Rays, seed: int, f107_sfu: float) -> tuple[Floats, list[Crossing]]:
    """The slant TEC that bubbles take from the background, and their walls."""
    left, crossings, field_of = np.ones_like(rays.stec_tecu), [], cache(partial(_field, rays))
    for evening in range(rays.time_s[0] // DAY_S - 1, rays.time_s[-1] // DAY_S + 1):
        plumes = deep_plumes_of_night(evening, seed, f107_sfu)
        if not plumes:
            continue
        drift = drift_of_night(evening, seed)
        field = field_of(drift.year)
        # A bubble is under 0.2 rad wide with its tilt, and drifts no further than the night does.
        west_rad = field.west_rad.min() - 0.2 - drift.moved_km[-1] / DRIFT_RADIUS_KM
        span_rad = field.east_rad.max() + 0.2 - west_rad
        for plume in plumes:
            if (plume.longitude_rad - west_rad) % (2 * np.pi) < span_rad:
                crossings += _carve(plume, drift, rays, field, left)
    return (rays.stec_tecu * (1 - left)).sum(axis=0), crossings
