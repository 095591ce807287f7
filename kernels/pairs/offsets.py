"""Which offset a common arc gets, if any. Taking out the wrong one would erase a wall.

Three witnesses speak. The quiet level is precise, but takes a wall's plateau for zero. The code
level sees a plateau, but is noisy. The neighbouring arcs show whether an offset makes a jump.
The quiet level is used unless the others object, then the code's if it is precise enough.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ..constants import Bools, Floats, Ints
from .breaks import across_breaks, bridged, code_jumps, enclosed, out_of_step, seconded, sky_jumps
from .code_level import CodeLevel, CodeSeries, code_level
from .quiet_level import (
    LEAST_QUIET_S,
    LONG_QUIET_S,
    Level,
    QuietLevel,
    quiet_band_tecu,
    quiet_level,
)
from .series import NOISE_TECU, PairSeries, tecu_over, too_rough

_ENOUGH_QUIET_S = 20 * 60  # longer than most walls take to pass
_USABLE_CODE_MM_KM = 25.0  # as a sigma: an eighth of the default event
_NOMINAL_LIMIT_MM_KM = 50.0  # a steady slant gradient over this is no quiet ionosphere
# How far the code must be from a quiet level to doubt it, and to refute it. Level errors have
# heavy tails, so an hour of quiet takes more.
_DOUBT_SIGMAS, _REFUTE_SIGMAS, _REFUTE_LONG_SIGMAS = 2, 3, 4
_SATELLITE_BIAS_TECU = 10.0  # 3.5 ns: by so much, two receivers may differ on one satellite
_TELLING_SLANT_SPREAD = 0.1  # of the slant factor over its mean: an hour of a rising satellite


class OffsetSource(IntEnum):
    QUIET = 0
    CODE = 1
    UNRESOLVED = 2


@dataclass(frozen=True)
class PairOffsets:
    """Per common sample. NaN where unresolved."""

    difference_tecu: Floats
    sigma_tecu: Floats
    source: Ints
    suspect: Bools
    quiet: Bools


@dataclass(frozen=True)
class _CodeOpinion:
    """Per arc, what the code says of the quiet level."""

    usable: Bools  # precise enough to give the offset itself
    confirms: Bools  # it rules out half an event
    rules_out_event: Bools
    objects: Bools  # the quiet level is not to be used
    contradicts: Bools  # it sees an event there


def _may_be_a_bias(quiet: QuietLevel, code: Level) -> Bools:
    """Whether a lasting difference by the code is small enough for one, or flat as only one is."""
    steady_tecu = quiet.offset_tecu - code.offset_tecu
    small = (np.abs(steady_tecu) < _SATELLITE_BIAS_TECU) & (quiet.duration_s >= _ENOUGH_QUIET_S)
    flat = quiet.by_slope_tecu * steady_tecu < steady_tecu**2 / 2
    # The slope's error falls with the root of the time, so a longer arc needs less spread.
    hours = quiet.duration_s / LONG_QUIET_S
    telling = (quiet.slant_spread * np.sqrt(hours) > _TELLING_SLANT_SPREAD) & (hours >= 1)
    return small | (flat & telling)


def _code_opinion(
    pair: PairSeries, quiet: QuietLevel, code: CodeLevel, baseline_km: float, event_tecu: float
) -> _CodeOpinion:
    apart_tecu = np.abs(code.offset_tecu - quiet.offset_tecu)
    sigmas = apart_tecu / np.hypot(code.sigma_tecu, quiet.sigma_tecu)
    long, sees_event = quiet.duration_s >= LONG_QUIET_S, apart_tecu > event_tecu
    contradicts = sees_event & (sigmas > np.where(long, _REFUTE_LONG_SIGMAS, _REFUTE_SIGMAS))
    doubts = sees_event & (sigmas > _DOUBT_SIGMAS) & ~long
    usable = code.gradient_sigma_tecu < tecu_over(_USABLE_CODE_MM_KM, baseline_km)
    steady = (sigmas > _REFUTE_SIGMAS) & (apart_tecu > tecu_over(_NOMINAL_LIMIT_MM_KM, baseline_km))
    steady |= ~long & (apart_tecu > _DOUBT_SIGMAS * code.sigma_tecu)
    confirms = apart_tecu + _REFUTE_SIGMAS * code.sigma_tecu < event_tecu / 2
    contradicts |= code_jumps(pair, quiet, code, event_tecu) & ~confirms
    contradicts |= sky_jumps(pair, quiet, code.overruled)
    return _CodeOpinion(
        usable,
        confirms,
        rules_out_event=apart_tecu + _DOUBT_SIGMAS * code.sigma_tecu < event_tecu,
        objects=contradicts | doubts | (usable & steady & ~_may_be_a_bias(quiet, code)),
        contradicts=contradicts,
    )


def _half_event_tecu(pair: PairSeries, event_tecu: float) -> Floats:
    """Per sample. Multipath at the low end of a pass must not reach it on a short baseline."""
    return np.maximum(event_tecu / 2, 2 * NOISE_TECU * pair.slant_factor)


def _choose(
    pair: PairSeries, quiet: QuietLevel, code: _CodeOpinion, band_tecu: float, event_tecu: float
) -> tuple[Ints, Bools]:
    """Per arc, the source, and whether the evidence speaks of a wall that can't be measured."""
    may_hide = enclosed(pair) & ~code.rules_out_event
    needed_s = np.select([code.confirms, may_hide], [LEAST_QUIET_S, LONG_QUIET_S], _ENOUGH_QUIET_S)
    trusted = (quiet.duration_s >= needed_s) & ~code.objects
    jumps = out_of_step(pair, quiet, trusted, _half_event_tecu(pair, event_tecu)) & ~code.confirms
    trusted = seconded(pair, quiet, trusted & ~jumps, band_tecu)
    source = np.select(
        [trusted & ~code.objects, code.usable & ~code.contradicts],
        [OffsetSource.QUIET, OffsetSource.CODE],
        OffsetSource.UNRESOLVED,
    )
    return source, code.contradicts | jumps


