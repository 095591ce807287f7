"""Two stations' TEC along one satellite's lines of sight, and where it is calm.

The single difference is d(t) = sTEC_a(t) − sTEC_b(t) + c, built from phase steps alone. The
constant c, the offset, is unknown, and new after every break in either station's phase.

Where the stations' epochs never coincide, b is interpolated linearly to a's. At a share f of a
step, a bend of TEC within the step leaves an error of at most 2 f (1 − f) |Δ²sTEC|, with the larger
second difference of the step's two ends.

Samples are sorted by satellite and time. `clock_s` puts the satellites end to end on one axis,
days apart, so that a window in time never reaches from one into the next.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..constants import L1_DELAY_M_PER_TECU, Bools, Floats, Ints
from ..series import changes, diff, fill_nan, run_bounds

_RATE_SPAN_S = 30  # over less than this, noise looks like change
_DRIFT_SPAN_S = 60
# Rates of slant TEC over the slant factor. A quiet sky seldom reaches the first.
_CALM_TECU_MIN = 1.0
_FAST_TECU_MIN = 2.0  # a wall of 200 mm/km that passes at 27 m/s
_CALM_DRIFT_MM_KM = 15.0  # of the difference, per _DRIFT_SPAN_S: an event builds up much faster
# A wall's feet, and the brief flats between irregularities, are not calm.
_CALM_MARGIN_S = 150
_FAST_MARGIN_S = 60  # reaches over the lag between two stations some kilometres apart
_SHARED_EPOCH_S = 300  # grids that meet within this time need no interpolation
_INTERPOLATION_MM_KM = 25.0  # the error that it may add, as the code may to an offset
_INTERPOLATION_SHARE = 0.1  # or this share of the difference, so that a wall is still measured
LONGEST_BREAK_S = 300  # over a longer one, a wall can come or go
NOISE_TECU = 0.35  # what phase noise and multipath can do to a difference at low elevation


def tecu_over(gradient_mm_km: float, baseline_km: float) -> float:
    """The difference in TEC that a gradient makes over a baseline."""
    return gradient_mm_km * baseline_km / 1000 / L1_DELAY_M_PER_TECU


@dataclass(frozen=True)
class StationSeries:
    clock_s: Ints
    change_tecu: Floats  # over the step that ends here; NaN where there is none or it slipped
    doubtful: Bools  # the step is likely whole, but not surely
    step_s: Ints
    slant_factor: Floats


@dataclass(frozen=True)
class PairSeries:
    """The epochs of station a at which both stations' TEC is known."""

    rows_a: Ints
    rows_b: Ints  # at the same epoch, or at the end of the step that holds it
    rest_b_tecu: Floats  # by how much b's TEC changes from the epoch to that row
    interpolation_tecu: Floats  # the most that this may be wrong
    clock_s: Ints
    arc: Ints  # from 0; a new one begins wherever either station's phase breaks
    chain: Ints  # arcs that only doubtful steps part
    track: Ints  # arcs that no missing sample parts
    difference_tecu: Floats  # a minus b, with an unknown offset per chain
    slant_factor: Floats
    calm: Bools  # neither station's TEC nor their difference changes much
    fast: Bools  # TEC changes as in a wall, at either station

    @cached_property
    def first_rows(self) -> Ints:
        return np.flatnonzero(changes(self.arc))

    @cached_property
    def last_rows(self) -> Ints:
        return np.flatnonzero(np.diff(self.arc, append=-1))

    @cached_property
    def first_tecu(self) -> Floats:
        return self.difference_tecu[self.first_rows]

    @cached_property
    def last_tecu(self) -> Floats:
        return self.difference_tecu[self.last_rows]

    @cached_property
    def breaks_s(self) -> Floats:
        """Per arc, the time since the one before; infinite for the first."""
        return np.append(np.inf, diff(self.clock_s)[self.first_rows[1:]])

    @cached_property
    def after_gap(self) -> Bools:
        """Per arc, whether samples are missing before it."""
        return changes(self.track[self.first_rows])

    @cached_property
    def disturbed(self) -> Bools:
        """Per arc, whether TEC is ever fast."""
        return np.logical_or.reduceat(self.fast, self.first_rows)

    @cached_property
    def spans_s(self) -> Ints:
        """The time since the arc's previous sample."""
        return np.where(changes(self.arc), 0, diff(self.clock_s))


def _recent_change(clock_s: Ints, values: Floats, begins: Bools, span_s: int) -> Floats:
    """The size of the change per `span_s`, from at least that long ago or from the arc's start."""
    arc_start, _ = run_bounds(begins)
    earlier = np.maximum(np.searchsorted(clock_s, clock_s - span_s, "right") - 1, arc_start)
    return (
        np.abs(values - values[earlier]) * span_s / np.maximum(clock_s - clock_s[earlier], span_s)
    )


