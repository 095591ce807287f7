"""A common arc's offset by the code, which sees a steady gradient but is noisy and biased.

The two stations' levelled TECs differ by the true difference plus B, the difference of the
receivers' biases. So the offset is

    c = mean(phase difference − levelled difference) + B

On a quiet arc c is known, which measures B. Each arc takes its B from the others:

    B = B_receivers + drift(time) + B_satellite

B_receivers is the median over the quiet arcs. The drift is that of the long quiet arcs in view at
the same time, where it stands out: receivers warm up and restart. B_satellite is taken
from the satellite's other passes where it is known to be large, and is otherwise an error.
"""

from dataclasses import dataclass

import numpy as np

from ..constants import Bools, Floats, Ints
from ..series import SIGMA_PER_MAD, group_means, group_medians, row_medians
from .quiet_level import LEAST_QUIET_S, LONG_QUIET_S, Level, QuietLevel
from .series import PairSeries

_MEDIAN_OVER_MEAN_SIGMA = 1.25  # √(π/2), for Gaussian errors
# How much B differs between satellites.
_CHANNEL_SIGMA_TECU = 15.0  # a GLONASS receiver has another bias on every channel
_UNLIKE_CODES_SIGMA_TECU = 3.5  # a satellite's own bias, such as P1-C1, cancels only on like codes
_LIKE_CODES_SIGMA_TECU = 1.0  # each receiver's filter treats each satellite's chips differently
_STANDS_OUT_SIGMAS = 3.0
_LEAST_DRIFT_VOTERS = 3  # so that one arc inside a wall is outvoted
_LEAST_OVERRULED_S = 3 * 60  # a shorter arc's code is set aside for its noise alone


@dataclass(frozen=True)
class CodeSeries:
    """Per common sample."""

    difference_tecu: Floats  # of the levelled TECs, with both receivers' biases in it
    level_sigma_a_tecu: Floats
    level_sigma_b_tecu: Floats
    overruled_s: Ints  # the length of an own arc whose code was overruled; else 0
    epoch_s: Ints
    group: Ints  # samples of one system, choice of signals and two receivers, numbered from 0
    satellite: Ints
    is_glonass: Bools
    unlike_codes: Bools  # the stations track other codes, like C1 and P1


@dataclass(frozen=True)
class CodeLevel(Level):
    """`sigma_tecu` serves to raise a doubt, and `full_sigma_tecu` to give a gradient."""

    full_sigma_tecu: Floats  # with all that the satellite's own bias may add
    overruled: Bools  # a station set its code aside, which is faulty or sees a wall


def _satellite_sigma_tecu(code: CodeSeries, rows: Ints) -> Floats:
    kinds = [code.is_glonass[rows], code.unlike_codes[rows]]
    return np.select(kinds, [_CHANNEL_SIGMA_TECU, _UNLIKE_CODES_SIGMA_TECU], 0.0)


def _biased_level(pair: PairSeries, code: CodeSeries) -> Level:
    """Per arc, c − B. A level's error is common to its samples, so its variance is their mean."""
    group = code.group[pair.first_rows]
    variance = code.level_sigma_a_tecu**2 + code.level_sigma_b_tecu**2
    # An arc that changes signals at midnight is judged by the first pair.
    usable = (code.group == group[pair.arc]) & np.isfinite(code.difference_tecu + variance)
    weights = np.where(usable, 1 / variance, 0)
    return Level(
        group_means(pair.difference_tecu - code.difference_tecu, weights, pair.arc, len(group)),
        np.sqrt(group_means(variance, weights, pair.arc, len(group))),
    )


