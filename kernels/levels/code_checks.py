"""The code, held against the satellite's range.

The range residual R is the ionosphere-free code less the modelled range and the receiver's clock.
It holds no ionosphere and no phase, so neither a storm nor a slip can move it. Errors e1 and e2 of
the two codes give, for GPS L1 and L2,

    R = 2.55 e1 − 1.55 e2  metres,      error of code TEC = 9.52 (e2 − e1)  TECU.

So R shows a code that is wrong by metres, however smoothly and for however long. It also holds the
errors of orbit, clock and position, so every limit here follows R's own scatter on the day.
"""

from dataclasses import dataclass

import numpy as np

from ..constants import Bools, Floats, Ints
from ..samples import Samples, factorize
from ..series import SIGMA_PER_MAD, changes, diff, fill_nan, group_means, group_medians, median_or
from ..signals import iono_free_m
from .levelling import MULTIPATH_BLOCK_S, SHORT_ARC_S

_FEWEST_SATELLITES = 3  # whose median is still the clock when one of them is faulty
_LEAST_RANGE_NOISE_M = 1.5  # broadcast orbits and clocks are now and then wrong by five times this
_USELESS_NOISE_M = 100.0  # as with orbits that come without clocks; dithered clocks give 30
_OFF_RANGE_SIGMAS = 6  # for a block's median; twice as many for a single sample
_STEADY_SIGMAS = 3  # so far, a sound satellite's residual wanders during a day
# An error of the first code alone gives 3.7, of the second 6.2. Short arcs of real days show 5.
_TECU_PER_RANGE_M, _MOST_TECU_PER_RANGE_M = 5.0, 6.2
_TINY_ARC_SAMPLES = 3  # a receiver's first codes after a loss of lock are its worst
_TINY_SLACK = 6  # there, both codes can be so wrong as to hide 60 TECU from R
_FEWEST_LIKE_ARCS = 8  # for a median of their errors
_TAINTING_S, _OUT_OF_VIEW_S = 600, 3600  # a runaway lasts so long, and outlives shorter gaps
_SHARED_ERROR_FACTOR = 3  # a runaway's arcs all err alike, and the smoother averages up to 8 a side
_ORBIT_SIGMAS = 1.5  # so much of a short arc's residual is put down to the orbit
# BeiDou's broadcast clocks refer to one signal, which leaves group delays of up to 40 m in R, and
# a GLONASS receiver delays each channel by metres of its own. Other clocks refer to R's signals.
_LARGEST_BIAS_M = {"C": 50.0, "R": 20.0}


@dataclass(frozen=True)
class RangeResiduals:
    residual_m: Floats  # R, per sample
    largest_bias_m: float  # that a sound satellite of this system can have in R


@dataclass(frozen=True)
class CheckedCode:
    faulty: Bools  # per sample
    level_error_tecu: Floats  # per arc: its level's sigma is at least this
    largest_error_tecu: Floats  # per arc: R rules out a larger error; NaN where it can't tell


def range_residuals(system: str, samples: Samples, modelled_m: Floats) -> RangeResiduals:
    """R, with the median over an epoch's satellites as the clock. NaN where they are too few."""
    code_m = iono_free_m(samples.code1_m, samples.code2_m, samples.f1_hz, samples.f2_hz)
    seconds, epoch = factorize(samples.epoch_s)
    clock_m = group_medians(code_m - modelled_m, epoch, len(seconds))
    clock_m[np.bincount(epoch, ~np.isnan(code_m)) < _FEWEST_SATELLITES] = np.nan
    return RangeResiduals(code_m - modelled_m - clock_m[epoch], _LARGEST_BIAS_M.get(system, 0.0))


def _satellite_bias_m(block_m: Floats, satellite: Ints, noise_m: float, largest_m: float) -> Floats:
    """Per block, its satellite's mean residual, if that is steady all day and could be a bias."""
    equal, satellites = np.ones(len(block_m)), int(satellite.max()) + 1
    mean_m = group_means(block_m, equal, satellite, satellites)[satellite]
    variance_m2 = group_means((block_m - mean_m) ** 2, equal, satellite, satellites)[satellite]
    steady = variance_m2 < (_STEADY_SIGMAS * noise_m) ** 2
    return np.where(steady & (np.abs(mean_m) < largest_m), mean_m, 0)


def _off_range(excess_m: Floats, block: Ints, block_arc: Ints, limit_m: Floats) -> Bools:
    """The samples whose code the range contradicts. `limit_m` is per block.

    Arcs are judged in blocks, since dropping single samples by R would bias the mean of the rest.
    A runaway begins and ends gently, so the blocks on either side of it go too.
    """
    off = np.abs(group_medians(excess_m, block, len(block_arc))) > limit_m
    same_arc = ~changes(block_arc)
    beside = (np.roll(off, 1) & same_arc) | np.roll(off & same_arc, -1)
    return (off | beside)[block] | (np.abs(excess_m) > 2 * limit_m[block])


