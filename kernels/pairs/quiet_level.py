"""The levels at which a common arc's difference rests. Where nothing happens, the truth is zero.

A level is a mode of the calm samples' difference d, over a band of ±30 mm/km. It is the mean of
the samples in that band, with

    σ² = their variance + (nominal gradient · L · S)²,

for S the slant factor and L the baseline. A wall's plateau is calm too, so an arc may hold two.
"""

from dataclasses import dataclass

import numpy as np

from ..constants import Bools, Floats, Ints
from ..series import group_means
from .series import NOISE_TECU, PairSeries, tecu_over

LEAST_QUIET_S = 5 * 60  # a shorter calm is no level at all
LONG_QUIET_S = 60 * 60  # a wall seldom keeps pace with a pierce point for this long
_BAND_MM_KM = 30.0  # either side of the level: over nominal gradients, far under an event
_NOMINAL_MM_KM = 4.0  # the steady vertical gradient that is lost with the offset


@dataclass(frozen=True)
class Level:
    """Per arc. NaN where there is none."""

    offset_tecu: Floats
    sigma_tecu: Floats


@dataclass(frozen=True)
class QuietLevel(Level):
    duration_s: Floats
    quiet: Bools  # per sample


def quiet_band_tecu(baseline_km: float) -> float:
    return max(NOISE_TECU, tecu_over(_BAND_MM_KM, baseline_km))


def _mode_tecu(values_tecu: Floats, spans_s: Ints, band_tecu: float) -> float:
    """The middle of the band in which the values stay longest."""
    if np.ptp(values_tecu) <= band_tecu:
        return float(values_tecu.mean())
    order = np.argsort(values_tecu)
    values_tecu, elapsed_s = values_tecu[order], np.append(0, np.cumsum(spans_s[order]))
    low = np.searchsorted(values_tecu, values_tecu - band_tecu)
    high = np.searchsorted(values_tecu, values_tecu + band_tecu, "right")
    held_s = elapsed_s[high] - elapsed_s[low]
    best_tecu = values_tecu[held_s == held_s.max()]
    return float(best_tecu[np.abs(best_tecu - values_tecu.mean()).argmin()])


def _longest_level(pair: PairSeries, among: Bools, baseline_km: float) -> QuietLevel:
    band_tecu = quiet_band_tecu(baseline_km)
    rows, arcs = np.flatnonzero(among), len(pair.first_rows)
    arc, spans_s, slant = pair.arc[rows], pair.spans_s[rows], pair.slant_factor[rows]
    values_tecu, edges = pair.difference_tecu[rows], np.searchsorted(arc, np.arange(arcs + 1))
    mode_tecu = np.full(arcs, np.nan)
    for each in np.flatnonzero(np.bincount(arc, spans_s, arcs) >= LEAST_QUIET_S):
        own = slice(edges[each], edges[each + 1])
        mode_tecu[each] = _mode_tecu(values_tecu[own], spans_s[own], band_tecu)
    from_mode_tecu = values_tecu - mode_tecu[arc]
    inside = np.abs(from_mode_tecu) <= band_tecu
    shift_tecu = group_means(from_mode_tecu, inside, arc, arcs)
    variance = group_means((from_mode_tecu - shift_tecu[arc]) ** 2, inside, arc, arcs)
    steady_tecu = tecu_over(_NOMINAL_MM_KM, baseline_km) * group_means(slant, inside, arc, arcs)
    quiet = np.zeros_like(among)
    quiet[rows] = inside
    duration_s = np.bincount(arc, spans_s * inside, arcs).astype(np.float64)
    return QuietLevel(mode_tecu + shift_tecu, np.sqrt(variance + steady_tecu**2), duration_s, quiet)


def quiet_levels(pair: PairSeries, baseline_km: float) -> tuple[QuietLevel, QuietLevel]:
    """Each arc's longest level, and the longest of the rest."""
    longest = _longest_level(pair, pair.calm, baseline_km)
    return longest, _longest_level(pair, pair.calm & ~longest.quiet, baseline_km)
