"""Each common arc's offset from its posterior, or a limit to its gradient where it has none.

An offset is unresolved if its posterior is wide or has a second peak. The posterior can't see a
wall whose edges lie inside breaks, since the plateau is calm and joins its neighbours. Only the
code sees that, so the estimate is then held against the code's own, as in solution separation.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ..constants import Bools, Floats, Ints
from ..series import changes, group_means
from .code_level import CodeLevel, CodeSeries, code_level
from .posterior import Posterior, offset_posterior, tecu_per_mm_km
from .quiet_level import LONG_QUIET_S, Level, QuietLevel, quiet_band_tecu, quiet_levels
from .series import NOISE_TECU, PairSeries, tecu_over, too_rough

_PEAK_MM_KM = 100.0  # either side of the median: half of the default event
_WIDEST_SIGMA_MM_KM = 20.0
_OTHER_PEAKS_SHARE = 0.01
_LISTED_SHARE, _LIMIT_SHARE = 0.02, 0.005  # the chance of an event, and of exceeding the limit
_WIDEST_LIMITS_MM_KM = 1000.0  # half the grid; a wider posterior may go on beyond it
_PASS_GAP_S = 15 * 60  # a longer break is taken as the end of a pass
_LARGEST_BIAS_TECU = 10.0  # 3.5 ns: by so much, two receivers may differ on one satellite
# By so many sigmas the code must differ. Beside a break it takes few, and more with each 75 minutes
# of quiet, since a wall seldom keeps pace with a pierce point for long.
_LEAST_SEPARATION, _MOST_SEPARATION, _QUIET_S_PER_SIGMA = 1.5, 4.0, 75 * 60


class OffsetSource(IntEnum):
    QUIET = 0
    CODE = 1
    CONTINUITY = 2
    UNRESOLVED = 3


@dataclass(frozen=True)
class PairOffsets:
    """Per common sample."""

    difference_tecu: Floats  # NaN where unresolved, like the sigma
    sigma_tecu: Floats
    source: Ints
    suspect: Bools  # unresolved, and perhaps in an event
    limit_tecu: Floats  # to the size of a suspect difference; NaN if there is none
    quiet: Bools


def _main_peak(posterior: Posterior, median_tecu: Floats, unit_tecu: float) -> tuple[Level, Bools]:
    """Its mean and sigma, and whether it is narrow and alone."""
    error_tecu = posterior.offset_tecu - median_tecu[:, None]
    weights = posterior.probability * (np.abs(error_tecu) < _PEAK_MM_KM * unit_tecu)
    share = weights.sum(axis=1)
    shift_tecu = (weights * error_tecu).sum(axis=1) / share
    variance = (weights * (error_tecu - shift_tecu[:, None]) ** 2).sum(axis=1) / share
    sure = (share > 1 - _OTHER_PEAKS_SHARE) & (variance < (_WIDEST_SIGMA_MM_KM * unit_tecu) ** 2)
    return Level(median_tecu + shift_tecu, np.sqrt(variance)), sure


def _steady_gradient(pair: PairSeries, estimate: Level, code: CodeLevel, unit_tecu: float) -> Bools:
    """Arcs in which the code measures a lasting gradient, which the posterior takes for quiet.

    That makes the difference grow in proportion to the slant factor, whereas a bias leaves it flat.
    """

    def mean(values: Floats) -> Floats:
        return group_means(values, pair.calm, pair.arc, len(pair.first_rows))

    apart_tecu = np.abs(code.offset_tecu - estimate.offset_tecu)
    large = apart_tecu > np.maximum(_LARGEST_BIAS_TECU, _MOST_SEPARATION * code.full_sigma_tecu)
    large &= code.full_sigma_tecu < _WIDEST_SIGMA_MM_KM * unit_tecu
    if not large.any():
        return large
    by_code_tecu, slant = pair.difference_tecu - code.offset_tecu[pair.arc], pair.slant_factor
    square = mean(by_code_tecu**2)
    as_gradient = square - mean(by_code_tecu * slant) ** 2 / mean(slant**2)
    as_bias = square - mean(by_code_tecu) ** 2
    return large & (as_gradient < 2 * as_bias)


def _code_check(
    pair: PairSeries, estimate: Level, code: CodeLevel, quiet_s: Floats, event_tecu: float
) -> tuple[Bools, Bools]:
    """Per arc: whether the code disputes the estimate, and whether a wall could hide from both."""

    def at_ends(at_start: Bools) -> Ints:
        return at_start.astype(int) + np.append(at_start[1:], False)

    in_pass = pair.breaks_s <= _PASS_GAP_S
    slipped = in_pass & changes(pair.chain[pair.first_rows])
    # Where TEC is fast, the continuity over a slip already allows for an edge.
    exposed = (at_ends(in_pass & pair.after_gap) > 0) | ((at_ends(slipped) > 0) & ~pair.disturbed)
    needed = np.minimum(_LEAST_SEPARATION + quiet_s / _QUIET_S_PER_SIGMA, _MOST_SEPARATION)
    needed_tecu = np.where(exposed, needed, _MOST_SEPARATION) * np.hypot(
        code.sigma_tecu, estimate.sigma_tecu
    )
    apart_tecu = np.abs(code.offset_tecu - estimate.offset_tecu)
    disputed = apart_tecu > np.maximum(event_tecu, needed_tecu)
    cleared = (apart_tecu + 2 * code.sigma_tecu < event_tecu) | (quiet_s >= LONG_QUIET_S)
    return disputed | (code.overruled & exposed), exposed & (at_ends(in_pass) == 2) & ~cleared


def _sources(
    pair: PairSeries, estimate: Level, levels: tuple[QuietLevel, ...], code: Level, band_tecu: float
) -> tuple[Ints, Bools]:
    """Per arc, what its estimate mainly rests on, and the samples of the quiet level, if that."""
    quiet = np.zeros(len(pair.arc), bool)
    for level in levels:
        taken = np.abs(level.offset_tecu - estimate.offset_tecu) < band_tecu / 2
        quiet |= level.quiet & taken[pair.arc]
    by_code = code.sigma_tecu < 2 * estimate.sigma_tecu
    by_quiet = np.logical_or.reduceat(quiet, pair.first_rows)
    sources = [OffsetSource.QUIET, OffsetSource.CODE]
    return np.select([by_quiet, by_code], sources, OffsetSource.CONTINUITY), quiet


def _largest_tecu(pair: PairSeries, low_tecu: Floats, high_tecu: Floats) -> Floats:
    """Per sample, the largest size of the difference for an offset between these."""
    return np.maximum(
        pair.difference_tecu - low_tecu[pair.arc], high_tecu[pair.arc] - pair.difference_tecu
    )


def resolve_offsets(
    pair: PairSeries, code_series: CodeSeries, baseline_km: float, event_mm_km: float
) -> PairOffsets:
    unit_tecu, arc = tecu_per_mm_km(baseline_km), pair.arc
    event_tecu = max(tecu_over(event_mm_km, baseline_km), 2 * NOISE_TECU)
    levels = quiet_levels(pair, baseline_km)
    code = code_level(pair, code_series, levels[0])
    posterior = offset_posterior(pair, levels, code, baseline_km)
    lowest, low, median, high, highest = posterior.quantiles_tecu(
        _LIMIT_SHARE, _LISTED_SHARE, 0.5, 1 - _LISTED_SHARE, 1 - _LIMIT_SHARE
    )
    estimate, sure = _main_peak(posterior, median, unit_tecu)
    disputed, may_hide = _code_check(pair, estimate, code, levels[0].duration_s, event_tecu)
    steady = sure & _steady_gradient(pair, estimate, code, unit_tecu)
    estimate.offset_tecu[steady] = code.offset_tecu[steady]
    estimate.sigma_tecu[steady] = code.full_sigma_tecu[steady]
    source, quiet = _sources(pair, estimate, levels, code, quiet_band_tecu(baseline_km))

    unknown = ~sure | disputed | may_hide
    eventful = np.maximum.reduceat(_largest_tecu(pair, low, high), pair.first_rows) > event_tecu
    unlimited = disputed | may_hide | (highest - lowest > _WIDEST_LIMITS_MM_KM * unit_tecu)
    limit_tecu = _largest_tecu(pair, lowest, highest) + pair.interpolation_tecu
    difference_tecu = pair.difference_tecu - estimate.offset_tecu[arc]
    rough = too_rough(pair.interpolation_tecu, difference_tecu, baseline_km)
    suspect = (disputed | (unknown & eventful))[arc]
    suspect |= rough & (np.abs(difference_tecu) + pair.interpolation_tecu > event_tecu)
    unresolved = unknown[arc] | rough
    scatter_tecu = np.where(source == OffsetSource.QUIET, levels[0].sigma_tecu, 0)
    sigma_tecu = np.maximum(estimate.sigma_tecu, scatter_tecu)
    return PairOffsets(
        np.where(unresolved, np.nan, difference_tecu),
        np.where(unresolved, np.nan, sigma_tecu[arc]),
        np.where(unresolved, OffsetSource.UNRESOLVED, source[arc]),
        suspect,
        np.where(suspect & ~unlimited[arc], limit_tecu, np.nan),
        quiet & ~unresolved,
    )
