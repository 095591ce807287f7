"""Two opinions on a common arc's offset: that of its quiet part, and that of the code."""

from dataclasses import dataclass
from statistics import median

import numpy as np

from .constants import Bools, Floats, Ints
from .pair_series import NOISE_TECU, PairSeries, tecu_over
from .series import SIGMA_PER_MAD, group_means

LEAST_QUIET_S = 300
_QUIET_BAND_MM_KM = 30.0  # either side of the level
_NOMINAL_MM_KM = 4.0  # the steady vertical gradient that is lost with the offset
_DURATION_POWER = 3  # a level held twice as long is eight times as likely to be the true zero
_LEAST_CODE_SIGMA_TECU = 0.3


@dataclass(frozen=True)
class CodeSeries:
    """Per common sample."""

    difference_tecu: Floats  # of the levelled TECs, with both receivers' biases in it
    sigma_tecu: Floats
    group: Ints  # samples that share one difference of receiver biases


@dataclass(frozen=True)
class Level:
    """Per arc. NaN where there is no opinion."""

    offset_tecu: Floats
    sigma_tecu: Floats


@dataclass(frozen=True)
class QuietLevel(Level):
    duration_s: Floats
    quiet: Bools  # per sample


def _likeliest_level(
    values_tecu: Floats, spans_s: Ints, band_tecu: float, code_tecu: float, code_sigma_tecu: float
) -> float:
    """The level that is held longest. A wall's plateau is flat too, so the code has a say."""
    order = np.argsort(values_tecu)
    values_tecu, elapsed_s = values_tecu[order], np.append(0, np.cumsum(spans_s[order]))
    low = np.searchsorted(values_tecu, values_tecu - band_tecu)
    high = np.searchsorted(values_tecu, values_tecu + band_tecu, "right")
    score = _DURATION_POWER * np.log1p(elapsed_s[high] - elapsed_s[low])
    if np.isfinite(code_tecu):
        score -= 0.5 * ((values_tecu - code_tecu) / np.hypot(code_sigma_tecu, 2 * band_tecu)) ** 2
    best = score.argmax()
    return float(values_tecu[(low[best] + high[best]) // 2])


def quiet_level(pair: PairSeries, baseline_km: float, code: Level | None = None) -> QuietLevel:
    first_rows = pair.first_rows
    spans_s = np.diff(pair.clock_s, prepend=0)
    spans_s[first_rows] = 0
    band_tecu = max(NOISE_TECU, tecu_over(_QUIET_BAND_MM_KM, baseline_km))
    centre_tecu = np.full(len(first_rows), np.nan)
    ends = pair.last_rows + 1
    for arc in np.flatnonzero(np.bincount(pair.arc, spans_s * pair.calm) >= LEAST_QUIET_S):
        rows = first_rows[arc] + np.flatnonzero(pair.calm[first_rows[arc] : ends[arc]])
        hint = (code.offset_tecu[arc], code.sigma_tecu[arc]) if code else (np.nan, np.nan)
        centre_tecu[arc] = _likeliest_level(
            pair.difference_tecu[rows], spans_s[rows], band_tecu, *hint
        )
    from_centre_tecu = pair.difference_tecu - centre_tecu[pair.arc]
    quiet = pair.calm & (np.abs(from_centre_tecu) <= band_tecu)
    # High lines of sight have the least noise, and the least slant gradient to lose.
    weights = quiet * pair.slant_factor**-4

    def mean(values: Floats) -> Floats:
        return group_means(values, weights, pair.arc, len(first_rows))

    shift_tecu = mean(from_centre_tecu)
    variance = mean((from_centre_tecu - shift_tecu[pair.arc]) ** 2)
    steady_tecu = tecu_over(_NOMINAL_MM_KM, baseline_km) * mean(pair.slant_factor)
    duration_s = np.bincount(pair.arc, spans_s * quiet).astype(np.float64)
    return QuietLevel(
        centre_tecu + shift_tecu, np.sqrt(variance + steady_tecu**2), duration_s, quiet
    )


def _receiver_difference(others: list[tuple[float, float]]) -> tuple[float, float]:
    """The median of other arcs' (difference, sigma), and its sigma."""
    if not others:
        return np.nan, np.nan
    differences_tecu, sigmas_tecu = zip(*others, strict=True)
    return median(differences_tecu), 1.25 * median(sigmas_tecu) / len(others) ** 0.5


def code_level(pair: PairSeries, code: CodeSeries, quiet: QuietLevel) -> Level:
    """The offset by the code, once the quiet arcs have shown how the receivers differ.

    No arc vouches for itself, and the sigmas grow until they explain the quiet arcs' scatter.
    """
    group = code.group[pair.first_rows]
    # An arc that changes signals at midnight is judged by the first pair.
    usable = (code.group == group[pair.arc]) & np.isfinite(code.difference_tecu + code.sigma_tecu)
    variance = code.sigma_tecu**2 + _LEAST_CODE_SIGMA_TECU**2
    weights = np.where(usable, 1 / variance, 0)
    apart_tecu = pair.difference_tecu - code.difference_tecu
    offset_tecu = group_means(apart_tecu, weights, pair.arc, len(group))
    sigma_tecu = np.sqrt(group_means(variance, weights, pair.arc, len(group)))

    excess_tecu = offset_tecu - quiet.offset_tecu
    known = np.isfinite(excess_tecu) & (quiet.duration_s >= LEAST_QUIET_S)
    witnesses: dict[int, dict[int, tuple[float, float]]] = {key: {} for key in group.tolist()}
    for arc in np.flatnonzero(known).tolist():
        witnesses[group[arc]][arc] = float(excess_tecu[arc]), float(sigma_tecu[arc])
    receivers_tecu, receivers_sigma_tecu = np.transpose(
        [
            _receiver_difference([seen for other, seen in witnesses[key].items() if other != arc])
            for arc, key in enumerate(group.tolist())
        ]
    )
    sigma_tecu = np.hypot(sigma_tecu, receivers_sigma_tecu)
    misfit = np.abs(excess_tecu - receivers_tecu) / sigma_tecu
    known &= np.isfinite(misfit)
    for key in witnesses:
        # A group too small to show its own scatter takes that of the whole pair.
        own = known & (group == key)
        sample = misfit[own if own.sum() >= 5 else known]
        if len(sample):
            sigma_tecu[group == key] *= max(1, SIGMA_PER_MAD * median(sample.tolist()))
    return Level(offset_tecu - receivers_tecu, sigma_tecu)
