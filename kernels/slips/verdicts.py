"""Which links are put to the slip test, and the verdict that its posterior odds give.

    repaired   flagged, and one pair of cycles is all but certain
    slip       flagged, and a slip is all but certain
    doubtful   a slip can't be ruled out
    clean      the rest

A link is flagged by the loss-of-lock flag, or by a statistic that is blind to the ionosphere. So a
jump of TEC alone raises a doubt at most: steep real gradients are what the product is for.
"""

from dataclasses import dataclass

import numpy as np

from ..constants import Bools, Floats, Ints
from ..samples import Samples
from ..series import Columns, fill_nan, run_bounds
from .likelihoods import TWO_SIGNALS, Posterior, Statistics, posterior_odds
from .links import Links
from .priors import prior_odds
from .statistics import Statistic
from .wide_lane import WideLane

CLEAN, REPAIRED, DOUBTFUL, SLIP = range(4)

# One slip among the counted steps would set the tail, so doubt is cheap and a repair is dear.
_DOUBTFUL_ODDS, _SLIP_ODDS = 1 / 300, 100.0  # of any slip, against none
_REPAIR_ODDS = 1000.0  # of the best pair, against all else together
_FLAGGING_SIGMAS = 3
_REPAIR_FITS_SIGMAS = 4  # the best of the candidates may still be a poor one
_LEAST_ODDS = 1e-30  # keeps the logarithm finite

# An ionosphere-free jump that needs no test: far over its noise, and twice that of a (1, 1) slip.
_PLAIN_SLIP_SIGMAS, _PLAIN_SLIP_M = 8, 0.2

# The screen, which spares most links the test. Each limit lies well under what a slip gives.
_SCREEN_IONO_FREE_SIGMAS, _SCREEN_IONO_FREE_M = 2, 0.05  # (4, 5) gives 0.05 m
_SCREEN_TEC_SIGMAS, _SCREEN_TEC_TECU = 3, 1.0
_SCREEN_WIDE_LANE_SIGMAS, _SCREEN_THIRD_SIGMAS = 2.5, 4
# Only pairs like (4, 3) and (9, 7) leave TEC this smooth, and they move the ionosphere-free phase
# by 0.8 m or more. So where TEC is smooth, a smaller wobble in another statistic is noise.
_SMOOTH_JUMP_TECU, _SMOOTH_SIGMA_TECU = 0.12, 0.08
_SMOOTH_SLIP_SIGMAS, _SMOOTH_SLIP_M = 6, 0.6

_ROUNDS = 4  # each finds one more slip within a window of the wide lane
_LINKS_AT_ONCE = 10_000  # bounds the memory of the candidates


@dataclass(frozen=True)
class Verdicts(Columns):
    verdict: Ints
    first_cycles: Floats  # the best pair; NaN on a clean link
    second_cycles: Floats
    log10_odds: Floats  # NaN where nothing was suspect

    def put(self, rows: Ints, others: "Verdicts") -> None:
        for name, values in vars(others).items():
            getattr(self, name)[rows] = values


def _decide(posterior: Posterior, statistics: Statistics, lost_lock: Bools) -> Verdicts:
    iono_free, wide_lane, _, third = statistics
    blind_score = np.max([iono_free.score, wide_lane.score, third.score], axis=0)
    flagged = (blind_score > _FLAGGING_SIGMAS) | lost_lock
    any_slip, best_pair = posterior.any_slip_odds, posterior.best_pair_odds
    certain = (
        (best_pair > _REPAIR_ODDS * (1 + any_slip - best_pair))
        & (posterior.misfit[TWO_SIGNALS].max(axis=0) < _REPAIR_FITS_SIGMAS)
        & ~np.isnan(iono_free.jump + wide_lane.jump)  # two unknowns need both of these
    )
    verdict = np.select(
        [flagged & certain, flagged & (any_slip > _SLIP_ODDS), any_slip > _DOUBTFUL_ODDS],
        [REPAIRED, SLIP, DOUBTFUL],
        CLEAN,
    )
    return Verdicts(
        verdict,
        np.where(verdict == CLEAN, np.nan, posterior.first_cycles),
        np.where(verdict == CLEAN, np.nan, posterior.second_cycles),
        np.log10(np.maximum(any_slip, _LEAST_ODDS)),
    )


