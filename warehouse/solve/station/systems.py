"""One system of a station-day, from its samples to levelled tracks."""

from dataclasses import dataclass

import numpy as np

from ....kernels.constants import DELAY_M_HZ2_PER_TECU, LOWEST_ELEVATION_DEG, Bools, Floats, Ints
from ....kernels.levels.code_checks import range_residuals
from ....kernels.levels.tracks import Tracks, level_tracks
from ....kernels.orbits.ranging import Modelled, modelled_ranges, sight_angles
from ....kernels.orbits.segments import OrbitSegments
from ....kernels.samples import Samples
from ....kernels.series import Columns, changes
from ....kernels.signals import Choice, tecu_per_m
from ....kernels.slips.iono_free import ClockSteps
from ....kernels.slips.judge import Evidence, judge_samples
from ...settings import Settings
from .arrays import SystemSamples, in_day
from .noise import doubting_noise
from .position import Place


@dataclass(frozen=True)
class BiasKey:
    """What shares one bias."""

    satellite: str
    codes: tuple[str, str]
    setup: int
    tecu_per_m: float


@dataclass(frozen=True)
class SampleGeometry(Columns):
    """Whose each row of the tracks is, and where it looks."""

    parameter: Ints
    epoch_s: Ints
    elevation_rad: Floats
    azimuth_rad: Floats
    multipath_m: Floats  # on the first code
    noisy_phase: Bools  # in the step that ends here, phase noise could pass for a wall


@dataclass(frozen=True)
class Solved:
    """Rows sorted by satellite and time, of the arcs that reach into the day."""

    parameters: list[BiasKey]
    views: SampleGeometry
    tracks: Tracks
    evidence: Evidence

    @property
    def satellite(self) -> Ints:
        """Each row's, numbered across the systems."""
        names = [parameter.satellite for parameter in self.parameters]
        return np.unique(names, return_inverse=True)[1][self.views.parameter]

    @classmethod
    def joined(cls, parts: list["Solved"]) -> "Solved":
        """Lines and arcs are numbered on from one part to the next."""
        views = SampleGeometry.joined([part.views for part in parts])
        tracks = Tracks.joined([part.tracks for part in parts])
        sizes = [len(part.views.parameter) for part in parts]
        first_parameter = np.repeat(
            np.cumsum([0] + [len(part.parameters) for part in parts[:-1]]), sizes
        )
        views.parameter[:] += first_parameter
        tracks.arc[:] = np.cumsum(changes(first_parameter, tracks.arc)) - 1
        parameters = [parameter for part in parts for parameter in part.parameters]
        return cls(parameters, views, tracks, Evidence.joined([part.evidence for part in parts]))


def _reaching_into_day(tracks: Tracks, today: Bools) -> Bools:
    """Whole arcs, which help the biases, and the start of a rejected step at midnight."""
    kept = (np.bincount(tracks.arc, today) > 0)[tracks.arc]
    kept[:-1] |= (today & (tracks.step_s > 0))[1:]
    return kept


def _parameters(system: str, choices: list[Choice], samples: Samples) -> tuple[list[BiasKey], Ints]:
    """The distinct parameters, and each sample's index among them."""
    starts = changes(samples.satellite, samples.choice, samples.setup)
    owners = [
        BiasKey(
            f"{system}{samples.satellite[row]:02d}",
            choices[samples.choice[row]].codes,
            int(samples.setup[row]),
            float(tecu_per_m(samples.f1_hz[row], samples.f2_hz[row])),
        )
        for row in np.flatnonzero(starts)
    ]
    numbers = {parameter: number for number, parameter in enumerate(dict.fromkeys(owners))}
    return list(numbers), np.array([numbers[owner] for owner in owners])[np.cumsum(starts) - 1]


def _modelled(
    place: Place, segments: OrbitSegments, segment: Ints, samples: Samples, elevation_rad: Floats
) -> Modelled:
    """From where the antenna really is, which a user's position need not be."""
    if place.antenna_m is not place.position_m:
        elevation_rad = sight_angles(place.antenna_m, segments, segment, samples.epoch_s)[0]
    return modelled_ranges(place.antenna_m, segments, segment, samples, elevation_rad)


def solve_system(
    system: str,
    gathered: SystemSamples,
    place: Place,
    settings: Settings,
    half_cycle_bands: str,
    day_start_s: int,
    shared_clock: ClockSteps | None,
) -> tuple[Solved | None, dict[str, int], ClockSteps | None]:
    """The tracks, what became of the day's samples, and the receiver's clock as now known."""
    samples, segments = gathered.samples, gathered.segments
    angles = sight_angles(place.position_m, segments, gathered.segment, samples.epoch_s)
    visible = angles[0] >= np.radians(LOWEST_ELEVATION_DEG)
    counts = {"too_low": int(np.count_nonzero(in_day(samples.epoch_s) & ~visible))}
    samples, segment = samples.take(visible), gathered.segment[visible]
    today = in_day(samples.epoch_s)
    if not today.any():
        return None, counts, shared_clock

    elevation_rad, azimuth_rad = (angle[visible] for angle in angles)
    modelled = _modelled(place, segments, segment, samples, elevation_rad)
    first, second = (0.5 if system == "G" and b in half_cycle_bands else 1.0 for b in "12")
    judged = judge_samples(samples, modelled.step_m, shared_clock, (first, second))
    ranges = range_residuals(system, samples, modelled.range_m)
    mask_rad = np.radians(settings.mask_deg)
    tracks, evidence, has_code = level_tracks(
        samples, judged, ranges, elevation_rad, mask_rad, settings.step_s, day_start_s
    )
    tracks, evidence, noisy = doubting_noise(tracks, evidence, judged, elevation_rad, settings)
    rows_today = today[tracks.sample]
    if rows_today.any() and not tracks.on_own_code[rows_today].any():  # so no bias can be fitted
        return None, counts | {"without_signals": int(np.count_nonzero(today))}, shared_clock
    counts["without_signals"] = int(np.count_nonzero(today & ~has_code))
    counts["solved"] = int(np.count_nonzero(rows_today))
    counts["between_steps"] = int(np.count_nonzero(today & has_code)) - counts["solved"]
    if not counts["solved"]:
        return None, counts, shared_clock

    kept = _reaching_into_day(tracks, rows_today)
    tracks, evidence = tracks.take(kept), evidence.take(kept)
    rows = tracks.sample
    samples = samples.take(rows)
    parameters, parameter = _parameters(system, gathered.choices, samples)
    m_per_tecu = 2 * DELAY_M_HZ2_PER_TECU / samples.f1_hz**2
    multipath_m = (tracks.code_carrier_tecu - tracks.levelled_tecu) * m_per_tecu
    views = SampleGeometry(
        parameter, samples.epoch_s, elevation_rad[rows], azimuth_rad[rows], multipath_m, noisy[kept]
    )
    return Solved(parameters, views, tracks, evidence), counts, shared_clock or judged.clock
