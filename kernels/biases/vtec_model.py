"""What levelled TEC says of each arc's offset, once an unknown ionosphere is integrated out.

Within a block of time, a sample i of arc a, less the plasmasphere, is

    y_i = S_i·(V + g(x_i) + ε_i) + o_a

V is the block's mean vTEC, S a thin shell's slant factor and ε white noise. g is a Gaussian process
over the pierce points x, with the Matérn 3/2 correlation (1 + √3·d)·exp(−√3·d), where d is the
separation in correlation lengths. The offset o_a is the bias plus the arc's levelling error. During
a solar flare, V has a further term that changes in time and not in space.

Generalised least squares with the covariance of the g and ε terms, and then the Schur complement
that eliminates V, leave a quadratic form in the offsets. It holds up to a factor, the block's
variance, which the bias fit estimates.
"""

from dataclasses import dataclass

import numpy as np

from ..constants import Bools, Floats, Ints
from ..geometry import central_angle_rad, slant_factor
from ..maps import SUN_DEG_S
from ..series import Columns, changes

SHELL_M = 400e3  # whatever shell the user chose, so that levels and biases don't depend on it
# Correlation lengths: angles at the Earth's centre, and time in a frame that follows the Sun.
_NORTH_DEG, _EAST_DEG, _LASTS_S = 12.0, 35.0, 4 * 3600
_NOISE_SHARE = 0.03  # ε over the sigma of g: what a thin shell can't describe
# Where TEC is rough from step to step it also has holes and plumes that no other satellite sees. A
# bubble with a roughness of 1 TECU is about this deep.
DEPTH_PER_ROUGHNESS = 15
_BLOCK_S = 7200  # long enough for elevations to change, short enough for one mean vTEC
SPACING_S = 600  # closer samples of an arc add cost and hardly any information
_MOST_PER_BLOCK = 260  # the cost of a block grows with the cube of its samples
_FLARE_AMPLITUDE, _FLARE_LASTS_S = 5.0, 1800  # so large that the flare's course is as good as free


@dataclass(frozen=True)
class BiasSamples(Columns):
    """Levelled samples, sorted by arc and time."""

    epoch_s: Ints
    parameter: Ints  # a satellite and its pair of codes, which share one bias
    arc: Ints
    elevation_rad: Floats
    azimuth_rad: Floats
    levelled_tecu: Floats
    level_sigma_tecu: Floats
    in_flare: Bools
    satellite: Ints
    roughness_tecu: Floats  # the arc's RMS


@dataclass(frozen=True)
class VtecBlock:
    """The block's weighted sum of squared residuals is vᵀ·normal·v, with v = (−offsets, 1)."""

    arcs: Ints
    normal: Floats
    freedom: float

    def squares(self, offset_tecu: Floats) -> float:
        vector = np.append(-offset_tecu[self.arcs], 1)
        return float(vector @ self.normal @ vector)


def matern_3_2(place: Floats) -> Floats:
    """The correlation between points (…, point, axis) that are given in correlation lengths."""
    square = (place**2).sum(axis=-1, keepdims=True)
    ones = np.ones_like(square)
    # 3·d² = 3·(|a|² + |b|² − 2·a·b) as one product. This is the bias fit's main cost.
    left, right = [square, ones, place], [ones, square, -2 * place]
    distance = 3 * np.concatenate(left, axis=-1) @ np.concatenate(right, axis=-1).swapaxes(-1, -2)
    np.sqrt(np.abs(distance, out=distance), out=distance)
    correlation = np.exp(-distance)
    correlation *= 1 + distance
    return correlation


def pierce_place(elevation_rad: Floats, azimuth_rad: Floats) -> Floats:
    """North and east of the station, in correlation lengths."""
    reach_deg = np.degrees(central_angle_rad(elevation_rad, SHELL_M))
    direction = np.column_stack([np.cos(azimuth_rad), np.sin(azimuth_rad)])
    return reach_deg[:, None] * direction / [_NORTH_DEG, _EAST_DEG]


def _vertical_covariance(samples: BiasSamples, latitude_rad: float) -> Floats:
    time_s = samples.epoch_s - samples.epoch_s.mean()
    north, east = pierce_place(samples.elevation_rad, samples.azimuth_rad).T
    sunward = SUN_DEG_S * np.cos(latitude_rad) * time_s / _EAST_DEG
    covariance = matern_3_2(np.column_stack([north, east + sunward, time_s / _LASTS_S]))
    covariance[np.diag_indices_from(covariance)] += _NOISE_SHARE**2
    if samples.in_flare.any():
        amplitude = _FLARE_AMPLITUDE * samples.in_flare
        apart_s = np.abs(samples.epoch_s[:, None] - samples.epoch_s)
        covariance += np.exp(-apart_s / _FLARE_LASTS_S) * amplitude[:, None] * amplitude
    return covariance


def _block(samples: BiasSamples, latitude_rad: float, spacing_s: int) -> VtecBlock:
    arcs, arc = np.unique(samples.arc, return_inverse=True)
    slant = slant_factor(samples.elevation_rad, SHELL_M)
    design = (
        np.column_stack([slant, np.eye(len(arcs))[arc], samples.levelled_tecu]) / slant[:, None]
    )
    normal = design.T @ np.linalg.solve(_vertical_covariance(samples, latitude_rad), design)
    schur_complement = normal[1:, 1:] - np.outer(normal[0, 1:], normal[0, 1:]) / normal[0, 0]
    # A pass that is cut into short arcs has more samples, but sees no more of the ionosphere. If
    # they all counted, their close agreement would make a storm look calm.
    cell = samples.epoch_s // spacing_s
    sights = np.unique(cell * (samples.satellite.max() + 1) + samples.satellite)
    return VtecBlock(arcs, schur_complement, len(sights) - 1)


def vtec_blocks(samples: BiasSamples, latitude_rad: float) -> list[VtecBlock]:
    number, spacing_s = samples.epoch_s // _BLOCK_S, _spacing_s(samples)
    blocks = (samples.take(number == each) for each in np.unique(number))
    return [_block(block, latitude_rad, spacing_s) for block in blocks]


def _spacing_s(samples: BiasSamples) -> int:
    span_s = min(int(np.ptp(samples.epoch_s)) + 1, _BLOCK_S)
    return max(span_s * SPACING_S // _BLOCK_S, 1)


def thinned(samples: BiasSamples) -> BiasSamples:
    """About one sample per arc and ten minutes: more of a short file, fewer of a crowded sky."""
    if not len(samples.arc):
        return samples
    spacing_s = _spacing_s(samples)
    kept_s = samples.epoch_s[changes(samples.arc, samples.epoch_s // spacing_s)]
    fullest = np.unique(kept_s // _BLOCK_S, return_counts=True)[1].max()
    spacing_s = int(spacing_s * max(fullest / _MOST_PER_BLOCK, 1))
    return samples.take(changes(samples.arc, samples.epoch_s // spacing_s))


def mean_vtec_tecu(samples: BiasSamples, bias_tecu: Floats) -> float:
    slant_tecu = samples.levelled_tecu - bias_tecu[samples.parameter]
    return float(np.mean(slant_tecu / slant_factor(samples.elevation_rad, SHELL_M)))
