"""Carrier-to-code levelling: the constant that raises an arc's phase TEC to its code TEC.

Along an arc, code TEC − phase TEC = level + (white noise + multipath) / sin(elevation). So

    level = Σ w (code TEC − phase TEC) / Σ w,  with w = sin²(elevation),
    σ² = white + multipath + drift + floor.

Code that strays from that constant is faulty, whatever the ionosphere does. Where a small part of
an arc strays, that part is left out. Where more does, the arc can't say which part is right, and
the drift term makes its sigma as large as the disagreement.
"""

from dataclasses import dataclass

import numpy as np

from ..constants import Bools, Floats, Ints
from ..series import SIGMA_PER_MAD, changes, fill_nan, group_means, group_medians, median_or

MULTIPATH_BLOCK_S = 600  # multipath stays correlated for about this long
SHORT_ARC_S = MULTIPATH_BLOCK_S  # such an arc has a single error, and nothing to compare it with

_ENOUGH_ABOVE_MASK_S = 600  # with less, an arc's low samples help more than they harm
_USUAL_ZENITH_NOISE_TECU = 3.0  # 0.3 m of code; for a file too short to show its own
_WILD_SIGMAS = 8  # multipath has long tails, and only blunders should go
_LEAST_NOISE_TECU = 1.0  # in the tests for faults: smoothed code looks quieter than it is
_FEWEST_BLOCKS = 4  # in an arc whose blocks are to show the multipath
_USUAL_NOISE_OVER_MULTIPATH = 3  # where no arc is that long
_LEVEL_FLOOR_TECU = 0.5  # code biases wander, and multipath has a mean
# An arc of n samples comes from a receiver that is struggling for lock if n is small. Its white
# variance is multiplied by 1 + this / n², which triples the sigma of a single sample.
_STRUGGLE = 8
_STRAY_SIGMAS = 5  # of a block's mean from its arc's median
_MOST_STRAY_SHARE = 0.25  # of an arc's weight, for the rest to be believed
_DRIFT_SIGMAS = 2.5  # an arc's RMS over this is neither noise nor multipath
_LEVEL_ERROR_PER_DRIFT = 2  # a ramp that starts at the truth has a mean of 1.7 times its RMS


@dataclass(frozen=True)
class _Noise:
    """The station's, at the zenith."""

    white_tecu: float
    multipath_tecu: float


@dataclass(frozen=True)
class _Blocks:
    """Stretches of an arc whose samples share one error of multipath."""

    of_sample: Ints
    arc: Ints
    count: Floats  # of the samples that have weight
    weight: Floats  # Σ w
    residual_tecu: Floats  # their mean

    @property
    def mean_weight(self) -> Floats:
        return self.weight / np.maximum(self.count, 1)

    def variance_tecu2(self, noise: _Noise) -> Floats:
        """Of each block's mean, if the code is sound."""
        white, multipath = (max(each, _LEAST_NOISE_TECU) ** 2 for each in vars(noise).values())
        return (white + multipath * self.count) / np.where(self.count > 0, self.weight, np.nan)


