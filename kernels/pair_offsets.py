"""Which offset a common arc gets, if any. Taking out the wrong one would erase a wall."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from .constants import Bools, Floats, Ints
from .pair_levels import (
    LEAST_QUIET_S,
    LONG_QUIET_S,
    CodeSeries,
    Level,
    QuietLevel,
    code_level,
    quiet_band_tecu,
    quiet_level,
)
from .pair_series import NOISE_TECU, PairSeries, tecu_over

_ENOUGH_QUIET_S = 20 * 60
_SHORT_BREAK_S = 5 * 60
_USABLE_CODE_MM_KM = 25.0  # as a sigma
_NOMINAL_LIMIT_MM_KM = 50.0


class Source(IntEnum):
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


def _across_breaks(pair: PairSeries, offset_tecu: Floats) -> tuple[Floats, Floats]:
    """Per arc, the difference just before it and just after it, where a neighbour shows that."""
    first_rows, last_rows = pair.first_rows, pair.last_rows
    close = pair.clock_s[first_rows[1:]] - pair.clock_s[last_rows[:-1]] <= _SHORT_BREAK_S
    before_tecu = np.where(close, (pair.difference_tecu[last_rows] - offset_tecu)[:-1], np.nan)
    after_tecu = np.where(close, (pair.difference_tecu[first_rows] - offset_tecu)[1:], np.nan)
    return np.append(np.nan, before_tecu), np.append(after_tecu, np.nan)


def _half_event_tecu(pair: PairSeries, event_tecu: float) -> Floats:
    """Per sample. Multipath at the low end of a pass must not reach it on a short baseline."""
    return np.maximum(event_tecu / 2, 2 * NOISE_TECU * pair.slant_factor)


def _out_of_step(pair: PairSeries, quiet: QuietLevel, trusted: Bools, limit_tecu: Floats) -> Bools:
    """Arcs whose quiet offset would make the difference jump at a short break.

    At one end, that tells against a briefly quiet arc whose neighbour was quiet for longer. The
    same jump at both ends is the mark of a wall's plateau, however long it lasts.
    """
    before_tecu, after_tecu = _across_breaks(pair, np.where(trusted, quiet.offset_tecu, np.nan))
    start_jump_tecu = before_tecu - (pair.difference_tecu[pair.first_rows] - quiet.offset_tecu)
    end_jump_tecu = after_tecu - (pair.difference_tecu[pair.last_rows] - quiet.offset_tecu)
    at_start = np.abs(start_jump_tecu) > limit_tecu[pair.first_rows]
    at_end = np.abs(end_jump_tecu) > limit_tecu[pair.last_rows]
    outweighed = at_start & (np.roll(quiet.duration_s, 1) > quiet.duration_s)
    outweighed |= at_end & (np.roll(quiet.duration_s, -1) > quiet.duration_s)
    plateau = at_start & at_end & (start_jump_tecu * end_jump_tecu > 0)
    return plateau | (outweighed & (quiet.duration_s < LONG_QUIET_S))


def _choose(
    pair: PairSeries, quiet: QuietLevel, code: Level, baseline_km: float, event_tecu: float
) -> tuple[Ints, Bools]:
    """Per arc, the source, and whether the evidence speaks of a wall that can't be measured."""
    apart_tecu = np.abs(code.offset_tecu - quiet.offset_tecu)
    sigmas = apart_tecu / np.hypot(code.sigma_tecu, quiet.sigma_tecu)
    long = quiet.duration_s >= LONG_QUIET_S
    contradicted = (apart_tecu > event_tecu) & (sigmas > np.where(long, 4, 3))
    doubted = (apart_tecu > event_tecu) & (sigmas > 2) & ~long
    confirmed = apart_tecu + 3 * code.sigma_tecu < event_tecu / 2
    code_usable = code.sigma_tecu < tecu_over(_USABLE_CODE_MM_KM, baseline_km)
    steady = (sigmas > 3) & (apart_tecu > tecu_over(_NOMINAL_LIMIT_MM_KM, baseline_km))

    trusted = quiet.duration_s >= np.where(confirmed, LEAST_QUIET_S, _ENOUGH_QUIET_S)
    trusted &= ~contradicted & ~doubted & ~(code_usable & steady)
    out_of_step = (
        _out_of_step(pair, quiet, trusted, _half_event_tecu(pair, event_tecu)) & ~confirmed
    )
    source = np.select(
        [trusted & ~out_of_step, code_usable & ~contradicted],
        [Source.QUIET, Source.CODE],
        Source.UNRESOLVED,
    )
    return source, contradicted | out_of_step


