"""Whether phases and codes belong to the bands that their header names. Needs no orbit.

In metres, all signals of a satellite change at one rate, but for the ionosphere's share.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..constants import Bools, Floats, Ints
from ..samples import Samples
from ..series import diff
from ..signals import Choice, band_frequencies_hz
from .faults import Cause, Fault
from .probes import (
    SCREEN_EVERY_S,
    Probes,
    Stretch,
    failing_stretches,
    in_any,
    medians,
    on_any,
    probe,
)

_SLOWEST_M_S = 100.0  # below this range rate the ionosphere's share can be large
_MOST_APART = 0.004  # as a share of the range rate: half of what parts the closest two bands
_SAME_RATIO = 0.0005  # what the ionosphere leaves of a ratio of frequencies
_FOLLOWS_CODE_WITHIN = 0.05  # as a share of the range rate, for the noisiest codes
_DRIFT_M_S = 0.03  # 17 TECU a minute
_MOST, _FEWEST_OF_MOST = 0.6, 3  # of the satellites

TEC_STEP_S = 900
_CLEAR_CHANGE_M = 0.5  # of the second signal's delay over the first's: about 5 TECU
_FOLLOWS_WITHIN = 0.35  # as a share of that change
_MIRROR_SIGMAS = 4.5  # by chance, about once in a million


@dataclass(frozen=True)
class PhaseRatios:
    """For each probe and satellite; NaN where the range changes too slowly to tell."""

    second_to_first: Floats  # of the rates of the two phases
    first_to_code: Floats

    @classmethod
    def of(cls, samples: Samples, probes: Probes) -> "PhaseRatios":
        first_m_s, code_m_s = probes.rate(samples.phase1_m), probes.rate(samples.code1_m)
        first_m_s[np.abs(first_m_s) < _SLOWEST_M_S] = np.nan
        code_m_s[code_m_s == 0] = np.nan
        return cls(probes.rate(samples.phase2_m) / first_m_s, first_m_s / code_m_s)

    @property
    def apart(self) -> Bools:
        return np.abs(self.second_to_first - 1) > _MOST_APART

    @property
    def reversed(self) -> Bools:
        first, second = self.first_to_code, self.first_to_code * self.second_to_first
        return np.minimum(np.abs(first + 1), np.abs(second + 1)) < _FOLLOWS_CODE_WITHIN


def band_faults(system: str, samples: Samples, choices: Sequence[Choice]) -> list[Fault]:
    """Needs at least one sample."""
    return _phase_faults(system, samples, choices) or _swapped_codes(samples)


def _phase_faults(system: str, samples: Samples, choices: Sequence[Choice]) -> list[Fault]:
    probes = probe(samples, SCREEN_EVERY_S)
    screened = _failing(system, samples, probes, PhaseRatios.of(samples, probes))
    if not screened.any() and not _phases_part_briefly(samples):
        return []
    probes = probe(samples)
    ratios = PhaseRatios.of(samples, probes)
    failing = _failing(system, samples, probes, ratios)
    fails, tells = on_any(failing), np.isfinite(ratios.second_to_first)
    # No slip or clock jump gives most satellites the very ratio of other bands: one step will do.
    proven = _most_of(_mislabelled(system, samples, probes, ratios), tells)
    if not (found := failing_stretches(probes, fails, on_any(tells), proven=proven)):
        return []
    # Only the flagged can clear themselves, which they can't while their ranges change slowly.
    steps, satellite = np.concatenate([s.steps for s in found]), probes.at_end(samples.satellite)
    tells &= np.isin(satellite, satellite[steps][failing[steps]])
    vouches = on_any((np.abs(ratios.first_to_code - 1) < _FOLLOWS_CODE_WITHIN) & ~ratios.apart)
    return [
        _explained(system, samples, choices, probes, failing, stretch)
        for stretch in failing_stretches(probes, fails, on_any(tells), vouches, proven)
    ]


def _phases_part_briefly(samples: Samples) -> bool:
    """Whether several satellites' phases leap apart twice running, perhaps between two probes."""
    apart_m = np.abs(diff(samples.phase1_m - samples.phase2_m))
    rows = np.flatnonzero(apart_m > _MOST_APART * _SLOWEST_M_S * samples.interval_s)
    again = rows[1:][np.diff(rows) == 1]
    return bool((np.unique(samples.epoch_s[again], return_counts=True)[1] >= _FEWEST_OF_MOST).any())


def _most_of(failing: Bools, seen: Bools) -> Bools:
    """The steps in which most of the satellites fail."""
    return failing.sum(axis=1) >= np.maximum(_MOST * seen.sum(axis=1), _FEWEST_OF_MOST)


def _drifting(samples: Samples, probes: Probes) -> Bools:
    """Where the two phases part fast and steadily, and their codes don't."""
    delay_m = samples.phase1_m - samples.phase2_m
    rate_m_s = probes.rate(delay_m)
    before_m_s = (diff(delay_m) / np.maximum(diff(samples.epoch_s), 1))[probes.first]
    code_m_s = probes.rate(samples.code2_m) - probes.rate(samples.code1_m)
    half_m_s = np.abs(rate_m_s) / 2
    steady, alone = np.abs(rate_m_s - before_m_s) < half_m_s, np.abs(rate_m_s - code_m_s) > half_m_s
    return (np.abs(rate_m_s) > _DRIFT_M_S) & steady & alone