def _screen(statistics: Statistics, lost_lock: Bools, unit: float) -> Bools:
    """The links worth testing, where the smallest slip is `unit` cycles."""
    iono_free, wide_lane, tec, third = statistics
    iono_free_m, tec_tecu = np.abs(iono_free.jump), np.abs(tec.jump)
    unsettled = (tec_tecu > _SMOOTH_JUMP_TECU * unit) | (tec.sigma > _SMOOTH_SIGMA_TECU * unit)
    stirred = (
        lost_lock
        | (iono_free.score > _SCREEN_IONO_FREE_SIGMAS)
        | (iono_free_m > _SCREEN_IONO_FREE_M)
        | (tec.score > _SCREEN_TEC_SIGMAS)
        | (tec_tecu > _SCREEN_TEC_TECU)
        | (third.score > _SCREEN_THIRD_SIGMAS)
    )
    smooth_slip = (iono_free.score > _SMOOTH_SLIP_SIGMAS) & (iono_free_m > _SMOOTH_SLIP_M * unit)
    lane_moved = wide_lane.score > _SCREEN_WIDE_LANE_SIGMAS
    return (unsettled & (stirred | lane_moved)) | smooth_slip | (lane_moved & np.isnan(iono_free_m))


def _strongest_nearby(rows: Ints, strength: Floats, run: Ints, reach: Ints) -> Ints:
    """The rows that no stronger one lies within reach of, in the same run."""
    strongest = np.ones(len(rows), dtype=bool)
    for lag in range(1, int(reach.max(initial=0))):
        near = (rows[lag:] - rows[:-lag] < reach[lag:]) & (run[lag:] == run[:-lag])
        if not near.any():
            break
        later_wins = strength[lag:] > strength[:-lag]
        strongest[:-lag] &= ~(near & later_wins)
        strongest[lag:] &= ~(near & ~later_wins)
    return rows[strongest]


def _next_breaks(verdicts: Verdicts, breaks: Bools, links: Links, reach: Ints) -> Ints:
    """The likeliest slip of each cluster of links that are neither clean nor `breaks` yet."""
    rows = np.flatnonzero((verdicts.verdict != CLEAN) & ~breaks)
    run = run_bounds(breaks | ~links.linked)[0][rows]
    return _strongest_nearby(rows, verdicts.log10_odds[rows], run, reach[rows])


def judge_links(
    samples: Samples,
    links: Links,
    iono_free: Statistic,
    wide_lane: WideLane,
    tec: Statistic,
    third: Statistic,
    units: tuple[float, float] = (1.0, 1.0),
) -> tuple[Verdicts, Statistic]:
    """A verdict per sample on its link to the one before, and the wide lane as it last spoke.

    `units` are the smallest slips of the two signals, in cycles.

    A slip shows in the wide lane of every link near it. So the wide lane's windows first end at
    the plain slips, then also at the likeliest slip of each cluster, round by round. A link is
    tested again whenever that changes its wide lane.
    """
    size = len(samples.epoch_s)
    verdicts = Verdicts(np.full(size, CLEAN), *np.full((3, size), np.nan))
    breaks = (iono_free.score > _PLAIN_SLIP_SIGMAS) & (np.abs(iono_free.jump) > _PLAIN_SLIP_M)
    prior = prior_odds(samples, links, iono_free, tec, breaks)

    def test(statistics: Statistics, among: Bools) -> None:
        suspect = _screen(statistics, samples.lost_lock, min(units)) | (verdicts.verdict != CLEAN)
        wanted = np.flatnonzero(suspect & among)
        for start in range(0, len(wanted), _LINKS_AT_ONCE):
            rows = wanted[start : start + _LINKS_AT_ONCE]
            heard = Statistics(*(statistic.take(rows) for statistic in statistics))
            posterior = posterior_odds(samples.take(rows), heard, prior[rows], units)
            verdicts.put(rows, _decide(posterior, heard, samples.lost_lock[rows]))

    lane = wide_lane.statistic(breaks)
    test(Statistics(iono_free, lane, tec, third), links.linked)
    for _ in range(_ROUNDS - 1):
        if not len(found := _next_breaks(verdicts, breaks, links, wide_lane.width)):
            break
        breaks[found] = True
        before, lane = lane, wide_lane.statistic(breaks)
        changed = fill_nan(lane.jump, 0) != fill_nan(before.jump, 0)
        test(Statistics(iono_free, lane, tec, third), links.linked & changed)
    return verdicts, lane
