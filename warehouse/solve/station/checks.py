"""Holds each system of a station-day against its bands and orbits, and drops what fails."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ....kernels.checks.bands import band_faults
from ....kernels.checks.faults import Fault
from ....kernels.checks.interleaving import interleaving_faults
from ....kernels.checks.sightings import Sightings
from ....kernels.checks.time_and_place import Findings, check_time_and_place
from ....kernels.constants import Bools, Floats, Ints
from ....kernels.orbits.ranging import Fix, code_position
from ....kernels.samples import Samples
from .arrays import SystemSamples, in_day
from .reasons import Loss

# A neighbouring day's file whose tags are seconds off reaches this far into the day.
_STRAY_S = 60
_NEARLY_ALL = 0.95  # of a day's samples: the rest has more likely escaped the check than passed it
_SURE_FIX_M = 20.0


class Checks:
    """The checks of one station-day. The first system that gives a position settles it."""

    def __init__(
        self, systems: list[str], gather: Callable[[str], SystemSamples], given_m: Floats | None
    ) -> None:
        self.systems = systems
        self._gather = lru_cache(maxsize=1)(gather)  # one system at a time, for memory
        self._given_m = given_m
        self._fix: Fix | None = None
        self._findings: dict[str, Findings] = {}
        self._signal_faults: dict[str, list[Fault]] = {}
        self._losses: list[Loss] = []

    def solve_position(self) -> Fix | None:
        """From the samples that pass."""
        for system in self.systems:
            if self._fix is None:
                self._check(system)
        return self._fix

    def passed(self, system: str) -> tuple[SystemSamples, int]:
        """The samples that pass, and the count of the day's that are withheld."""
        if system not in self._findings:
            self._check(system)
        gathered = self._gather(system)
        self._gather.cache_clear()
        epoch_s = gathered.samples.epoch_s
        kept, withheld = np.ones(len(epoch_s), dtype=bool), 0
        for fault in (*self._signal_faults[system], *self._station_faults(system)):
            if (lost := kept & _touched(gathered.samples, [fault])).any():
                self._losses.append(loss := _loss(system, fault, epoch_s, lost))
                withheld += int(np.count_nonzero(in_day(epoch_s[lost]))) if loss.span_s else 0
                kept &= ~lost
        strays = int(np.count_nonzero(in_day(epoch_s[~kept]))) - withheld
        passed = replace(gathered.keeping(kept), without_orbit=gathered.without_orbit + strays)
        return passed, withheld

    def losses(self) -> list[Loss]:
        """Once every system has been through `passed`."""
        return [replace(loss, others_fit=self._is_refuted(loss.fault)) for loss in self._losses]

    def _is_refuted(self, fault: Fault) -> bool:
        return any(each.refutes(fault.stretch) for each in self._findings.values())

    def _station_faults(self, system: str) -> list[Fault]:
        """Its own, and those of other systems in which it has too few satellites to tell."""
        own = self._findings[system]
        return own.faults + [
            fault
            for other in self._findings.values()
            for fault in other.faults
            if not own.shares(fault.stretch) and not self._is_refuted(fault)
        ]

    def _check(self, system: str) -> None:
        gathered = self._gather(system)
        self._signal_faults[system] = []
        self._findings[system] = Findings([], gathered.samples.epoch_s[:0])
        if len(gathered.segment):
            faults = band_faults(system, gathered.samples, gathered.choices)
            faults = _widened(faults + interleaving_faults(gathered.samples), gathered)
            self._signal_faults[system] = faults
            gathered = gathered.keeping(~_touched(gathered.samples, faults))
        if not len(gathered.segment):
            return
        fix = self._fix or _fix(gathered)
        findings = self._time_and_place(gathered, fix)
        self._findings[system] = replace(findings, faults=_widened(findings.faults, gathered))
        if not self._fix and (faults := self._station_faults(system)):
            fix = _fix(gathered.keeping(~_touched(gathered.samples, faults)))
        self._fix = fix

    def _time_and_place(self, gathered: SystemSamples, fix: Fix | None) -> Findings:
        screened = Sightings.screening(
            gathered.samples, gathered.segments, gathered.segment, gathered.find_orbits
        )
        claimed_m = [each for each in (fix and fix.position_m, self._given_m) if each is not None]
        is_settled = self._fix and self._fix.sigma_m < _SURE_FIX_M
        counts = None if is_settled else in_day(screened.probes.end_s)
        return check_time_and_place(screened, claimed_m, counts)


def _loss(system: str, fault: Fault, epoch_s: Ints, lost: Bools) -> Loss:
    today = in_day(epoch_s)
    own_s = epoch_s[lost & today]
    if (lost & ~today).any() and (not len(own_s) or np.ptp(own_s) < _STRAY_S):
        return Loss(system, fault, None, is_whole=False)
    return Loss(system, fault, (own_s.min(), own_s.max()), bool(lost[today].all()))


def _widened(faults: list[Fault], gathered: SystemSamples) -> list[Fault]:
    """Faults that cover nearly all of the day, as one that covers everything."""
    if not faults:
        return []
    touched = _touched(gathered.samples, faults)[in_day(gathered.samples.epoch_s)]
    if np.count_nonzero(touched) <= _NEARLY_ALL * len(touched):
        return faults
    main = max(faults, key=lambda fault: len(fault.stretch.steps))
    return [replace(main, stretch=replace(main.stretch, first_s=-np.inf, last_s=np.inf))]


def _fix(gathered: SystemSamples) -> Fix | None:
    return code_position(gathered.segments, gathered.segment, gathered.samples)


def _touched(samples: Samples, faults: list[Fault]) -> Bools:
    touched = np.zeros(len(samples.epoch_s), dtype=bool)
    for fault in faults:
        whose = fault.satellite is None or samples.satellite == fault.satellite
        touched |= fault.stretch.holds(samples.epoch_s) & whose
    return touched
