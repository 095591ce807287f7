"""The probability of each common arc's offset c, given all that its pass shows.

The true difference is g(t) = d(t) − c. The arcs of a pass form a Markov chain,

    p(c₁ … cₙ) ∝ Π_k  T(c_k | c_k−1) · Q_k(c_k) · C_k(c_k),

whose marginals the forward-backward algorithm gives on a grid. Its factors are:

    quiet        Q = 1 + Σ (time at a level / 4 min)³ exp(−(c − q)² / 2σ²), over the arc's levels q
    code         C = Student's t about the code's offset, and a share of blunders
    continuity   T = (1 − ε) t(change of g over the break) + ε Cauchy(g after the break)

ε is the chance that g starts anew, and is 1 at the start of a pass. The scale of t is how fast g
changes beside the break. Over a doubtful step, the offset most likely stays as it is.
"""

from dataclasses import dataclass

import numpy as np

from ..constants import Floats, Ints
from ..series import changes, diff, fill_nan
from .code_level import CodeLevel
from .quiet_level import QuietLevel, quiet_band_tecu
from .series import LONGEST_BREAK_S, NOISE_TECU, PairSeries, tecu_over

_CELL_MM_KM, _CELLS = 8.0, 256
_LEAST_SIGMA_CELLS = 0.55  # a narrower peak could fall between two cells
_EVEN_ODDS_S = 240  # a calm this short is as likely to be a wall's plateau as zero
_DURATION_POWER = 3  # a level held twice as long is eight times as likely to be zero
_CALM_MM_KM, _DISTURBED_MM_KM = 2.0, 20.0  # the scale of vertical gradients, without and with walls
_BLUNDER_SHARE, _BLUNDER_SIGMAS = 0.003, 10  # of code levels, and their scale
_ANEW_AT_SLIP, _ANEW_AT_GAP = 0.1, 0.8  # ε; a wall's edge often makes the gap that hides it
_SLIPPED_SHARE = 0.1  # of doubtful steps
_NEAR_STEPS = 3  # on either side of a break


@dataclass(frozen=True)
class Posterior:
    """Shaped (arc, cell)."""

    offset_tecu: Floats
    probability: Floats

    def quantiles_tecu(self, *shares: float) -> list[Floats]:
        total, arcs = self.probability.cumsum(axis=1), np.arange(len(self.probability))
        return [self.offset_tecu[arcs, (total < share).sum(axis=1)] for share in shares]


def tecu_per_mm_km(baseline_km: float) -> float:
    """On a very short baseline, the phases' noise stands for 100 mm/km and sets every scale."""
    return max(tecu_over(1, baseline_km), NOISE_TECU / 100)


def _normal(sigmas: Floats) -> Floats:
    return np.exp(-0.5 * np.minimum(sigmas * sigmas, 200)) / np.sqrt(2 * np.pi)


def _student(sigmas: Floats) -> Floats:
    """With five degrees of freedom."""
    base = 1 + sigmas * sigmas / 5
    return 0.38 / (base * base * base)


def _cauchy(scales: Floats) -> Floats:
    return 1 / (np.pi * (1 + scales * scales))


