"""The drift that lays one station's lines of sight over one another.

Vertical delay is taken as a frozen pattern V(ξ), with ξ = n·p − v t: p is the pierce point, n the
unit vector across the walls and v the drift along it. For a trial n and v, each line gives the
slope dV/dξ along ξ. With ρ the correlation of the slopes of two lines that lie near each other,

    score(n, v) = Σ −log(1 − ρ²)    over the pairs with ρ > 0.

The drift is the peak of the score. Real walls are deep and tilted, so each pair's own peak lies a
little apart, and their scatter is the sigma. A wrong drift is worse than none: a peak that few
pairs share, that chance could give, or that has a rival, gives no drift.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..constants import Floats, Ints
from ..series import changes
from .drift import BUBBLE_TURN_RAD, TOP_SPEED_M_S, Drift, measured
from .lines import Steps, unit_vectors

_Singles = NDArray[np.float32]  # the search's large arrays take half the time

FIT_MASK_DEG = 25.0  # a lower line runs through too much of a bubble's depth
_LEAST_IRREGULAR_S = 90.0  # a line with less has no pattern to match
_FARTHEST_M = 600e3  # between two lines that may still see the same pattern
_CELL_M = 10e3  # of ξ
_SHORTEST_OVERLAP_M = 150e3  # a line that rides with the trial drift matches anything
_LEVELLING_S = 900.0  # rates are scaled to their RMS over so long, or strong walls would decide
_FLOOR_SHARE = 0.1  # of the whole power, added to that of a part, so that noise is not scaled up

# Steps of about 10 m/s at low speeds, and of 9% at high ones.
_SPEEDS_M_S = 100 * np.sinh(np.linspace(-1, 1, 61) * np.arcsinh(TOP_SPEED_M_S / 100))
_BUBBLE_SPEEDS_M_S = _SPEEDS_M_S[(_SPEEDS_M_S > -200) & (_SPEEDS_M_S < 550)]
_DIRECTION_STEP_RAD = np.radians(15)

_LEAST_CORRELATION, _BEST_CORRELATION = 0.5, 0.97  # a pair agrees; it can't agree better
_FEWEST_PAIRS = 3  # and one more where the direction is free too
# By chance, the best trial gives N unrelated pairs a mean correlation of up to about a + b / √N,
# with b for each unknown that is searched. Traces that were shuffled in time gave these.
_CHANCE_FLOOR, _CHANCE_PER_UNKNOWN = 0.12, 0.7
_RIVAL_SHARE = 0.5  # of the peak's score, which nothing outside the peak may reach
_LEAST_SIGMA_M_S = 8.0  # the drift changes within an hour
_LARGEST_SCATTER_SHARE = 0.35  # of the speed, or of 100 m/s; the prior is no wider


@dataclass(frozen=True)
class _Pairs:
    """The steps of the lines that show a pattern, and every two lines that lie near each other."""

    line: Ints  # of each step, from 0
    middle: _Singles  # rows of east (m), north (m) and time (s)
    motion: _Singles  # their rates
    rise: _Singles  # of vertical delay, in no unit
    first: Ints
    second: Ints

    def _slopes(self, direction_rad: Floats, speed_m_s: Floats) -> tuple[_Singles, Ints]:
        """Shaped (trial, line, cell of ξ), and each step's cell in each trial."""
        to_xi = np.column_stack([unit_vectors(direction_rad), -speed_m_s]).astype(np.float32)
        xi = to_xi / np.float32(_CELL_M) @ self.middle
        cell = (xi - xi.min(axis=1, keepdims=True)).astype(np.int32) + 1
        shape = len(to_xi), int(self.line[-1]) + 1, int(cell.max()) + 2
        index = (np.arange(shape[0])[:, None] * shape[1] + self.line) * shape[2] + cell
        rise = np.sign(to_xi @ self.motion) * self.rise
        slope = np.bincount(index.ravel(), rise.ravel(), np.prod(shape)).astype(np.float32)
        slope[1:-1] = slope[:-2] + 2 * slope[1:-1] + slope[2:]
        return slope.reshape(shape), cell

    def correlations(self, direction_rad: Floats, speed_m_s: Floats) -> Floats:
        """For each trial and pair, over the ξ that both lines cover."""
        slope, cell = self._slopes(direction_rad, speed_m_s)
        both, starts = [self.first, self.second], np.flatnonzero(changes(self.line))
        low = np.minimum.reduceat(cell, starts, axis=1)[:, both].max(axis=1) - 1
        high = np.maximum.reduceat(cell, starts, axis=1)[:, both].min(axis=1) + 1
        running, trial = np.cumsum(slope * slope, axis=2), np.arange(len(slope))[:, None]
        first_power, second_power = (
            np.maximum(running[trial, line, high] - running[trial, line, low], 0)
            + _FLOOR_SHARE * running[trial, line, -1]
            for line in both
        )
        product = (slope @ slope.transpose(0, 2, 1))[:, self.first, self.second]
        trust = np.clip((high - low) * _CELL_M / _SHORTEST_OVERLAP_M, 0, 1)
        return trust * (1 + _FLOOR_SHARE) * product / np.sqrt(first_power * second_power + 1e-24)


def _levelled(steps: Steps, line: Ints) -> Floats:
    """The rates without each line's trend, which would correlate at any drift."""
    rate_m_s = steps.rate_m_s - (np.bincount(line, steps.rate_m_s) / np.bincount(line))[line]
    place = (steps.end_s - steps.end_s.min()) / _LEVELLING_S
    span = place.astype(np.int64)
    power = np.bincount(span, rate_m_s**2) / np.maximum(np.bincount(span), 1)
    power = np.interp(place, np.arange(len(power)) + 0.5, power)
    return rate_m_s / np.sqrt(power + _FLOOR_SHARE * power.mean() + 1e-24)