def _near(clock_s: Ints, marks_s: Ints, margin_s: int) -> Bools:
    """Whether any mark lies within the margin."""
    opened = np.bincount(np.searchsorted(clock_s, marks_s - margin_s), minlength=len(clock_s) + 1)
    ends = np.searchsorted(clock_s, marks_s + margin_s, "right")
    return np.cumsum(opened - np.bincount(ends, minlength=len(opened)))[:-1] > 0


def _follows(station: StationSeries) -> Bools:
    """Whether a step leads to the sample from the one before, whatever its verdict."""
    return np.diff(station.clock_s, prepend=-1) == station.step_s


def _continuous(station: StationSeries) -> tuple[Ints, Ints, Floats, Floats]:
    """Arcs, chains, phase-continuous TEC, and its rate in TECU/min over the slant factor.

    Summing steps, rather than reading levels, carries an arc over midnight, where levels jump.
    """
    joined = _follows(station) & np.isfinite(station.change_tecu)
    tecu = np.cumsum(np.where(joined, station.change_tecu, 0))
    change_tecu = _recent_change(station.clock_s, tecu, ~joined, _RATE_SPAN_S)
    rate_tecu_min = change_tecu * 60 / _RATE_SPAN_S / station.slant_factor
    arc, chain = np.cumsum([~joined | station.doubtful, ~joined], axis=1, dtype=np.int64)
    return arc, chain, tecu, rate_tecu_min


def _matched_rows(a: StationSeries, b: StationSeries, chain_b: Ints) -> tuple[Ints, Ints]:
    """The shared epochs and, far from any, a's epochs that lie within an unbroken step of b."""
    after = np.searchsorted(b.clock_s, a.clock_s)
    rows_a = np.flatnonzero(after < len(b.clock_s))
    rows_b, clock_s = after[rows_a], a.clock_s[rows_a]
    shared = b.clock_s[rows_b] == clock_s
    inside = ~changes(chain_b)[rows_b] & ~_near(clock_s, clock_s[shared], _SHARED_EPOCH_S)
    return rows_a[shared | inside], rows_b[shared | inside]


def _interpolated(
    b: StationSeries, chain: Ints, rows: Ints, clock_s: Ints
) -> tuple[Floats, Floats]:
    """The change of TEC from each time to its row, and the most that this may be wrong."""
    change_tecu = np.where(changes(chain), np.nan, b.change_tecu)
    padded_tecu, own_tecu = np.pad(change_tecu, 1, constant_values=np.nan), change_tecu[rows]
    bend_tecu = np.fmax(*(np.abs(padded_tecu[rows + at] - own_tecu) for at in (0, 2)))
    bend_tecu = np.where(np.isnan(bend_tecu), np.abs(own_tecu), bend_tecu)  # a lone step
    share = (b.clock_s[rows] - clock_s) / np.maximum(b.step_s[rows], 1)
    return fill_nan(share * own_tecu, 0), fill_nan(2 * share * (1 - share) * bend_tecu, 0)


def too_rough(interpolation_tecu: Floats, difference_tecu: Floats, baseline_km: float) -> Bools:
    """Where TEC bends too sharply between b's samples for this difference to be stated."""
    return interpolation_tecu > np.fmax(
        tecu_over(_INTERPOLATION_MM_KM, baseline_km), _INTERPOLATION_SHARE * np.abs(difference_tecu)
    )


def pair_series(a: StationSeries, b: StationSeries, baseline_km: float) -> PairSeries:
    (arc_a, chain_a, tecu_a, rate_a), (arc_b, chain_b, tecu_b, rate_b) = map(_continuous, (a, b))
    rows_a, rows_b = _matched_rows(a, b, chain_b)
    clock_s = a.clock_s[rows_a]
    rest_b_tecu, interpolation_tecu = _interpolated(b, chain_b, rows_b, clock_s)
    begins = changes(arc_a[rows_a], arc_b[rows_b])
    difference_tecu = tecu_a[rows_a] - tecu_b[rows_b] + rest_b_tecu

    def faster_than(limit_tecu_min: float) -> Ints:
        return np.append(a.clock_s[rate_a > limit_tecu_min], b.clock_s[rate_b > limit_tecu_min])

    drift_tecu = _recent_change(clock_s, difference_tecu, begins, _DRIFT_SPAN_S)
    drifting = drift_tecu > max(NOISE_TECU, tecu_over(_CALM_DRIFT_MM_KM, baseline_km))
    restless_s = np.append(faster_than(_CALM_TECU_MIN), clock_s[drifting])
    return PairSeries(
        rows_a,
        rows_b,
        rest_b_tecu,
        interpolation_tecu,
        clock_s,
        np.cumsum(begins) - 1,
        chain_a[rows_a] + chain_b[rows_b],
        np.cumsum(~_follows(a), dtype=np.int64)[rows_a] + np.cumsum(~_follows(b))[rows_b],
        difference_tecu,
        a.slant_factor[rows_a],
        calm=~_near(clock_s, restless_s, _CALM_MARGIN_S),
        fast=_near(clock_s, faster_than(_FAST_TECU_MIN), _FAST_MARGIN_S),
    )