def _grid_tecu(
    pair: PairSeries, levels: tuple[QuietLevel, ...], code: CodeLevel, cell_tecu: float
) -> Floats:
    """Centred between the arc's levels, else on a code that is of any use, else on g = 0."""
    longest_tecu, other_tecu = (level.offset_tecu for level in levels)
    useful = code.sigma_tecu < cell_tecu * _CELLS / 20
    centre_tecu = fill_nan(
        (longest_tecu + fill_nan(other_tecu, longest_tecu)) / 2,
        np.where(useful, code.offset_tecu, pair.first_tecu),
    )
    return centre_tecu[:, None] + (np.arange(_CELLS) - _CELLS // 2) * cell_tecu


def _likelihood(
    grid_tecu: Floats, levels: tuple[QuietLevel, ...], code: CodeLevel, least_tecu: float
) -> Floats:
    """Q · C."""

    def misfit(offset_tecu: Floats, sigma_tecu: Floats) -> tuple[Ints, Floats]:
        arcs = np.flatnonzero(np.isfinite(offset_tecu))
        error_tecu = grid_tecu[arcs] - offset_tecu[arcs, None]
        return arcs, error_tecu / np.maximum(sigma_tecu[arcs, None], least_tecu)

    likelihood = np.ones_like(grid_tecu)
    for level in levels:
        arcs, sigmas = misfit(level.offset_tecu, level.sigma_tecu)
        odds = (level.duration_s[arcs, None] / _EVEN_ODDS_S) ** _DURATION_POWER
        likelihood[arcs] += odds * np.sqrt(2 * np.pi) * _normal(sigmas)
    arcs, sigmas = misfit(code.offset_tecu, code.full_sigma_tecu)
    blunders = _BLUNDER_SHARE * _cauchy(sigmas / _BLUNDER_SIGMAS) / _BLUNDER_SIGMAS
    likelihood[arcs] *= _student(sigmas) + blunders
    return likelihood


def _prior(pair: PairSeries, grid_tecu: Floats, level: QuietLevel, baseline_km: float) -> Floats:
    """For an arc that starts anew. If it starts at its level, that is less noisy than a sample."""
    at_level = np.abs(pair.first_tecu - level.offset_tecu) < 2 * quiet_band_tecu(baseline_km)
    start_tecu = np.where(at_level, level.offset_tecu, pair.first_tecu)
    scale_tecu = np.where(pair.disturbed, _DISTURBED_MM_KM, _CALM_MM_KM)
    scale_tecu *= pair.slant_factor[pair.first_rows] * tecu_per_mm_km(baseline_km)
    density = _cauchy((grid_tecu - start_tecu[:, None]) / scale_tecu[:, None])
    return density / density.sum(axis=1, keepdims=True)


def _rate_tecu_s(pair: PairSeries) -> Floats:
    """Per arc, the RMS rate of the difference around its start. NaN if no step there is whole."""
    spans_s = np.where(changes(pair.chain), 0, diff(pair.clock_s))
    first = pair.first_rows[:, None]
    rows = np.clip(first + np.arange(-_NEAR_STEPS, _NEAR_STEPS + 1), 0, len(spans_s) - 1)
    near = np.abs(pair.clock_s[rows] - pair.clock_s[first]) <= 2 * LONGEST_BREAK_S
    known = near & (spans_s[rows] > 0)
    rates = known * diff(pair.difference_tecu)[rows] / np.maximum(spans_s[rows], 1)
    return np.sqrt((rates**2).sum(axis=1) / np.where(known.any(axis=1), known.sum(axis=1), np.nan))


def _transitions(
    pair: PairSeries, grid_tecu: Floats, cell_tecu: float
) -> tuple[Floats, dict[int, Floats]]:
    """Each arc's ε, and for those tied to the arc before, the rest of T by the shift in cells."""
    sigma_tecu = np.maximum(_rate_tecu_s(pair) * pair.breaks_s, cell_tecu)
    untied = np.isnan(sigma_tecu) | (pair.breaks_s > LONGEST_BREAK_S)
    anew = np.select([untied, pair.after_gap], [1.0, _ANEW_AT_GAP], _ANEW_AT_SLIP)
    whole = ~changes(pair.chain[pair.first_rows]) * (1 - _SLIPPED_SHARE)
    tied = np.flatnonzero(~untied)
    shift = diff(grid_tecu[:, 0])[tied, None] / cell_tecu + np.arange(1 - _CELLS, _CELLS)
    jump = (pair.first_tecu - np.roll(pair.last_tecu, 1))[tied, None] / cell_tecu
    sigma = sigma_tecu[tied, None] / cell_tecu
    kernels = ((1 - whole) * (1 - anew))[tied, None] * _student((shift - jump) / sigma) / sigma
    held = whole[tied] > 0
    unshifted = _normal(shift[held] / _LEAST_SIGMA_CELLS) / _LEAST_SIGMA_CELLS
    kernels[held] += (1 - _SLIPPED_SHARE) * unshifted
    anew[tied] *= 1 - whole[tied]
    return anew, dict(zip(tied.tolist(), kernels, strict=True))


def offset_posterior(
    pair: PairSeries, levels: tuple[QuietLevel, QuietLevel], code: CodeLevel, baseline_km: float
) -> Posterior:
    cell_tecu = _CELL_MM_KM * tecu_per_mm_km(baseline_km)
    grid_tecu = _grid_tecu(pair, levels, code, cell_tecu)
    prior = _prior(pair, grid_tecu, levels[0], baseline_km)
    likelihood = _likelihood(grid_tecu, levels, code, _LEAST_SIGMA_CELLS * cell_tecu)
    anew, kernels = _transitions(pair, grid_tecu, cell_tecu)
    forward, backward = prior * likelihood, np.ones_like(prior)
    for arc, kernel in kernels.items():
        carried = np.convolve(kernel, forward[arc - 1], "valid") / forward[arc - 1].sum()
        forward[arc] = (carried + anew[arc] * prior[arc]) * likelihood[arc]
    for arc, kernel in reversed(kernels.items()):
        later = backward[arc] * likelihood[arc]
        carried = np.convolve(kernel[::-1], later, "valid") + anew[arc] * (prior[arc] @ later)
        backward[arc - 1] = carried / carried.sum()
    joint = forward * backward
    return Posterior(grid_tecu, joint / joint.sum(axis=1, keepdims=True))