class _Votes:
    """What the quiet arcs say of −B. Masks are shaped (arc, voter), and no arc votes for itself."""

    def __init__(self, pair: PairSeries, code: CodeSeries, excess: Level, quiet_s: Floats) -> None:
        rows, arcs = pair.first_rows, np.arange(len(quiet_s))
        voter = np.flatnonzero(np.isfinite(excess.offset_tecu) & (quiet_s >= LEAST_QUIET_S))
        start_s, end_s = code.epoch_s[rows], code.epoch_s[pair.last_rows]
        middle_s = (start_s + end_s)[:, None] / 2
        self.voter, self.sigma_tecu = voter, excess.sigma_tecu[voter]
        self.alike = (code.group[rows, None] == code.group[rows[voter]]) & (arcs[:, None] != voter)
        self.long = quiet_s[voter] >= LONG_QUIET_S
        self.meanwhile = self.alike & (start_s[voter] <= middle_s) & (middle_s <= end_s[voter])
        # With so few voters, a short arc inside a wall must not outvote a long one.
        weighty = quiet_s[voter] >= np.minimum(quiet_s, LONG_QUIET_S)[:, None]
        self.own = (
            self.alike & weighty & (code.satellite[rows, None] == code.satellite[rows[voter]])
        )

    def median(self, excess_tecu: Floats, voters: Bools) -> Level:
        """Per arc, the median excess of its voters, and the median's sigma."""
        if not len(self.voter):
            return Level(*np.full((2, len(excess_tecu)), np.nan))
        value_tecu, typical_tecu = (
            row_medians(np.where(voters, values, np.nan))
            for values in (excess_tecu[self.voter], self.sigma_tecu)
        )
        count = np.maximum(voters.sum(axis=1), 1)
        return Level(value_tecu, _MEDIAN_OVER_MEAN_SIGMA * typical_tecu / np.sqrt(count))


def _drift_tecu(votes: _Votes, excess_tecu: Floats, satellite_sigma_tecu: Floats) -> Floats:
    voters = votes.meanwhile & votes.long
    count, meanwhile = voters.sum(axis=1), votes.median(excess_tecu, voters)
    drift_tecu = meanwhile.offset_tecu - votes.median(excess_tecu, votes.alike).offset_tecu
    by_satellites_tecu = _MEDIAN_OVER_MEAN_SIGMA * satellite_sigma_tecu / np.sqrt(count.clip(1))
    limit_tecu = _STANDS_OUT_SIGMAS * np.hypot(meanwhile.sigma_tecu, by_satellites_tecu)
    return np.where(
        (count >= _LEAST_DRIFT_VOTERS) & (np.abs(drift_tecu) > limit_tecu), drift_tecu, 0
    )


def _receivers_difference(
    votes: _Votes, excess_tecu: Floats, satellite_sigma_tecu: Floats
) -> Level:
    """Per arc, −B by the arcs of every satellite or of its own, whichever tell it better."""
    every, own = votes.median(excess_tecu, votes.alike), votes.median(excess_tecu, votes.own)
    sigma_tecu = np.hypot(every.sigma_tecu, satellite_sigma_tecu)
    better = own.sigma_tecu < sigma_tecu
    return Level(
        np.where(better, own.offset_tecu, every.offset_tecu),
        np.where(better, own.sigma_tecu, sigma_tecu),
    )


def _satellite_doubt_tecu(votes: _Votes, excess_tecu: Floats, biases_tecu: Floats) -> Floats:
    """How far the satellite's own long arcs are from the B that is used, where that stands out."""
    own = votes.median(excess_tecu, votes.own & votes.long)
    apart_tecu = np.abs(own.offset_tecu - biases_tecu)
    stands_out = apart_tecu > _STANDS_OUT_SIGMAS * own.sigma_tecu
    return np.hypot(np.where(stands_out, apart_tecu, 0), _LIKE_CODES_SIGMA_TECU)


def code_level(pair: PairSeries, code: CodeSeries, quiet: QuietLevel) -> CodeLevel:
    """The sigmas grow until they explain the quiet arcs' scatter."""
    group, biased = code.group[pair.first_rows], _biased_level(pair, code)
    satellite_sigma_tecu = _satellite_sigma_tecu(code, pair.first_rows)
    excess_tecu = biased.offset_tecu - quiet.offset_tecu
    votes = _Votes(pair, code, Level(excess_tecu, biased.sigma_tecu), quiet.duration_s)
    drift_tecu = _drift_tecu(votes, excess_tecu, satellite_sigma_tecu)
    excess_tecu = excess_tecu - drift_tecu
    biases = _receivers_difference(votes, excess_tecu, satellite_sigma_tecu)

    sigma_tecu = np.hypot(biased.sigma_tecu, biases.sigma_tecu)
    misfit = np.abs(excess_tecu - biases.offset_tecu) / sigma_tecu
    sigma_tecu *= np.fmax(SIGMA_PER_MAD * group_medians(misfit, group, group.max() + 1), 1)[group]
    doubt_tecu = _satellite_doubt_tecu(votes, excess_tecu, biases.offset_tecu)
    return CodeLevel(
        biased.offset_tecu - drift_tecu - biases.offset_tecu,
        sigma_tecu,
        np.hypot(sigma_tecu, doubt_tecu),
        np.maximum.reduceat(code.overruled_s, pair.first_rows) >= _LEAST_OVERRULED_S,
    )