def _shows_a_wall(pair: PairSeries, offset_tecu: Floats, code: Level, event_tecu: float) -> Bools:
    """Per sample, the signs of a wall that need no offset of the arc's own."""
    difference_tecu, half_event_tecu = pair.difference_tecu, _half_event_tecu(pair, event_tecu)
    highest_tecu = np.maximum.reduceat(difference_tecu, pair.first_rows)
    swing_tecu = highest_tecu - np.minimum.reduceat(difference_tecu, pair.first_rows)
    by_swing = swing_tecu[pair.arc] > 2 * half_event_tecu

    before_tecu, after_tecu = across_breaks(pair, offset_tecu)
    from_start_tecu = difference_tecu + (before_tecu - pair.first_tecu)[pair.arc]
    from_end_tecu = difference_tecu + (after_tecu - pair.last_tecu)[pair.arc]
    by_neighbours = np.fmax(np.abs(from_start_tecu), np.abs(from_end_tecu)) > half_event_tecu

    by_code_tecu = np.abs(difference_tecu - code.offset_tecu[pair.arc])
    by_code = by_code_tecu > np.maximum(event_tecu, _REFUTE_SIGMAS * code.sigma_tecu)[pair.arc]
    return pair.fast | by_swing | by_neighbours | by_code


def _levels(
    pair: PairSeries, series: CodeSeries, baseline_km: float
) -> tuple[QuietLevel, CodeLevel]:
    """The code needs the quiet levels, and then helps an arc that holds two to choose."""
    quiet = quiet_level(pair, baseline_km)
    code = code_level(pair, series, quiet)
    other_levels_s = np.bincount(pair.arc, pair.spans_s * (pair.calm & ~quiet.quiet))
    if other_levels_s.max() >= LEAST_QUIET_S:
        quiet = quiet_level(pair, baseline_km, code)
    return quiet, code


def resolve_offsets(
    pair: PairSeries, code_series: CodeSeries, baseline_km: float, event_mm_km: float
) -> PairOffsets:
    quiet, code = _levels(pair, code_series, baseline_km)
    band_tecu = quiet_band_tecu(baseline_km)
    event_tecu = max(tecu_over(event_mm_km, baseline_km), 2 * NOISE_TECU)
    opinion = _code_opinion(pair, quiet, code, baseline_km, event_tecu)
    source, disputed = _choose(pair, quiet, opinion, band_tecu, event_tecu)
    trusted = source == OffsetSource.QUIET
    by_quiet = bridged(pair, quiet, trusted, band_tecu)
    source[np.isfinite(by_quiet.offset_tecu)] = OffsetSource.QUIET
    sources = [source == OffsetSource.QUIET, source == OffsetSource.CODE]
    offset_tecu = np.select(sources, [by_quiet.offset_tecu, code.offset_tecu], np.nan)
    sigma_tecu = np.select(sources, [by_quiet.sigma_tecu, code.gradient_sigma_tecu], np.nan)
    wall = disputed[pair.arc] | _shows_a_wall(pair, offset_tecu, code, event_tecu)
    difference_tecu = pair.difference_tecu - offset_tecu[pair.arc]
    unresolved = (source == OffsetSource.UNRESOLVED)[pair.arc]
    rough = too_rough(pair.interpolation_tecu, difference_tecu, baseline_km)
    may_be_event = np.abs(difference_tecu) + pair.interpolation_tecu > event_tecu
    return PairOffsets(
        np.where(rough, np.nan, difference_tecu),
        np.where(rough, np.nan, sigma_tecu[pair.arc]),
        np.where(rough, OffsetSource.UNRESOLVED, source[pair.arc]),
        suspect=(wall & unresolved) | (rough & may_be_event),
        quiet=quiet.quiet & trusted[pair.arc] & ~rough,
    )