def _pairs(steps: Steps, fewest: int) -> _Pairs | None:
    steps = steps.take(steps.elevation_rad >= np.radians(FIT_MASK_DEG))
    irregular_s = np.bincount(steps.satellite, steps.step_s * steps.is_irregular)
    steps = steps.take(irregular_s[steps.satellite] >= _LEAST_IRREGULAR_S)
    _, line = np.unique(steps.satellite, return_inverse=True)
    east_m, north_m = (np.bincount(line, each) / np.bincount(line) for each in steps.place_m.T)
    apart_m = np.hypot(east_m - east_m[:, None], north_m - north_m[:, None])
    first, second = np.nonzero(np.triu(apart_m <= _FARTHEST_M, 1))
    if len(first) < fewest:
        return None
    motion = np.vstack([steps.velocity_m_s.T, np.ones(len(line))])
    middle = np.vstack([steps.place_m.T, steps.end_s - steps.end_s[0]]) - motion * steps.step_s / 2
    rise = _levelled(steps, line) * steps.step_s
    middle, motion, rise = (each.astype(np.float32) for each in (middle, motion, rise))
    return _Pairs(line, middle, motion, rise, first, second)


def _scores(correlation: Floats) -> Floats:
    return -np.log1p(-(np.clip(correlation, 0, _BEST_CORRELATION) ** 2))


def _best_direction_rad(pairs: _Pairs) -> float:
    """A negative speed stands for the opposite direction, so half the compass is enough."""

    def best(directions_rad: Floats, speeds_m_s: Floats) -> tuple[float, float]:
        trials = np.reshape(np.meshgrid(directions_rad, speeds_m_s), (2, -1))
        return tuple(trials[:, _scores(pairs.correlations(*trials)).sum(axis=1).argmax()])

    coarse_rad, coarse_m_s = best(np.arange(0, np.pi, _DIRECTION_STEP_RAD), _SPEEDS_M_S[::2])
    nearest = np.abs(_SPEEDS_M_S - coarse_m_s).argsort()[:7]
    around_rad = coarse_rad + _DIRECTION_STEP_RAD * np.linspace(-0.75, 0.75, 7)
    return best(around_rad, _SPEEDS_M_S[nearest])[0]


def _peak(score: Floats) -> slice | None:
    """The speeds that score near the best. None if they reach an end, or a rival lies apart."""
    (high,) = np.nonzero(score >= _RIVAL_SHARE * score.max())
    is_whole = (
        high[0] > 0 and high[-1] < len(score) - 1 and np.diff(high, prepend=high[0]).max() <= 2
    )
    return slice(high[0] - 1, high[-1] + 2) if is_whole else None


def _top_m_s(speeds_m_s: Floats, score: Floats) -> Floats:
    """For each column of scores, the vertex of the parabola through the best and its neighbours."""
    best, column = np.clip(score.argmax(axis=0), 1, len(score) - 2), np.arange(score.shape[1])
    before, at, after = (score[best + shift, column] for shift in (-1, 0, 1))
    shift = (after - before) / np.maximum(2 * (2 * at - before - after), 1e-12)
    return np.interp(best + np.clip(shift, -1, 1), np.arange(len(score)), speeds_m_s)


def fit_drift(steps: Steps, magnetic_east_rad: float | None) -> Drift | None:
    """Bubbles lie along the magnetic meridian. Without `magnetic_east_rad`, any direction goes."""
    is_free = magnetic_east_rad is None
    fewest = _FEWEST_PAIRS + is_free
    if (pairs := _pairs(steps, fewest)) is None:
        return None
    direction_rad = _best_direction_rad(pairs) if is_free else magnetic_east_rad
    speeds_m_s = _SPEEDS_M_S if is_free else _BUBBLE_SPEEDS_M_S
    correlation = pairs.correlations(np.full(len(speeds_m_s), direction_rad), speeds_m_s)
    scores = _scores(correlation)
    # A pair too close together to show a lag matches at every speed, and tells nothing.
    scores = np.maximum(scores - np.median(scores, axis=0), 0)
    total = scores.sum(axis=1)
    if (peak := _peak(total)) is None:
        return None
    weight = scores[total.argmax()]
    agrees = weight >= _scores(np.array(_LEAST_CORRELATION))
    by_chance = _CHANCE_FLOOR + (1 + is_free) * _CHANCE_PER_UNKNOWN / np.sqrt(len(weight))
    if agrees.sum() < fewest or correlation[total.argmax()].mean() < by_chance:
        return None
    speed_m_s = float(_top_m_s(speeds_m_s[peak], total[peak, None])[0])
    own_m_s = _top_m_s(speeds_m_s[peak], correlation[peak][:, agrees])
    scatter_m_s = np.average((own_m_s - speed_m_s) ** 2, weights=weight[agrees]) ** 0.5
    sigma_m_s = float(np.hypot(scatter_m_s, _LEAST_SIGMA_M_S))
    if scatter_m_s > _LARGEST_SCATTER_SHARE * max(abs(speed_m_s), 100):
        return None
    turn_rad = float(_DIRECTION_STEP_RAD if is_free else BUBBLE_TURN_RAD)
    return measured("satellites", speed_m_s, sigma_m_s, direction_rad, turn_rad)
