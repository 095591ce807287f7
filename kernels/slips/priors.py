"""The odds of a slip in a link, before its test statistics are known.

    odds = (quiet + r · rough) · min(interval / 15 s, 1) + r · (share of nearby links in trouble)

r is the roughness of TEC, from 0 to 1: slips come with scintillation, and in bursts. A bridged gap
has odds of its own, and the loss-of-lock flag multiplies the odds by its likelihood ratio.
"""

import numpy as np

from ..constants import Bools, Floats, Ints
from ..samples import Samples
from ..series import diff, run_bounds
from .links import Links
from .statistics import Statistic

_QUIET_ODDS, _ROUGH_ODDS = 1e-3, 1e-2  # in a link of 15 s or more
_FULL_ODDS_FROM_S = 15
_GAP_ODDS = 0.1  # the receiver missed samples, so it may well have lost lock
_FULLY_ROUGH_TECU = 0.3  # the sigma of the TEC statistic in a bubble
_NEAR_LINKS = 30  # on either side; about as long as a burst of scintillation
_FLAGGED_SHARE = 0.3  # of slips; most receivers flag few of theirs
_SMOOTH_TECU, _SMOOTH_SIGMAS = 0.1, 3  # within both, a link plainly has no slip
_ONE_FALSE_FLAG_IN = 100  # links; assumed until the file shows its own rate


def _troubles_nearby(samples: Samples, links: Links, plain_slips: Bools) -> Ints:
    """How many of the links nearby, in the same pass, are plain slips or gaps.

    A half-cycle flag that changes while the receiver holds lock breaks a link, but is neither.
    """
    held = samples.phase_break & ~samples.lost_lock & (diff(samples.epoch_s) <= samples.interval_s)
    first, end = run_bounds(links.new_pass)
    troubles = np.append(0, np.cumsum(plain_slips | (~links.linked & ~links.new_signals & ~held)))
    index = np.arange(len(plain_slips))
    left, right = np.maximum(index - _NEAR_LINKS, first), np.minimum(index + _NEAR_LINKS, end)
    return troubles[right] - troubles[left]


def _flag_ratio(lost_lock: Bools, iono_free: Statistic, tec: Statistic) -> float:
    """P(flag | slip) / P(flag | none). It is 1 for a receiver that raises the flag all day."""
    smooth = (np.abs(tec.jump) < _SMOOTH_TECU) & (iono_free.score < _SMOOTH_SIGMAS)
    false_flags = (np.count_nonzero(lost_lock & smooth) + 1) / (smooth.sum() + _ONE_FALSE_FLAG_IN)
    return max(_FLAGGED_SHARE / false_flags, 1)


def prior_odds(
    samples: Samples, links: Links, iono_free: Statistic, tec: Statistic, plain_slips: Bools
) -> Floats:
    roughness = np.minimum(tec.sigma / _FULLY_ROUGH_TECU, 1)
    exposure = np.minimum(samples.interval_s / _FULL_ODDS_FROM_S, 1)
    odds = (_QUIET_ODDS + _ROUGH_ODDS * roughness) * exposure
    odds += roughness * _troubles_nearby(samples, links, plain_slips) / (2 * _NEAR_LINKS)
    odds[links.span_s > samples.interval_s] = _GAP_ODDS
    flagged_odds = np.minimum(odds * _flag_ratio(samples.lost_lock, iono_free, tec), 1)
    return np.where(samples.lost_lock, flagged_odds, odds)
