"""Whether a steep step of TEC could be noise of the phases, which no search for slips would find.

An error in a phase moves TEC, and with it the ionosphere-free phase and the wide lane. The
ionosphere moves TEC alone. Let x be a link's step of TEC less the mean of its neighbours' steps,
and y the same for one of those two statistics, in TECU of error on the second phase, with the
local scale σ. Then y = x + error if the scatter of TEC is phase noise, and y = error if it is the
ionosphere's. The log likelihood ratio of noise to ionosphere is

    Λ = Σ (x y − x² / 2) / σ²,    over both statistics and the links nearby.

A statistic too coarse to see an error of size x adds nothing to Λ. The phase noise is taken to be

    none                                      where Λ rules it out,
    all the scatter of x nearby               where Λ shows it,
    the least scatter of x along the pass     where Λ can't tell, as under clock dither.

Its reach is the largest step that it could make. A steep step within that reach is doubtful.
"""

import numpy as np

from ..constants import DELAY_M_HZ2_PER_TECU, LIGHT_SPEED_M_S, Bools, Floats, Ints
from ..samples import Samples
from ..series import fill_nan, run_bounds
from ..signals import tecu_per_m
from .links import Links, local_sigma
from .statistics import PHASE_NOISE_TECU, Statistic, neighbours, phase_tecu

_NEAR_LINKS = 20  # on either side, as for the statistics' own noise
_DECISIVE_LOG_ODDS = np.log(300)  # the bar that a slip must pass too
_CORRELATED_LINKS = 2.3  # that count as one: 1 + 2 Σ ρ² over the lags of x, for white noise
_MOST_LOG_ODDS = 2.0  # of one link, so that one wall clears no noise beside it
_REACH_PER_SCATTER = 4.5  # 7 sigma of a step of white noise, since the scatter is only estimated
_COUNTABLE_TECU = 1.5  # of scatter: in more, slips pass unseen and add up to a step of any size

_STEEP_TECU_MIN = 1.0  # a quiet ionosphere seldom changes faster, and a wall seldom slower
# Noise within both limits makes neither 100 mm/km, as a vertical rate, nor the depth of a wall.
_HARMLESS_TECU_MIN, _HARMLESS_TECU = 2.0, 2.0


def _less_neighbours(steps: Floats, links: Links) -> Floats:
    before, after = neighbours(steps, links, (-1, 1)).T
    return steps - fill_nan((fill_nan(before, after) + fill_nan(after, before)) / 2, 0)


def _sums_nearby(values: Floats, links: Links) -> Floats:
    first, end = run_bounds(links.new_pass)
    total, index = np.append(0, np.cumsum(values)), np.arange(len(values))
    left, right = np.maximum(index - _NEAR_LINKS, first), np.minimum(index + _NEAR_LINKS + 1, end)
    return total[right] - total[left]


def _log_odds_terms(steps_tecu: Floats, statistic_tecu: Floats, links: Links) -> Floats:
    """Each link's term of Λ for one statistic."""
    unknown = np.isnan(steps_tecu + statistic_tecu)
    x = _less_neighbours(np.where(unknown, np.nan, steps_tecu), links)
    y = _less_neighbours(np.where(unknown, np.nan, statistic_tecu), links)
    sigma_tecu = np.maximum(local_sigma(y, links, np.inf), PHASE_NOISE_TECU)
    return fill_nan((x * y - x**2 / 2) / sigma_tecu**2, 0) / _CORRELATED_LINKS


def _noise_tecu(log_odds: Floats, tec: Statistic, links: Links) -> Floats:
    nearby_tecu = _sums_nearby(tec.sigma, links) / _sums_nearby(np.ones(len(log_odds)), links)
    least_tecu = np.minimum.reduceat(nearby_tecu, np.flatnonzero(links.new_pass))
    return np.select(
        [log_odds < -_DECISIVE_LOG_ODDS, log_odds > _DECISIVE_LOG_ODDS],
        [0, nearby_tecu],
        least_tecu[np.cumsum(links.new_pass) - 1],
    )


def noise_reach_tecu(
    samples: Samples,
    links: Links,
    slipped: Bools,
    tec: Statistic,
    iono_free: Statistic,
    wide_lane_steps_cycles: Floats,
) -> Floats:
    """Per link, the largest step that phase noise could make. Known slips are no noise."""
    f1, f2 = samples.f1_hz, samples.f2_hz
    per_m, per_cycle = f1**2 / DELAY_M_HZ2_PER_TECU, tecu_per_m(f1, f2) * LIGHT_SPEED_M_S / f2
    steps_tecu = np.where(slipped, np.nan, links.steps(phase_tecu(samples)))
    terms = _log_odds_terms(steps_tecu, iono_free.jump * per_m, links)
    terms += _log_odds_terms(steps_tecu, wide_lane_steps_cycles * per_cycle, links)
    log_odds = _sums_nearby(np.clip(terms, -_MOST_LOG_ODDS, _MOST_LOG_ODDS), links)
    noise_tecu = _noise_tecu(log_odds, tec, links)
    return np.where(noise_tecu < _COUNTABLE_TECU, _REACH_PER_SCATTER * noise_tecu, np.inf)


def too_noisy(reach_tecu: Floats, step_s: Ints, slant_factor: Floats) -> Bools:
    """The steps in which phase noise could pass for a wall."""
    harmless_tecu = np.minimum(_HARMLESS_TECU_MIN * slant_factor * step_s / 60, _HARMLESS_TECU)
    return (step_s > 0) & (reach_tecu > harmless_tecu)


def may_be_noise(step_tecu: Floats, reach_tecu: Floats, step_s: Ints) -> Bools:
    """The steps that are steep, and no larger than phase noise could make them."""
    size_tecu = np.abs(step_tecu)
    return (size_tecu > _STEEP_TECU_MIN * step_s / 60) & (size_tecu < reach_tecu)