def _failing(system: str, samples: Samples, probes: Probes, ratios: PhaseRatios) -> Bools:
    """Which satellites fail in each step.

    A phase that drifts in a fade is no fault of the header. So a satellite fails only with most
    of the others, or if another sign or band explains it exactly.
    """
    drifting = _drifting(samples, probes)
    drifting &= _most_of(drifting, probes.second >= 0)[:, None]
    return ratios.reversed | _mislabelled(system, samples, probes, ratios) | drifting


def _mislabelled(system: str, samples: Samples, probes: Probes, ratios: PhaseRatios) -> Bools:
    """Where the phases' rates have the ratio of two other bands."""
    apart = ratios.apart
    rows = probes.second[apart]
    true_ratio = ratios.second_to_first[apart] * samples.f2_hz[rows] / samples.f1_hz[rows]
    hertz = np.array(list(band_frequencies_hz(system).values()))
    errors = true_ratio[:, None] / np.divide.outer(hertz, hertz).ravel() - 1
    mislabelled = np.zeros_like(apart)
    mislabelled[apart] = np.abs(errors).min(axis=1) < _SAME_RATIO
    return mislabelled


def _explained(
    system: str,
    samples: Samples,
    choices: Sequence[Choice],
    probes: Probes,
    failing: Bools,
    stretch: Stretch,
) -> Fault:
    probes, failing = probes.take(stretch.steps), failing[stretch.steps]
    ratios, rows = PhaseRatios.of(samples, probes), probes.second[failing]
    satellites, seen = np.unique(samples.satellite[rows]), probes.second[probes.second >= 0]
    is_alone = len(satellites) == 1 and np.ptp(samples.satellite[seen]) > 0
    satellite = int(satellites[0]) if is_alone else None
    if ratios.reversed[failing].mean() > 0.5:
        return Fault(Cause.REVERSED_PHASE, stretch, satellite=satellite)
    first_hz = ratios.first_to_code[failing] * samples.f1_hz[rows]
    second_hz = (ratios.first_to_code * ratios.second_to_first)[failing] * samples.f2_hz[rows]
    bands = set()
    for choice in np.unique(samples.choice[rows]):
        for phase, hertz in zip(choices[choice].phases, (first_hz, second_hz), strict=True):
            band = _band_at(system, float(medians(hertz[samples.choice[rows] == choice])))
            if band and band != phase[0]:
                bands.add((phase, band))
    cause = Cause.WRONG_BAND if bands else Cause.PHASES_DISAGREE
    return Fault(cause, stretch, bands=tuple(sorted(bands)), satellite=satellite)


def _band_at(system: str, hertz: float) -> str | None:
    bands = band_frequencies_hz(system).items()
    return next((band for band, own_hz in bands if abs(hertz / own_hz - 1) < _MOST_APART), None)


def code_votes(samples: Samples, probes: Probes) -> tuple[Ints, Ints]:
    """In each step, on how many satellites code TEC follows phase TEC, and mirrors it.

    A satellite votes if its phase TEC changed clearly, and with no jump that could be a slip.
    """
    delay_m = samples.phase1_m - samples.phase2_m
    phase_m, jumps = probes.change(delay_m), np.cumsum(np.abs(diff(delay_m)) > _CLEAR_CHANGE_M / 2)
    phase_m[(np.abs(phase_m) < _CLEAR_CHANGE_M) | (probes.change(jumps) > 0)] = np.nan
    ratio = (probes.change(samples.code2_m) - probes.change(samples.code1_m)) / phase_m
    follows, mirrors = (np.abs(ratio - sign) < _FOLLOWS_WITHIN for sign in (1, -1))
    return follows.sum(axis=1), mirrors.sum(axis=1)


def mirror_score(follows: Ints, mirrors: Ints) -> float:
    """The lead of the mirroring votes, in sigmas of a code that is all noise."""
    return float((mirrors.sum() - follows.sum()) / np.sqrt(max(mirrors.sum() + follows.sum(), 1)))


def _swapped_codes(samples: Samples) -> list[Fault]:
    """The steps are long, since a smoothed code mirrors the ionosphere for minutes."""
    probes = probe(samples, shortest_s=TEC_STEP_S)
    follows, mirrors = code_votes(samples, probes)

    def is_swapped(stretch: Stretch) -> bool:
        own = stretch.holds(probes.end_s)
        return mirror_score(follows[own], mirrors[own]) > _MIRROR_SIGMAS

    parts = list(
        filter(is_swapped, failing_stretches(probes, mirrors > follows, mirrors != follows))
    )
    whole = Stretch(np.flatnonzero(mirrors), -np.inf, np.inf)
    rest = ~in_any(parts, probes.end_s)
    if is_swapped(whole) and mirrors[rest].sum() >= follows[rest].sum():
        parts = [whole]
    return [Fault(Cause.SWAPPED_CODES, stretch) for stretch in parts]