def _blocks(residual_tecu: Floats, weight: Floats, arc: Ints, epoch_s: Ints) -> _Blocks:
    starts = changes(arc, epoch_s // MULTIPATH_BLOCK_S)
    block = np.cumsum(starts) - 1
    count, total = (np.bincount(block, each).astype(float) for each in (weight > 0, weight))
    mean_tecu = group_means(residual_tecu, weight, block, len(count))
    return _Blocks(block, arc[starts], count, total, mean_tecu)


def _used_samples(known: Bools, high: Bools, arc: Ints, interval_s: Ints) -> Bools:
    high_s, whole_s = (np.bincount(arc, interval_s * rows) for rows in (known & high, known))
    return known & (high | (high_s < np.minimum(_ENOUGH_ABOVE_MASK_S, whole_s / 2))[arc])


def _multipath_tecu(blocks: _Blocks, white_tecu: float) -> float:
    """The scatter of the blocks' means in long arcs."""
    filled = blocks.count > 0
    telling = filled & (np.bincount(blocks.arc, filled) >= _FEWEST_BLOCKS)[blocks.arc]
    zenith_tecu = np.abs(blocks.residual_tecu * np.sqrt(blocks.mean_weight))[telling]
    return SIGMA_PER_MAD * median_or(zenith_tecu, white_tecu / _USUAL_NOISE_OVER_MULTIPATH)


def _few_strays(weight: Floats, wild: Bools, blocks: _Blocks, noise: _Noise, arc: Ints) -> Bools:
    """The wild samples and the stray blocks, in the arcs where they are a small part."""
    stray = blocks.residual_tecu**2 > _STRAY_SIGMAS**2 * blocks.variance_tecu2(noise)
    faulty = wild | stray[blocks.of_sample]
    few = np.bincount(arc, weight * faulty) <= _MOST_STRAY_SHARE * np.bincount(arc, weight)
    return faulty & few[arc]


def _level_variance_tecu2(
    residual_tecu: Floats, weight: Floats, arc: Ints, blocks: _Blocks, noise: _Noise
) -> Floats:
    """With n samples of mean weight w̄ in each block, and s the arc's own RMS at the zenith:

    white = max(s, station's)² / Σ w,      multipath = station's² Σ n² w̄ / (Σ w)².
    """
    total = np.maximum(np.bincount(arc, weight), 1e-9)
    arcs = len(total)
    own_tecu2 = fill_nan(group_means(residual_tecu**2 * weight, weight > 0, arc, arcs), 0)
    white = np.maximum(own_tecu2, noise.white_tecu**2) / total
    white *= 1 + _STRUGGLE / np.maximum(np.bincount(arc, weight > 0), 1) ** 2
    shares = np.bincount(blocks.arc, blocks.count**2 * blocks.mean_weight)
    multipath = noise.multipath_tecu**2 * shares / total**2

    unexplained = blocks.residual_tecu**2 - _DRIFT_SIGMAS**2 * blocks.variance_tecu2(noise)
    between_blocks = fill_nan(group_means(unexplained, blocks.weight, blocks.arc, arcs), 0)
    drift = _LEVEL_ERROR_PER_DRIFT**2 * np.maximum(between_blocks, 0)
    return white + multipath + drift + _LEVEL_FLOOR_TECU**2


def level_arcs(
    code_minus_phase_tecu: Floats,
    arc: Ints,
    elevation_rad: Floats,
    high: Bools,
    epoch_s: Ints,
    interval_s: Ints,
) -> tuple[Floats, Floats]:
    """Each arc's level and its sigma. The level is NaN for an arc without code.

    The mean is over the `high` samples, or over all where an arc has too few of those.
    """
    arcs, sine = int(arc[-1]) + 1, np.sin(elevation_rad)
    used = _used_samples(~np.isnan(code_minus_phase_tecu), high, arc, interval_s)
    weight = np.where(used, sine**2, 0.0)
    middle_tecu = group_medians(np.where(used, code_minus_phase_tecu, np.nan), arc, arcs)
    error_tecu = code_minus_phase_tecu - middle_tecu[arc]
    zenith_tecu = np.abs(error_tecu) * sine
    some_tecu = zenith_tecu[used & (zenith_tecu > 0)][::3]  # an arc's median sample shows no noise
    white_tecu = SIGMA_PER_MAD * median_or(some_tecu, _USUAL_ZENITH_NOISE_TECU)
    wild = zenith_tecu > _WILD_SIGMAS * max(white_tecu, _LEAST_NOISE_TECU)
    blocks = _blocks(error_tecu, weight * ~wild, arc, epoch_s)
    noise = _Noise(white_tecu, _multipath_tecu(blocks, white_tecu))
    weight[_few_strays(weight, wild, blocks, noise, arc)] = 0

    level_tecu = group_means(code_minus_phase_tecu, weight, arc, arcs)
    residual_tecu = code_minus_phase_tecu - level_tecu[arc]
    blocks = _blocks(residual_tecu, weight, arc, epoch_s)
    return level_tecu, np.sqrt(_level_variance_tecu2(residual_tecu, weight, arc, blocks, noise))
