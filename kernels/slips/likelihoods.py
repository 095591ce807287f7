"""The posterior odds of a slip in a link, and the likeliest pair of cycles.

A slip n = (n1, n2) moves the phases by s1 = n1 λ1 and s2 = n2 λ2, and statistic w by e_w(n):

    ionosphere-free   (f1² s1 − f2² s2) / (f1² − f2²)   m
    wide lane         n1 − n2                           cycles
    TEC               k12 (s1 − s2)                     TECU
    third signal      k12 (s1 − s2) − k13 s1            TECU

Each statistic gives a jump y_w = e_w(n) + error, with a scale σ_w. The errors are taken to be
independent, with the density p_w of `_Errors`. Against no slip, the odds are

    prior odds · [ Σ_n P(n) Π_w p_w(y_w − e_w(n)) / p_w(y_w)  +  q Π_w b_w(y_w) / p_w(y_w) ].

The sum is over whole pairs. The last term is a jump of any size, with a broad density b_w and a
share q. A silent statistic contributes a factor of 1.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..constants import LIGHT_SPEED_M_S, Floats
from ..samples import Samples
from ..series import fill_nan
from ..signals import iono_free_m, tecu_per_m
from .statistics import Statistic

IONO_FREE, WIDE_LANE, TEC, THIRD = range(4)  # the order of the statistics in every array here
TWO_SIGNALS = slice(THIRD)

_NOT_WHOLE_SHARE = 0.1  # q: half cycles, and phase that drifts through a fade
# The least-squares n1 is poorly known, but each n1 leaves only two values of n2 in question.
_FIRST_OFFSETS = np.repeat(np.arange(-6, 7), 2)
_SECOND_OFFSETS = np.tile([0, 1], 13)
_RIDGE_PER_CYCLE2 = 1e-3  # chooses the smallest pair where only one statistic speaks
# The chance that the third signal slips in a link where the other two hold, or where they slip.
_THIRD_SLIPS_ALONE, _THIRD_SLIPS_ALONG = 0.03, 0.3


class Statistics(NamedTuple):
    iono_free: Statistic
    wide_lane: Statistic
    tec: Statistic
    third: Statistic


@dataclass(frozen=True)
class _Errors:
    """p(x) = t(x / σ) / σ + blunders · b(x): Student's t, and a few blunders from a Cauchy b."""

    freedom: int
    peak: float  # t(0), which follows from the degrees of freedom
    blunders: float
    broad: float  # the scale of b, in the statistic's unit: the effect of a slip of a few cycles

    def broad_density(self, error: Floats) -> Floats:
        return self.broad / (np.pi * (self.broad**2 + error * error))

    def density(self, error: Floats, sigma: Floats) -> Floats:
        base = 1 + (error / sigma) ** 2 / self.freedom
        with np.errstate(over="ignore"):
            falloff = math.prod([base] * ((self.freedom + 1) // 2))  # far faster than pow
        return self.peak / sigma / falloff + self.blunders * self.broad_density(error)


# Receiver noise is nearly Gaussian. The ionosphere's own jumps have heavy tails, and so has the
# third signal, which fades by itself. Only the first statistic needs neither code nor a calm sky.
_ERRORS = {
    IONO_FREE: _Errors(freedom=13, peak=0.391, blunders=1e-4, broad=0.5),
    WIDE_LANE: _Errors(freedom=13, peak=0.391, blunders=1e-3, broad=3.0),
    TEC: _Errors(freedom=5, peak=0.380, blunders=1e-3, broad=2.0),
    THIRD: _Errors(freedom=3, peak=0.368, blunders=1e-3, broad=2.0),
}


@dataclass(frozen=True)
class Posterior:
    """Per link. Odds are against no slip."""

    any_slip_odds: Floats
    best_pair_odds: Floats
    first_cycles: Floats  # the best pair
    second_cycles: Floats
    misfit: Floats  # (statistic, link): what the best pair leaves, in sigmas; 0 where silent


def _effects(first_m: Floats, second_m: Floats, samples: Samples) -> Floats:
    """e (statistic, link), for jumps of the two phases."""
    f1, f2 = samples.f1_hz, samples.f2_hz
    tec_tecu = tecu_per_m(f1, f2) * (first_m - second_m)
    return np.array(
        [
            iono_free_m(first_m, second_m, f1, f2),
            (first_m * f1 - second_m * f2) / LIGHT_SPEED_M_S,
            tec_tecu,
            tec_tecu - tecu_per_m(f1, samples.f3_hz) * first_m,
        ]
    )


def _candidates(
    jump: Floats, sigma: Floats, first: Floats, second: Floats
) -> tuple[Floats, Floats]:
    """Whole pairs (candidate, link) near the least-squares solution of y = n1 first + n2 second."""
    weight, jump = ~np.isnan(jump) / sigma**2, fill_nan(jump, 0)

    def dot(a: Floats, b: Floats) -> Floats:
        return (weight * a * b).sum(axis=0)

    a11, a22 = dot(first, first) + _RIDGE_PER_CYCLE2, dot(second, second) + _RIDGE_PER_CYCLE2
    a12, b1, b2 = dot(first, second), dot(first, jump), dot(second, jump)
    n1 = np.rint((a22 * b1 - a12 * b2) / (a11 * a22 - a12**2)) + _FIRST_OFFSETS[:, None]
    return n1.astype(float), np.floor((b2 - a12 * n1) / a22) + _SECOND_OFFSETS[:, None]


def _pair_probability(n1: Floats, n2: Floats) -> Floats:
    """P(n), for a slip. Small slips are the commonest, but any size occurs.

    The size m = max(|n1|, |n2|) has the probability 3 / ((m + 2)(m + 3)), which sums to 1 over
    m ≥ 1. The 8m pairs of one size share it equally.
    """
    size = np.maximum(np.abs(n1), np.abs(n2))
    return np.where(size > 0, 3 / ((size + 2) * (size + 3) * 8 * np.maximum(size, 1)), 0)


def _third_density(error: Floats, sigma: Floats, samples: Samples, slips: float) -> Floats:
    """p for the third statistic, whose signal `slips` with some probability by m cycles of its own.

    P(m) = slips / ((|m| + 1)(|m| + 2)), of which only the nearest m matters.
    """
    cycle_tecu = tecu_per_m(samples.f1_hz, samples.f3_hz) * LIGHT_SPEED_M_S / samples.f3_hz
    cycles = np.rint(error / cycle_tecu)
    size = np.abs(cycles)
    probability = np.where(size == 0, 1 - slips, slips / ((size + 1) * (size + 2)))
    whole = probability * _ERRORS[THIRD].density(error - cycles * cycle_tecu, sigma)
    return whole + _NOT_WHOLE_SHARE * slips * _ERRORS[THIRD].broad_density(error)


def _likelihood_ratios(
    statistic: int, jump: Floats, error: Floats, sigma: Floats, samples: Samples
) -> tuple[Floats, Floats]:
    """One statistic's factors: p(y − e(n)) / p(y) for each candidate, and b(y) / p(y)."""
    errors = _ERRORS[statistic]
    if statistic == THIRD:
        none = _third_density(jump, sigma, samples, _THIRD_SLIPS_ALONE)
        whole = _third_density(error, sigma, samples, _THIRD_SLIPS_ALONG)
    else:
        none, whole = errors.density(jump, sigma), errors.density(error, sigma)
    return fill_nan(whole / none, 1), fill_nan(errors.broad_density(jump) / none, 1)


def posterior_odds(
    samples: Samples, statistics: Statistics, prior_odds: Floats, units: tuple[float, float]
) -> Posterior:
    """`units` are the smallest slips of the two signals, in cycles; n counts in them."""
    jump, sigma = np.array([w.jump for w in statistics]), np.array([w.sigma for w in statistics])
    still_m = np.zeros(len(prior_odds))
    first = _effects(units[0] * LIGHT_SPEED_M_S / samples.f1_hz, still_m, samples)
    second = _effects(still_m, units[1] * LIGHT_SPEED_M_S / samples.f2_hz, samples)
    n1, n2 = _candidates(*(each[TWO_SIGNALS] for each in (jump, sigma, first, second)))
    error = jump[:, None] - n1 * first[:, None] - n2 * second[:, None]  # statistic, candidate, link

    whole, not_whole = _pair_probability(n1, n2), np.full(len(prior_odds), _NOT_WHOLE_SHARE)
    for each in np.flatnonzero(~np.isnan(jump).all(axis=1)).tolist():
        ratios = _likelihood_ratios(each, jump[each], error[each], sigma[each], samples)
        whole *= ratios[0]
        not_whole *= ratios[1]

    best, link = whole.argmax(axis=0), np.arange(len(prior_odds))
    return Posterior(
        any_slip_odds=prior_odds * (whole.sum(axis=0) + not_whole),
        best_pair_odds=prior_odds * whole[best, link],
        first_cycles=n1[best, link] * units[0],
        second_cycles=n2[best, link] * units[1],
        misfit=fill_nan(np.abs(error[:, best, link]) / sigma, 0),
    )
