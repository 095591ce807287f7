"""Whether one system's observations fit its orbits, at the tagged times and from one place.

The phase decides. The code only helps to name a cause, since it can lie while the phase is good.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..constants import Bools, Floats, Ints
from ..series import median_or
from .faults import Cause, Fault
from .misfit import Misfit, fit_motion
from .probes import Stretch, failing_stretches, in_any, probe
from .sightings import Fit, Sightings

# A step is astray where both are exceeded, which makes a fault only if a cause explains it.
# Real days stay below them: docs/evidence/validation.md has the margins.
_QUIET_M_S, _NEAR_M = 0.004, 50.0
# Beyond this it is a fault anyway. Selective Availability, at about 0.2 m/s, stays well below.
_GROSS_M_S = 1.0
_FAR_M_S, _FAR_M = 0.1, 300.0  # and so it is beyond both of these
_CLEARLY_OFF_M = 100.0  # no cause is sought for less: dithered clocks come too near it
_LEAST_LATE_S = 0.4  # less moves no epoch to another second
_PLAINLY_LATE_S = 60.0  # more gives a gross misfit in every step
_LEAST_AWAY_M = 500.0  # less turns a line of sight by under 0.01°
# A nearer place makes good codes look false. It counts where code and phase both show it, on a day
# whose phases are too quiet for dithered clocks, unless tags so little off explain it too.
_NEARBY_M, _NEARBY_CODE_M, _UNDITHERED_M_S, _NEARBY_LATE_S = 100.0, 15.0, 0.02, 0.03
_LEAST_SPEED_M_S, _LEAST_MOTION_S = 0.01, 300  # dithered clocks can mimic motion, but not for long
_EXPLAINS = 3.0  # the factor by which a cause must lessen the misfit
_PARTS_OF_DAY = 8
_LOOSE_VOTE = 0.25  # a place between two stands of the antenna fits both, but neither closely
_GUESSES_S = np.arange(-86_400.0, 86_401.0, 1800.0)  # each is refined from 15 minutes off


@dataclass(frozen=True)
class Findings:
    """What the check says of one system."""

    faults: list[Fault]
    fitting_s: Ints  # the ends of the screened steps that fit

    def refutes(self, stretch: Stretch) -> bool:
        """Whether this system fits where another does not."""
        return bool(stretch.holds(self.fitting_s).any()) and not self.shares(stretch)

    def shares(self, stretch: Stretch) -> bool:
        return any(
            own.stretch.first_s <= stretch.last_s and stretch.first_s <= own.stretch.last_s
            for own in self.faults
        )


def _gross(misfit: Misfit) -> Bools:
    both = (misfit.phase_m_s > _FAR_M_S) & (misfit.code_m > _FAR_M)
    return both | (misfit.phase_m_s > _GROSS_M_S)


def _misfits(misfit: Misfit) -> Bools:
    return _gross(misfit) | ((misfit.phase_m_s > _QUIET_M_S) & ~(misfit.code_m <= _NEAR_M))


def _shifted(misfit: Misfit) -> Bools:
    undithered = median_or(misfit.phase_m_s, np.inf) < _UNDITHERED_M_S
    return undithered & (misfit.code_m > _NEARBY_CODE_M)


def _suspect(misfit: Misfit) -> Bools:
    return _misfits(misfit) | (_shifted(misfit) & (misfit.phase_m_s > _QUIET_M_S))


def _fitting(misfit: Misfit) -> Bools:
    return np.isfinite(misfit.phase_m_s) & ~_misfits(misfit)


def _likeliest_antenna(
    screened: Sightings, claimed_m: list[Floats], counts: Bools
) -> tuple[Floats, Misfit] | None:
    """The place that most steps fit, of those that count.

    A fault spoils a position that is solved from the whole day, so parts of the day bid too.
    """

    def bids_m() -> Iterator[Floats]:
        yield from claimed_m
        for steps in np.array_split(np.flatnonzero(counts), _PARTS_OF_DAY):
            if len(steps) and (fit := screened.fit(steps, np.zeros(1))):
                yield fit.antenna_m

    bids = []
    for antenna_m in bids_m():
        misfit = screened.misfit(antenna_m)
        if not _suspect(misfit)[counts].any():
            return antenna_m, misfit
        votes = _fitting(misfit) * np.where(misfit.code_m > _NEARBY_CODE_M, _LOOSE_VOTE, 1)
        score = votes[counts].sum(), -median_or(misfit.phase_m_s[counts], np.inf)
        bids.append((score, antenna_m, misfit))
    if bids:
        return max(bids, key=lambda bid: bid[0])[1:]
    fit = screened.fit(np.flatnonzero(counts), _GUESSES_S) if counts.any() else None
    return (fit.antenna_m, screened.misfit(fit.antenna_m)) if fit else None


def check_time_and_place(
    screened: Sightings, claimed_m: list[Floats], counts: Bools | None
) -> Findings:
    """`counts` marks the probes that may choose the place; without it, the first claim holds."""
    with np.errstate(all="ignore"):  # a wild code or a wrong guess overflows, and is outvoted
        if counts is None:
            found = claimed_m[0], screened.misfit(claimed_m[0])
        else:
            found = _likeliest_antenna(screened, claimed_m, counts)
        if found is None:
            return Findings([], screened.probes.end_s[:0])
        antenna_m, misfit = found
        faults = []
        if _suspect(misfit).any() or _moving(screened, antenna_m, misfit)[0].any():
            faults = _faults(screened.at(probe(screened.samples)), antenna_m)
    return Findings(faults, screened.probes.end_s[_fitting(misfit)])


def _moving(sightings: Sightings, antenna_m: Floats, misfit: Misfit) -> tuple[Bools, Floats]:
    """The steps that only a velocity explains, and the speed in each; NaN where none can tell."""
    speed_m_s, moving = np.zeros(len(misfit.code_m)), np.zeros(len(misfit.code_m), dtype=bool)
    steps = np.flatnonzero(misfit.phase_m_s > _QUIET_M_S)
    if len(steps):
        loud, rate_m_s = sightings.among(steps), misfit.phase_m_s[steps]
        speed_m_s[steps], left_m_s = fit_motion(loud.ranges, loud.sky, antenna_m)
        limit_m_s = np.where(rate_m_s > _GROSS_M_S, rate_m_s / 10, _QUIET_M_S)
        moving[steps] = (speed_m_s[steps] > _LEAST_SPEED_M_S) & (left_m_s < limit_m_s)
        moving[steps] &= left_m_s < rate_m_s / _EXPLAINS
    return moving, np.where(np.isnan(misfit.phase_m_s), np.nan, speed_m_s)


def _faults(sightings: Sightings, antenna_m: Floats) -> list[Fault]:
    probes, misfit = sightings.probes, sightings.misfit(antenna_m)
    judged, faults = np.isfinite(misfit.phase_m_s), list[Fault]()

    def unclaimed() -> Bools:
        return ~in_any((fault.stretch for fault in faults), probes.end_s)

    def claim(fault: Fault) -> None:
        faults.append(fault)
        faults.extend(_same_wrong_tags(sightings, fault, misfit, unclaimed()))

    def explain(among: Bools) -> None:
        for stretch in failing_stretches(probes, _misfits(misfit) & among, judged):
            if fault := _explained(sightings, stretch, antenna_m, misfit):
                claim(fault)

    explain(unclaimed())
    faults += _motions(sightings, antenna_m, misfit, unclaimed())
    for stretch in failing_stretches(probes, _gross(misfit) & unclaimed(), judged):
        size_m_s = float(np.median(misfit.phase_m_s[stretch.steps]))
        explained = _explained(sightings, stretch, antenna_m, misfit)
        claim(explained or Fault(Cause.UNEXPLAINED, stretch, size_m_s))
    if faults:  # two faults side by side have no one cause, until one of them is set aside
        explain(unclaimed())
    return faults + _nearby_places(sightings, antenna_m, misfit, unclaimed())


def _nearby_places(
    sightings: Sightings, antenna_m: Floats, misfit: Misfit, unclaimed: Bools
) -> list[Fault]:
    """The stretches in which the antenna stands a few hundred metres from where it mostly does."""
    faults, close = list[Fault](), np.count_nonzero(misfit.code_m <= _NEARBY_CODE_M)
    judged, still = np.isfinite(misfit.code_m) & unclaimed, misfit.phase_m_s < _UNDITHERED_M_S
    for stretch in failing_stretches(sightings.probes, _shifted(misfit), judged, still):
        steps, before = stretch.steps, misfit.take(stretch.steps)
        if len(steps) > close or not (fit := sightings.fit(steps, np.zeros(1))):
            continue
        code_m, rate_m_s = median_or(before.code_m, 0), median_or(before.phase_m_s, 0)
        explains = fit.code_m < code_m / _EXPLAINS and fit.phase_m_s < rate_m_s / _EXPLAINS
        away_m = float(np.linalg.norm(fit.antenna_m - antenna_m))
        if explains and away_m > _NEARBY_M and abs(fit.late_s) < _NEARBY_LATE_S:
            faults.append(Fault(Cause.ELSEWHERE, stretch, away_m))
    return faults


def _same_wrong_tags(
    sightings: Sightings, fault: Fault, misfit: Misfit, unclaimed: Bools
) -> list[Fault]:
    """The other stretches that a fault's wrong time suits better than their tags do.

    An offset of seconds can pass for a wrong place for a while, or hide behind a second fault.
    """
    if fault.cause != Cause.TIME_TAGS or abs(fault.size) > _PLAINLY_LATE_S or not unclaimed.any():
        return []
    if not (fit := sightings.fit(fault.stretch.steps, np.array([fault.size]))):
        return []
    closer = sightings.misfit_with(fit).code_m < misfit.code_m
    found = failing_stretches(sightings.probes, closer, np.isfinite(misfit.code_m))
    return [replace(fault, stretch=each) for each in found if unclaimed[each.steps].any()]


def _motions(
    sightings: Sightings, antenna_m: Floats, misfit: Misfit, unclaimed: Bools
) -> list[Fault]:
    """Each stretch that is not quiet, if the antenna is seen to move in some of it."""
    probes, gross = sightings.probes, misfit.phase_m_s > _GROSS_M_S
    moving, speed_m_s = _moving(sightings, antenna_m, misfit)
    proven = np.zeros_like(moving)
    for stretch in failing_stretches(probes, moving & unclaimed, np.isfinite(speed_m_s)):
        steps = stretch.steps
        proven[steps] = probes.span_s[steps].sum() >= _LEAST_MOTION_S or gross[steps].mean() > 0.5
    loud = (misfit.phase_m_s > _QUIET_M_S) & unclaimed
    return [
        Fault(Cause.MOVING, stretch, float(np.median(speed_m_s[steps])))
        for stretch in failing_stretches(probes, loud, np.isfinite(misfit.phase_m_s))
        if len(steps := stretch.steps[proven[stretch.steps]])
    ]


def _explains(fit: Fit | None, code_m: float, phase_m_s: float) -> bool:
    """Whether it leaves little, and much less than that misfit."""
    if fit is None:
        return False
    by_code = fit.code_m < min(_NEAR_M, code_m / _EXPLAINS) and fit.phase_m_s < _GROSS_M_S
    return by_code or fit.phase_m_s < min(_QUIET_M_S, phase_m_s / _EXPLAINS)


def _explained(
    sightings: Sightings, stretch: Stretch, antenna_m: Floats, misfit: Misfit
) -> Fault | None:
    """The fault, if another time or place makes the stretch fit."""
    steps, before = stretch.steps, misfit.take(stretch.steps)
    code_m, rate_m_s = median_or(before.code_m, np.inf), median_or(before.phase_m_s, np.inf)
    if code_m < _CLEARLY_OFF_M and rate_m_s < _GROSS_M_S:
        return None
    timed = sightings.fit(steps, np.zeros(1))
    if rate_m_s > _GROSS_M_S and not _explains(timed, code_m, rate_m_s):
        timed = sightings.fit(steps, _GUESSES_S)
    # With few satellites, a wrong place can pass for a wrong time.
    placed = sightings.fit(steps)
    placed = placed if _explains(placed, code_m, rate_m_s) else None
    to_beat = (placed.code_m, placed.phase_m_s) if placed else (code_m, rate_m_s)
    if timed and _explains(timed, *to_beat) and abs(timed.late_s) > _LEAST_LATE_S:
        return Fault(Cause.TIME_TAGS, stretch, float(timed.late_s))
    away_m = float(np.linalg.norm(placed.antenna_m - antenna_m)) if placed else 0.0
    if away_m > _LEAST_AWAY_M and _fitting(misfit).any():
        return Fault(Cause.ELSEWHERE, stretch, away_m)
    return None
