"""The slip test from end to end: one system's samples in, verdicts and their evidence out."""

from dataclasses import dataclass

import numpy as np

from ..constants import Bools, Floats
from ..samples import Samples
from ..series import Columns
from .iono_free import ClockSteps, iono_free_statistic
from .links import Links, link_samples
from .phase_noise import noise_reach_tecu
from .statistics import Statistic, phase_tecu, tec_statistic, third_statistic
from .verdicts import CLEAN, REPAIRED, SLIP, Verdicts, judge_links
from .wide_lane import WideLane, closure, code_jumps_m, wide_lane_cycles

# Neither noise nor a late time tag parts phase from code by a kilometre.
_LEAP_CYCLES, _LEAP_M = 1000, 10.0  # of the wide lane, and of the ionosphere-free phase


@dataclass(frozen=True)
class Evidence(Columns):
    """The test statistics of each link. The names are those of the `stec` table."""

    iono_free_residual_m: Floats
    iono_free_sigma_m: Floats
    wide_lane_jump_cycles: Floats
    wide_lane_sigma_cycles: Floats
    third_frequency_mismatch_tecu: Floats
    tec_jump_tecu: Floats
    first_slip_cycles: Floats
    second_slip_cycles: Floats
    slip_log10_odds: Floats


@dataclass(frozen=True)
class Judged:
    links: Links
    verdicts: Verdicts
    evidence: Evidence
    tec: Statistic
    code_jump_m: Floats
    clock: ClockSteps
    noise_reach_tecu: Floats  # the largest step that phase noise could make at each link


def _leaps(iono_free: Statistic, wide_lane_step_cycles: Floats) -> Bools:
    """Links over which phase and code part by far, and nothing vouches for the phase.

    Where every satellite's phase leaps by another amount, the clock is lost or the scatter passes
    for noise. A wrong time tag would move code and phase alike.
    """
    return (np.abs(wide_lane_step_cycles) > _LEAP_CYCLES) & ~(np.abs(iono_free.jump) < _LEAP_M)


def judge_samples(
    samples: Samples,
    modelled_m: Floats,
    shared_clock: ClockSteps | None,
    units: tuple[float, float],
) -> Judged:
    """Tests every link, at the file's own rate.

    `modelled_m` is each link's step in range, satellite clock and troposphere. `units` are the
    smallest slips of the two signals, in cycles.
    """
    links, tec_tecu = link_samples(samples), phase_tecu(samples)
    tec = tec_statistic(tec_tecu, links)
    third = third_statistic(samples, tec_tecu, links, tec)
    iono_free, clock = iono_free_statistic(samples, modelled_m, links, tec, shared_clock)
    code_jump_m = code_jumps_m(samples, links)
    cycles = wide_lane_cycles(samples, code_jump_m)
    wide_lane = WideLane(cycles, closure(samples, iono_free, tec), links, samples.interval_s)
    verdicts, lane = judge_links(samples, links, iono_free, wide_lane, tec, third, units)
    lane_steps = links.steps(cycles)
    verdicts.verdict[_leaps(iono_free, lane_steps) & (verdicts.verdict == CLEAN)] = SLIP
    evidence = Evidence(
        iono_free.jump,
        np.where(np.isnan(iono_free.jump), np.nan, iono_free.sigma),
        lane.jump,
        np.where(np.isnan(lane.jump), np.nan, lane.sigma),
        third.jump,
        tec.jump,
        verdicts.first_cycles,
        verdicts.second_cycles,
        verdicts.log10_odds,
    )
    slipped = np.isin(verdicts.verdict, (REPAIRED, SLIP))
    reach_tecu = noise_reach_tecu(samples, links, slipped, tec, iono_free, lane_steps)
    return Judged(links, verdicts, evidence, tec, code_jump_m, clock, reach_tecu)