def _bridged(pair: PairSeries, quiet: Level, trusted: Bools, band_tecu: float) -> Level:
    """Offsets for arcs that hang by doubtful steps between two trusted ones.

    Where those two agree, no slip lies between them, and their offset holds throughout.
    """
    chain, index = pair.chain[pair.first_rows], np.arange(len(trusted))
    before = np.maximum.accumulate(np.where(trusted, index, 0))
    after = np.minimum.accumulate(np.where(trusted, index, index[-1])[::-1])[::-1]
    apart_tecu = quiet.offset_tecu[after] - quiet.offset_tecu[before]
    closes = trusted[before] & trusted[after] & (chain[before] == chain[after])
    closes &= np.abs(apart_tecu) < band_tecu
    sigma_tecu = np.maximum(quiet.sigma_tecu[before], quiet.sigma_tecu[after])
    return Level(
        np.where(closes, quiet.offset_tecu[before] + apart_tecu / 2, np.nan),
        np.hypot(sigma_tecu, apart_tecu / 2),
    )


def _shows_a_wall(pair: PairSeries, offset_tecu: Floats, code: Level, event_tecu: float) -> Bools:
    """Per sample, the signs of a wall that need no offset of the arc's own."""
    first_rows = pair.first_rows
    highest_tecu = np.maximum.reduceat(pair.difference_tecu, first_rows)
    swing_tecu = highest_tecu - np.minimum.reduceat(pair.difference_tecu, first_rows)
    limit_tecu = _half_event_tecu(pair, event_tecu)
    before_tecu, after_tecu = _across_breaks(pair, offset_tecu)
    from_start_tecu = (before_tecu - pair.difference_tecu[first_rows])[pair.arc]
    from_end_tecu = (after_tecu - pair.difference_tecu[pair.last_rows])[pair.arc]
    carried_tecu = np.fmax(
        np.abs(pair.difference_tecu + from_start_tecu), np.abs(pair.difference_tecu + from_end_tecu)
    )
    by_neighbours = carried_tecu > limit_tecu
    by_code_tecu = np.abs(pair.difference_tecu - code.offset_tecu[pair.arc])
    by_code = by_code_tecu > np.maximum(event_tecu, 3 * code.sigma_tecu)[pair.arc]
    return pair.fast | (swing_tecu[pair.arc] > 2 * limit_tecu) | by_neighbours | by_code


def resolve_offsets(
    pair: PairSeries, code_series: CodeSeries, baseline_km: float, event_mm_km: float
) -> PairOffsets:
    quiet = quiet_level(pair, baseline_km)
    code = code_level(pair, code_series, quiet)
    other_levels_s = np.bincount(pair.arc, pair.spans_s * (pair.calm & ~quiet.quiet))
    if other_levels_s.max() >= LEAST_QUIET_S:
        quiet = quiet_level(pair, baseline_km, code)
    event_tecu = max(tecu_over(event_mm_km, baseline_km), 2 * NOISE_TECU)
    source, disputed = _choose(pair, quiet, code, baseline_km, event_tecu)
    trusted = source == Source.QUIET
    bridged = _bridged(pair, quiet, trusted, quiet_band_tecu(baseline_km))
    source[np.isfinite(bridged.offset_tecu)] = Source.QUIET
    sources = [source == Source.QUIET, source == Source.CODE]
    offset_tecu = np.select(sources, [bridged.offset_tecu, code.offset_tecu], np.nan)
    sigma_tecu = np.select(sources, [bridged.sigma_tecu, code.sigma_tecu], np.nan)
    wall = disputed[pair.arc] | _shows_a_wall(pair, offset_tecu, code, event_tecu)
    return PairOffsets(
        pair.difference_tecu - offset_tecu[pair.arc],
        sigma_tecu[pair.arc],
        source[pair.arc],
        suspect=wall & (source == Source.UNRESOLVED)[pair.arc],
        quiet=quiet.quiet & trusted[pair.arc],
    )