def _unusual_m(sound_m: Floats, noise_m: float, samples: Samples, arc: Ints, block: Ints) -> Floats:
    """Per arc, what R says of its code's error. Of a long arc, only a large R says anything.

    A short arc can't show its own error: a smoothed code is wrong by the same amount throughout.
    Its mean R does show it, less the satellite's usual R and what orbits explain. Errors of the two
    codes can cancel in R, so no arc is taken to be better than the day's arcs of its kind.
    """
    known, satellite, arcs = ~np.isnan(sound_m), samples.satellite, int(arc[-1]) + 1
    unusual_m = (
        sound_m - group_means(sound_m, known, satellite, int(satellite.max()) + 1)[satellite]
    )
    short = np.bincount(arc, known * samples.interval_s) < SHORT_ARC_S
    slow_m = group_means(unusual_m, ~short[arc], block, int(block[-1]) + 1)
    orbit_m = _ORBIT_SIGMAS * SIGMA_PER_MAD * median_or(np.abs(slow_m), 0.0)

    own_m = np.abs(group_means(unusual_m, known, arc, arcs))
    error_m, tiny = fill_nan(own_m, 0), np.bincount(arc, known) <= _TINY_ARC_SAMPLES
    for kind in (short & tiny, short & ~tiny):
        if np.count_nonzero(kind & ~np.isnan(own_m)) >= _FEWEST_LIKE_ARCS:
            error_m[kind] = np.maximum(error_m[kind], SIGMA_PER_MAD * median_or(own_m[kind], 0.0))
    allowed_m = np.where(short, orbit_m, _STEADY_SIGMAS * noise_m)
    return np.sqrt(np.maximum(error_m**2 - allowed_m**2, 0))


def _tainted(faulty: Bools, samples: Samples) -> Bools:
    """Each stay in view during which the code is long faulty. The rest may be so by less."""
    stay = np.cumsum(changes(samples.satellite) | (diff(samples.epoch_s) > _OUT_OF_VIEW_S))
    return (np.bincount(stay, faulty * samples.interval_s) >= _TAINTING_S)[stay]


def check_code(
    ranges: RangeResiduals, samples: Samples, arc: Ints, elevation_rad: Floats
) -> CheckedCode:
    starts, sine = changes(arc, samples.epoch_s // MULTIPATH_BLOCK_S), np.sin(elevation_rad)
    block, blocks, arcs = np.cumsum(starts) - 1, int(starts.sum()), int(arc[-1]) + 1
    usual_m = SIGMA_PER_MAD * median_or(np.abs(ranges.residual_m[::5]), 0.0)  # a fifth will do
    if usual_m > _USELESS_NOISE_M:
        return CheckedCode(np.zeros(len(arc), dtype=bool), np.zeros(arcs), np.full(arcs, np.nan))
    noise_m = max(usual_m, _LEAST_RANGE_NOISE_M)
    block_m = group_means(ranges.residual_m, np.ones(len(arc)), block, blocks)
    bias_m = _satellite_bias_m(block_m, samples.satellite[starts], noise_m, ranges.largest_bias_m)
    excess_m = ranges.residual_m - bias_m[block]
    # Of R's errors, only the code's and the troposphere's grow toward the horizon.
    limit_m = _OFF_RANGE_SIGMAS * noise_m / np.sqrt(sine[starts])
    faulty = _off_range(excess_m, block, arc[starts], limit_m)

    sound_m = np.where(faulty, np.nan, excess_m)
    mean_m = np.abs(group_means(sound_m, sine**2, arc, arcs))
    left_m = mean_m * _tainted(faulty, samples)[changes(arc)]
    tainted_m = _SHARED_ERROR_FACTOR * np.sqrt(np.fmax(left_m**2 - noise_m**2, 0))
    error_m = np.maximum(tainted_m, _unusual_m(sound_m, noise_m, samples, arc, block))
    tiny = np.bincount(arc, ~np.isnan(sound_m)) <= _TINY_ARC_SAMPLES
    largest_tecu = _MOST_TECU_PER_RANGE_M * (mean_m + noise_m * np.where(tiny, _TINY_SLACK, 1))
    # Where most of an arc's code is faulty, the rest fits the range by chance, and rules out
    # nothing.
    largest_tecu[np.bincount(arc, faulty) > np.bincount(arc, ~np.isnan(sound_m))] = np.nan
    return CheckedCode(faulty, _TECU_PER_RANGE_M * error_m, largest_tecu)
