"""The error of each range, and the protection levels that follow from them."""

from typing import NamedTuple

import numpy as np

from ..constants import Floats
from .constants import Constants
from .processing import SINGLE, Processing

# Added to GᵀWG, so that satellites which fix no position give a huge level and no exception.
_RIDGE = 1e-12


class Projection(NamedTuple):
    """How range errors reach one direction of the position."""

    coefficients: Floats  # (..., satellite): s_vert or S_y
    level_m: Floats


def _falling(a0_m: float, a1_m: float, theta0_deg: float, elevation_deg: Floats) -> Floats:
    return a0_m + a1_m * np.exp(-elevation_deg / theta0_deg)


def ground_sigma_m(elevation_deg: Floats, c: Constants) -> Floats:
    """σ_ground² = (a0 + a1·e^(−θ/θ0))² / M + a2², with a flat bracket at low elevations."""
    curve_m = _falling(c.ground_a0_m, c.ground_a1_m, c.ground_theta0_deg, elevation_deg)
    receiver_m = np.where(elevation_deg < c.ground_flat_under_deg, c.ground_flat_m, curve_m)
    return np.sqrt(receiver_m**2 / c.receivers + c.ground_a2_m**2)


def air_sigma_m(elevation_deg: Floats, c: Constants) -> Floats:
    """σ_air² = σ_noise² + σ_multipath², each a0 + a1·e^(−θ/θ0)."""
    class_a = c.noise_a_a0_m, c.noise_a_a1_m, c.noise_a_theta0_deg
    noise = class_a if c.aircraft_class_a else (c.noise_a0_m, c.noise_a1_m, c.noise_theta0_deg)
    return np.hypot(
        _falling(*noise, elevation_deg),
        _falling(c.multipath_a0_m, c.multipath_a1_m, c.multipath_theta0_deg, elevation_deg),
    )


def iono_m_per_mm_km(
    elevation_deg: Floats, c: Constants, processing: Processing = SINGLE
) -> Floats:
    """σ_iono / sigma_vig = F·(x + 2τv), with F the slant factor on the standard's own shell."""
    ratio = c.earth_radius_km / (c.earth_radius_km + c.shell_height_km)
    sin_zenith = ratio * np.cos(np.radians(elevation_deg))
    return processing.separation_km(c) / 1000 / np.sqrt(1 - sin_zenith**2)


def geometry_matrix(
    elevation_deg: Floats, azimuth_deg: Floats, heading_deg: float, clocks: Floats | None = None
) -> Floats:
    """G, shaped (..., satellite, unknown): x along the approach, y to its left, z up, and clocks.

    `clocks` has a column for each constellation, which is 1 for its satellites.
    """
    theta, a = np.radians(elevation_deg), np.radians(heading_deg - azimuth_deg)
    towards = (np.cos(theta) * np.cos(a), np.cos(theta) * np.sin(a), np.sin(theta))
    clocks = np.ones((*theta.shape, 1)) if clocks is None else clocks
    return np.concatenate([-np.stack(towards, axis=-1), clocks], axis=-1)


def vertical(geometry: Floats, weights: Floats, c: Constants) -> Projection:
    """s_vert = S_z + S_x·tan(glide path), and VPL."""
    direction = np.array([np.tan(np.radians(c.glide_path_deg)), 0, 1])
    return _project(geometry, weights, direction, c)


def lateral(geometry: Floats, weights: Floats, c: Constants) -> Projection:
    return _project(geometry, weights, np.array([0.0, 1, 0]), c)


def _project(geometry: Floats, weights: Floats, direction: Floats, c: Constants) -> Projection:
    """s = dᵀ(GᵀWG)⁻¹GᵀW, and the level K·√Σ(s·σ)², which is K·√(dᵀ(GᵀWG)⁻¹d).

    Each epoch's G (epoch, satellite, unknown) is solved under several sets of weights 1/σ², shaped
    (epoch, set, satellite). A satellite that is not used has no weight.

    With the ephemeris bound, the level is no less than max|s|·x·P + K_md_e·√Σ(s·σ)².
    """
    products = geometry[..., :, None] * geometry[..., None, :]
    unknowns = geometry.shape[-1]
    direction = np.pad(direction, (0, unknowns - 3))
    normal = weights @ products.reshape(*geometry.shape[:2], unknowns**2)
    normal = normal.reshape(*weights.shape[:2], unknowns, unknowns) + _RIDGE * np.eye(unknowns)
    solved = np.linalg.solve(normal, direction[:, None])[..., 0]
    coefficients = solved @ geometry.transpose(0, 2, 1) * weights
    sigma_m = np.sqrt(np.abs(solved @ direction))
    level_m = c.k_ffmd * sigma_m
    if c.ephemeris_bound:
        orbit_m = np.abs(coefficients).max(axis=-1) * 1000 * c.distance_km * c.ephemeris_p
        level_m = np.maximum(level_m, orbit_m + c.k_md_e * sigma_m)
    return Projection(coefficients, level_m)
