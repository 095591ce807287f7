"""The wide-lane statistic, from the Melbourne-Wübbena combination of phases Φ and codes P:

    W = [(f1 Φ1 − f2 Φ2) / (f1 − f2) − (f1 P1 + f2 P2) / (f1 + f2)] (f1 − f2) / c,  in cycles.

Geometry, clocks and ionosphere all cancel, and a slip moves W by n1 − n2. W is as noisy as the
code, so the statistic compares its means over windows before and after each link.

The code can be faulty while the phases are good, and then W flags every link. But two phases can't
move three statistics independently: any jump of theirs, whole or not, gives

    ΔW = ΔΦ(ionosphere-free) (f1 − f2) / c + Δ(Φ1 − Φ2) f1 f2 / (c (f1 + f2)).

A jump of W that fits neither this closure nor zero is the code's, and the statistic is left out.
"""

import numpy as np

from ..constants import LIGHT_SPEED_M_S, Bools, Floats, Ints
from ..samples import Samples
from ..series import diff, fill_nan, run_bounds, running_sigma
from ..signals import tecu_per_m
from .links import Links, local_sigma
from .statistics import Statistic

_MILLISECOND_M = LIGHT_SPEED_M_S / 1000
_RESET_WITHIN_M = 100  # of a whole millisecond: far over code noise, far under 300 km
_WINDOW_S = 300  # a longer mean gains little, because multipath lasts as long
_WINDOW_SAMPLES = (5, 60)  # the fewest and the most, whatever the interval
_USUAL_STEP_NOISE_CYCLES = 0.5  # for a file too short to show its own
_LEAST_SAMPLE_NOISE_CYCLES = 0.05  # smoothed code looks quieter than it is
_LEAST_JUMP_NOISE_CYCLES = 0.06
_SPIKE_SIGMAS = 7
# Multipath doesn't average out, so jumps scatter more than white noise would. That excess is
# measured over several windows. Above its range, slips would be setting their own scale.
_EXCESS_WINDOW = 121
_USUAL_EXCESS, _EXCESS_RANGE = 1.5, (1, 6)
_FAULTY_SIGMAS = 4  # from zero, and from the closure
# Of a window's links. A slip that no window ends at yet breaks the closure of its neighbours too.
_DRIFTING_SHARE = 0.4
_PARTS_PER_CYCLE = 1000  # sums of whole parts are exact, however large the ambiguities


def code_jumps_m(samples: Samples, links: Links) -> Floats:
    """The whole milliseconds by which a receiver has reset its codes but not its phases."""
    code_minus_phase_m = samples.code1_m - samples.phase1_m
    rows = np.flatnonzero(~np.isnan(code_minus_phase_m))
    step_m = diff(code_minus_phase_m[rows])
    whole_m = np.rint(step_m / _MILLISECOND_M) * _MILLISECOND_M
    jump_m = np.zeros(len(code_minus_phase_m))
    jump_m[rows] = np.where(np.abs(step_m - whole_m) < _RESET_WITHIN_M, whole_m, 0)
    total_m = np.cumsum(jump_m)
    return total_m - total_m[run_bounds(links.new_signals)[0]]


def wide_lane_cycles(samples: Samples, code_jump_m: Floats) -> Floats:
    """W: wide-lane phase less narrow-lane code."""
    f1, f2 = samples.f1_hz, samples.f2_hz
    phase_m = (f1 * samples.phase1_m - f2 * samples.phase2_m) / (f1 - f2)
    code_m = (f1 * samples.code1_m + f2 * samples.code2_m) / (f1 + f2)
    return (phase_m - code_m + code_jump_m) * (f1 - f2) / LIGHT_SPEED_M_S


def _spikes(step: Floats, sample_sigma: Floats) -> Bools:
    """Samples that leap far and come most of the way back. One would move every mean it is in."""
    back = np.roll(step, -1)
    leap = np.minimum(np.abs(step), np.abs(back))
    least = np.maximum(_SPIKE_SIGMAS * sample_sigma, 2 * np.abs(step + back))
    return (step * back < 0) & (leap > least)


def closure(samples: Samples, iono_free: Statistic, tec: Statistic) -> Statistic:
    """The jump of W that the other two statistics imply, if their jumps are the phases'."""
    f1, f2 = samples.f1_hz, samples.f2_hz
    per_m = (f1 - f2) / LIGHT_SPEED_M_S
    per_tecu = f1 * f2 / (LIGHT_SPEED_M_S * (f1 + f2) * tecu_per_m(f1, f2))
    sigma = np.hypot(per_m * iono_free.sigma, per_tecu * tec.sigma)
    return Statistic(per_m * iono_free.jump + per_tecu * tec.jump, sigma)


class WideLane:
    """Running sums of W, from which the statistic is drawn anew as more slips become known."""

    def __init__(self, cycles: Floats, closure: Statistic, links: Links, interval_s: Ints) -> None:
        self._links, self._closure = links, closure
        self.width = np.clip(_WINDOW_S // interval_s, *_WINDOW_SAMPLES)
        step = links.steps(cycles)
        step_sigma = local_sigma(step, links, _USUAL_STEP_NOISE_CYCLES)
        self._sample_sigma = np.maximum(step_sigma / np.sqrt(2), _LEAST_SAMPLE_NOISE_CYCLES)
        known = ~np.isnan(cycles) & ~_spikes(step, self._sample_sigma)
        parts = np.rint(np.where(known, cycles, 0) * _PARTS_PER_CYCLE).astype(np.int64)
        self._sums = np.append(0, np.cumsum(parts))
        self._counts = np.append(0, np.cumsum(known))

    def statistic(self, breaks: Bools) -> Statistic:
        """The mean of W after each link less its mean before. Windows end at gaps and `breaks`.

        With a and b samples in the windows, σ = excess · σ(sample) · √(1/a + 1/b).
        """
        links = self._links
        first, end = run_bounds(breaks | ~links.linked)
        index = np.arange(len(first))
        left = np.maximum(np.append(0, first[:-1]), index - self.width)
        right = np.minimum(end, index + self.width)
        sums, counts = self._sums, self._counts
        before, after = counts[:-1] - counts[left], counts[right] - counts[:-1]
        speaks = links.linked & (before > 0) & (after > 0)
        before, after = np.maximum(before, 1), np.maximum(after, 1)
        parts = (sums[right] - sums[:-1]) / after - (sums[:-1] - sums[left]) / before
        jump = np.where(speaks, parts / _PARTS_PER_CYCLE, np.nan)
        white = self._sample_sigma * np.sqrt(1 / before + 1 / after)
        scatter = running_sigma(jump / white, links.new_pass, _EXCESS_WINDOW)
        excess = np.clip(fill_nan(scatter, _USUAL_EXCESS), *_EXCESS_RANGE)
        lane = Statistic(jump, np.maximum(white * excess, _LEAST_JUMP_NOISE_CYCLES))
        return Statistic(
            np.where(self._code_faults(lane, breaks, left, right), np.nan, jump), lane.sigma
        )

    def _code_faults(self, lane: Statistic, breaks: Bools, left: Ints, right: Ints) -> Bools:
        """Where the code moved W. At a break, code that drifts on either side is not believed."""
        misfit = np.abs(lane.jump - self._closure.jump) / np.hypot(lane.sigma, self._closure.sigma)
        faulty = (lane.score > _FAULTY_SIGMAS) & (misfit > _FAULTY_SIGMAS)
        count = np.append(0, np.cumsum(faulty & ~breaks))
        return faulty | (breaks & (count[right] - count[left] > _DRIFTING_SHARE * (right - left)))
