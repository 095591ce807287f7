"""What a receiver records: range, clocks, troposphere, ionosphere, biases and noise."""

from dataclasses import dataclass

import numpy as np

from ..kernels.constants import (
    DELAY_M_HZ2_PER_TECU,
    LIGHT_SPEED_M_S,
    Floats,
    Ints,
)
from . import constellation
from .chance import generator, normal
from .clock import DAY_S
from .ionosphere import Content, Weather, content_along
from .network import Station
from .sky import Sights, in_view, passes_over, sights_from
from .slips import Slips, slips_along

# Overhead. Noise grows as the root of 1 / sin(elevation), and multipath in proportion to it.
_PHASE_NOISE_M, _CODE_NOISE_M, _MULTIPATH_M = 0.0012, 0.15, 0.12
_SCINTILLATION = 1.7  # how much noisier phase is inside a bubble
_SATELLITE_CLOCK_NOISE_M = 0.003
_MULTIPATH_PERIODS_S = np.array([(100, 400), (600, 2400)])
_CHANNEL_BIAS_S = 0.3e-9  # the most by which a receiver's delay grows per GLONASS channel


@dataclass(frozen=True)
class Recording:
    station: Station
    interval_s: int
    seed: int
    weather: Weather
    systems: str
    sights: Sights
    content: Content
    slips: Slips
    code_bias_m: Floats  # (signal, satellite)
    code_m: list[Floats]  # per signal that the station tracks
    phase_cycles: list[Floats]


def _receiver_clock_s(station: Station, epochs_s: Ints, seed: int) -> Floats:
    phase_rad = generator(seed, station.code, "clock").uniform(0, 2 * np.pi)
    wander_s = 1e-4 * np.sin(2 * np.pi * epochs_s / (1.7 * DAY_S) + phase_rad)
    return wander_s + 1e-9 * normal(epochs_s, seed, station.code, "clock")


def _troposphere_m(station: Station, sin_elevation: Floats) -> Floats:
    """Dry and wet delay, with Chao's mapping functions."""
    tan_elevation = sin_elevation / np.sqrt(np.maximum(1 - sin_elevation**2, 1e-12))
    dry_m, wet_m = 2.3 * np.exp(-station.height_m / 8400), 0.25 * np.exp(-station.height_m / 2500)
    return dry_m / (sin_elevation + 0.00143 / (tan_elevation + 0.0445)) + wet_m / (
        sin_elevation + 0.00035 / (tan_elevation + 0.017)
    )


def _code_bias_m(station: Station, seed: int) -> Floats:
    chance, delay_s = generator(seed, station.code, "bias"), constellation.CODE_DELAY_S.copy()
    for system in constellation.SYSTEMS.values():
        delay_s[:, system.satellites] += chance.uniform(-8e-9, 8e-9, (3, 1))
    delay_s += chance.uniform(-_CHANNEL_BIAS_S, _CHANNEL_BIAS_S, (3, 1)) * constellation.CHANNEL
    return LIGHT_SPEED_M_S * delay_s


def _multipath(sights: Sights, *label: object) -> Floats:
    """Two waves for each satellite, of minutes and of tens of minutes, with an RMS of 1."""
    chance, (shortest_s, longest_s) = generator(*label, "multipath"), _MULTIPATH_PERIODS_S.T
    periods_s = [
        chance.uniform(shortest_s[:, None], longest_s[:, None], (2, len(system.numbers)))
        for system in constellation.SYSTEMS.values()
    ]
    total = np.zeros(len(sights.time_s))
    for period_s in np.hstack(periods_s):
        turns = sights.time_s / period_s[sights.satellite]
        total += np.sin((2 * np.pi * (turns - np.floor(turns))).astype(np.float32))
    return total


def record(
    station: Station,
    epochs_s: Ints,
    interval_s: int,
    seed: int,
    weather: Weather,
    systems: str = "G",
) -> Recording:
    passes = passes_over(station, int(epochs_s[0]), int(epochs_s[-1]), systems)
    time_s, satellite = in_view(passes, epochs_s)
    clock_s = _receiver_clock_s(station, epochs_s, seed)[(time_s - epochs_s[0]) // interval_s]
    sights = sights_from(station, passes, time_s, satellite, clock_s)
    content = content_along(sights, seed, weather)
    slips = slips_along(station, passes, sights, interval_s, seed, weather)
    bias_m = _code_bias_m(station, seed)

    sin_elevation, counters = np.sin(sights.elevation_rad), sights.counters
    path_m = sights.range_m + LIGHT_SPEED_M_S * clock_s + _troposphere_m(station, sin_elevation)
    path_m += _SATELLITE_CLOCK_NOISE_M * normal(counters, seed, "satellite clock")
    noisiness = 1 / np.sqrt(sin_elevation)
    phase_sigma_m = _PHASE_NOISE_M * noisiness * np.where(content.disturbed, _SCINTILLATION, 1)
    code_m, phase_cycles = [], []
    for band in range(3 if station.tracks_l5 else 2):
        label, frequency_hz = (
            (seed, station.code, band),
            constellation.FREQUENCY_HZ[band, satellite],
        )
        delay_m = DELAY_M_HZ2_PER_TECU / frequency_hz**2 * content.vtec_tecu * sights.slant_factor
        error_m = _CODE_NOISE_M * noisiness * normal(counters, *label, "code")
        error_m += _MULTIPATH_M * _multipath(sights, *label) / sin_elevation
        code_m.append(path_m + delay_m + bias_m[band][satellite] + error_m)
        phase_m = path_m - delay_m + phase_sigma_m * normal(counters, *label, "phase")
        phase_cycles.append(phase_m * frequency_hz / LIGHT_SPEED_M_S + slips.ambiguity_cycles[band])
    return Recording(
        station,
        interval_s,
        seed,
        weather,
        systems,
        sights,
        content,
        slips,
        bias_m,
        code_m,
        phase_cycles,
    )
