"""One system's judged samples, through repairs and levelling, to TEC on the grid of steps.

An arc is a run of samples joined by clean or repaired links. It has one unknown level.
"""

from dataclasses import dataclass

import numpy as np

from ..constants import DELAY_M_HZ2_PER_TECU, LIGHT_SPEED_M_S, Bools, Floats, Ints
from ..samples import Samples
from ..series import Columns, changes, diff, fill_nan, group_means, run_bounds
from ..signals import tecu_per_m
from ..slips.judge import Evidence, Judged
from ..slips.links import Links
from ..slips.statistics import phase_tecu
from ..slips.verdicts import DOUBTFUL, REPAIRED
from .code_checks import CheckedCode, RangeResiduals, check_code
from .level_fit import CODE, SKY
from .levelling import level_arcs

# What TEC may have done over a break between two arcs.
_STEEPEST_STEP_TECU = 20.0  # a larger step of phase TEC is taken to be a slip, not a trend
_LEAST_CHANGE_TECU = 1.0  # however smooth it was on either side
_CHANGE_GROWS_FROM_S = 30  # over a longer break, in proportion to its length
_ROUGHNESS_SIGMAS = 3  # phase breaks where TEC is at its roughest
_UNSEEN_SLIP_TECU = 0.7  # about a slip of (1, 1), which can hide in the jump
_ODDS_RANKS = 400  # tenths of log10 odds on either side of even, for ranking links


@dataclass(frozen=True)
class Tracks(Columns):
    """The samples on the grid. A step that ends at a row starts at the row before."""

    sample: Ints  # its row in the samples
    arc: Ints
    levelled_tecu: Floats  # with an arbitrary level in an arc without code, until `level_fit`
    level_sigma_tecu: Floats  # NaN there
    level_source: Ints
    code_overruled: Bools
    # The links of `level_fit` and their variances, summed from arc to arc, so that the links
    # between the remaining arcs are differences when some are left out.
    links_tecu: Floats
    links_tecu2: Floats
    pass_number: Ints  # no link joins two passes
    roughness_tecu: Floats  # the scatter of the steps nearby
    code_carrier_tecu: Floats
    code_is_faulty: Bools
    largest_code_error_tecu: Floats  # that the range allows in the arc's level
    step_s: Ints  # 0 where no step ends
    step_tecu: Floats  # repaired if the step is counted, else raw
    verdict: Ints
    lost_lock: Bools

    @property
    def on_own_code(self) -> Bools:
        """The rows that say something of the code's bias."""
        return self.level_source == CODE


@dataclass(frozen=True)
class _Arcs:
    """Per sample."""

    starts: Bools
    number: Ints
    raw_tecu: Floats  # phase TEC
    repaired_tecu: Floats  # less the slips that were repaired since the arc's start
    first_repair_m: Floats  # those slips on the first phase


def _repaired_arcs(samples: Samples, judged: Judged) -> _Arcs:
    verdicts = judged.verdicts
    starts = ~judged.links.linked | (verdicts.verdict >= DOUBTFUL)
    arc_first = run_bounds(starts)[0]

    def repairs_m(cycles: Floats, carrier_hz: Floats) -> Floats:
        total = np.cumsum(np.where(verdicts.verdict == REPAIRED, cycles, 0))
        return (total - total[arc_first]) * LIGHT_SPEED_M_S / carrier_hz

    first_m = repairs_m(verdicts.first_cycles, samples.f1_hz)
    second_m = repairs_m(verdicts.second_cycles, samples.f2_hz)
    raw_tecu = phase_tecu(samples)
    repaired_tecu = raw_tecu - tecu_per_m(samples.f1_hz, samples.f2_hz) * (first_m - second_m)
    return _Arcs(starts, np.cumsum(starts) - 1, raw_tecu, repaired_tecu, first_m)


def _level_gaps(judged: Judged, arcs: _Arcs, epoch_s: Ints) -> tuple[Floats, Floats]:
    """By how much each arc's level should exceed the one before, and the sigma of that.

    Either the phase ran on over a rejected link, give or take its jump, or TEC stayed where it
    was, give or take its roughness and its trend. The surer of the two accounts is taken.
    """
    starts = arcs.starts
    tec, step_tecu = judged.tec.take(starts), diff(arcs.raw_tecu)[starts]
    trend_tecu = np.minimum(np.abs(fill_nan(step_tecu - tec.jump, 0)), _STEEPEST_STEP_TECU)
    stayed_sigma = np.hypot(_LEAST_CHANGE_TECU + trend_tecu, _ROUGHNESS_SIGMAS * tec.sigma)
    stayed_sigma *= np.maximum(diff(epoch_s)[starts] / _CHANGE_GROWS_FROM_S, 1)
    ran_on_sigma = np.hypot(_UNSEEN_SLIP_TECU, tec.jump)
    ran_on = (ran_on_sigma < stayed_sigma) & (np.abs(step_tecu) < _STEEPEST_STEP_TECU)
    gap_tecu = ran_on * step_tecu - diff(arcs.repaired_tecu)[starts]
    gap_tecu[judged.links.new_signals[starts]] = np.nan
    return gap_tecu, np.where(ran_on, ran_on_sigma, stayed_sigma)


def _code_levels(
    samples: Samples, arcs: _Arcs, code: CheckedCode, elevation_rad: Floats, mask_rad: float
) -> tuple[Floats, Floats]:
    """Each arc's level from its code TEC, k12 (P2 − P1), and the sigma. NaN without code."""
    code_tecu = tecu_per_m(samples.f1_hz, samples.f2_hz) * (samples.code2_m - samples.code1_m)
    level_tecu, sigma_tecu = level_arcs(
        np.where(code.faulty, np.nan, code_tecu - arcs.repaired_tecu),
        arcs.number,
        elevation_rad,
        elevation_rad >= mask_rad,
        samples.epoch_s,
        samples.interval_s,
    )
    sigma_tecu = np.maximum(sigma_tecu, code.level_error_tecu)
    return level_tecu, np.where(np.isnan(level_tecu), np.nan, sigma_tecu)


def _code_carrier_tecu(
    samples: Samples, judged: Judged, arcs: _Arcs, faulty: Bools, levelled_tecu: Floats
) -> Floats:
    """TEC from the first signal alone, at the arc's mean level: P1 − Φ1 is twice its delay."""
    divergence_m = samples.code1_m - judged.code_jump_m - samples.phase1_m + arcs.first_repair_m
    tec_tecu = (
        np.where(faulty, np.nan, divergence_m) * samples.f1_hz**2 / (2 * DELAY_M_HZ2_PER_TECU)
    )
    arc = arcs.number
    return (
        tec_tecu - group_means(tec_tecu - levelled_tecu, np.ones(len(arc)), arc, arc[-1] + 1)[arc]
    )


def _grid(samples: Samples, links: Links, step_s: int, day_start_s: int) -> tuple[Ints, Ints]:
    """The rows on the grid, and the length of the step that ends at each, or 0."""
    length_s = -(-step_s // samples.interval_s) * samples.interval_s
    cell, into_s = np.divmod(samples.epoch_s + day_start_s, length_s)
    rows = np.flatnonzero(
        (into_s < samples.interval_s) & changes(samples.satellite, length_s, cell)
    )
    span_s, length_s = np.diff(samples.epoch_s[rows], prepend=0), length_s[rows]
    unbroken = ~changes(np.cumsum(~links.linked)[rows])
    return rows, span_s * (unbroken & ((span_s == length_s) | (span_s == np.roll(length_s, 1))))


def _worst_links(judged: Judged, rows: Ints) -> Ints:
    """For each row, the link since the row before with the worst verdict, then the worst odds."""
    size = len(judged.code_jump_m)
    if len(rows) == size or not len(rows):
        return rows
    tenths = np.rint(10 * fill_nan(judged.verdicts.log10_odds, -np.inf))
    odds_rank = np.clip(tenths, -_ODDS_RANKS, _ODDS_RANKS).astype(np.int64) + _ODDS_RANKS
    # One integer holds verdict, odds and row, so that its maximum tells the row.
    rank = (judged.verdicts.verdict * (2 * _ODDS_RANKS + 1) + odds_rank) * size + np.arange(size)
    return np.maximum.reduceat(rank[: rows[-1] + 1], np.append(0, rows[:-1] + 1)) % size


def level_tracks(
    samples: Samples,
    judged: Judged,
    ranges: RangeResiduals,
    elevation_rad: Floats,
    mask_rad: float,
    step_s: int,
    day_start_s: int,
) -> tuple[Tracks, Evidence, Bools]:
    """The tracks, their evidence, and which samples lie in an arc that has any code.

    `day_start_s` counts from any fixed midnight, so that all days share one grid.
    """
    arcs = _repaired_arcs(samples, judged)
    coded = np.bincount(arcs.number, ~np.isnan(samples.code1_m + samples.code2_m))
    has_code = coded[arcs.number] > 0
    code = check_code(ranges, samples, arcs.number, elevation_rad)
    level_tecu, sigma_tecu = _code_levels(samples, arcs, code, elevation_rad, mask_rad)
    level_tecu = fill_nan(level_tecu, 0)
    levelled_tecu = arcs.repaired_tecu + level_tecu[arcs.number]
    gap_tecu, gap_sigma_tecu = _level_gaps(judged, arcs, samples.epoch_s)
    new_pass = np.isnan(gap_tecu + gap_sigma_tecu)

    rows, span_s = _grid(samples, judged.links, step_s, day_start_s)
    worst = _worst_links(judged, rows)
    verdict, kept = judged.verdicts.verdict[worst], has_code[rows]
    arc = arcs.number[rows]
    tracks = Tracks(
        sample=rows,
        arc=arc,
        levelled_tecu=levelled_tecu[rows],
        level_sigma_tecu=sigma_tecu[arc],
        level_source=np.where(np.isnan(sigma_tecu), SKY, CODE)[arc],
        code_overruled=np.zeros(len(rows), bool),
        links_tecu=(np.cumsum(fill_nan(gap_tecu, 0)) - level_tecu)[arc],
        links_tecu2=np.cumsum(np.where(new_pass, 0, gap_sigma_tecu**2))[arc],
        pass_number=np.cumsum(new_pass)[arc],
        roughness_tecu=judged.tec.sigma[rows],
        code_carrier_tecu=_code_carrier_tecu(samples, judged, arcs, code.faulty, levelled_tecu)[
            rows
        ],
        largest_code_error_tecu=code.largest_error_tecu[arc],
        code_is_faulty=code.faulty[rows],
        step_s=span_s * np.roll(kept, 1),
        step_tecu=np.where(
            verdict >= DOUBTFUL,
            np.diff(arcs.raw_tecu[rows], prepend=0),
            np.diff(arcs.repaired_tecu[rows], prepend=0),
        ),
        verdict=verdict,
        lost_lock=np.diff(np.cumsum(samples.lost_lock)[rows], prepend=0) > 0,
    )
    return tracks.take(kept), judged.evidence.take(worst[kept]), has_code
