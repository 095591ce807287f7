"""Cycle slips and ambiguities. Both are reckoned from the satellite's rise, on whatever day."""

from dataclasses import dataclass

import numpy as np

from ..kernels.constants import Bools, Ints
from . import constellation
from .chance import uniform
from .constellation import SURVEY_STEP_S
from .ionosphere import Weather, content_along
from .network import Station
from .sky import Passes, Sights, sights_from, slots_of

_QUIET_PER_HOUR, _LOW_PER_HOUR, _DISTURBED_PER_HOUR = 0.03, 0.3, 1.0
_LOW_RAD = np.radians(12)
_FLAGGED_SHARE = 0.1
# L1, L2 and L5, with the pairs that one statistic or another can hardly see.
_JUMPS_CYCLES = np.array(
    [
        *((1, 0, 0), (0, 1, 0), (0, 1, 0), (0, 2, 1), (1, 1, 1), (2, 1, 0), (3, 4, 0)),
        *((4, 5, 2), (7, 9, 0), (9, 7, 7), (0, 13, 0), (5, -3, 1), (120, 37, 64)),
    ]
)


@dataclass(frozen=True)
class Slips:
    """Ambiguities per observation, and the slips among them."""

    ambiguity_cycles: Ints  # (3, observation)
    jump_cycles: Ints  # (3, observation): since the satellite's previous epoch
    flagged: Bools


def _slip_moments(
    station: Station, passes: Passes, seed: int, weather: Weather
) -> tuple[Ints, Ints]:
    """Times and satellites, with at most one slip to a coarse slot."""
    slot, satellite = np.nonzero(passes.tracked[:-1])
    counters = constellation.counters(passes.time_s[slot], satellite)
    draw_per_hour = uniform(counters, seed, station.code, "slip") * 3600 / SURVEY_STEP_S
    possible = draw_per_hour < _DISTURBED_PER_HOUR
    slot, satellite, counters = slot[possible], satellite[possible], counters[possible]
    sights = sights_from(station, passes, passes.time_s[slot], satellite)
    rate_per_hour = np.select(
        [content_along(sights, seed, weather).disturbed, sights.elevation_rad < _LOW_RAD],
        [_DISTURBED_PER_HOUR, _LOW_PER_HOUR],
        _QUIET_PER_HOUR,
    )
    delay_s = uniform(counters, seed, station.code, "slip time") * SURVEY_STEP_S
    happens = draw_per_hour[possible] < rate_per_hour
    return (sights.time_s + delay_s.astype(np.int64))[happens], satellite[happens]


def slips_along(
    station: Station,
    passes: Passes,
    sights: Sights,
    interval_s: int,
    seed: int,
    weather: Weather,
) -> Slips:
    rise_s = passes.time_s[passes.rise[slots_of(passes, sights.time_s), sights.satellite]]
    label = seed, station.code
    rises = constellation.counters(rise_s, sights.satellite)
    draws = [uniform(rises, *label, "rise", band) for band in range(3)]
    ambiguity_cycles = (2e5 * np.array(draws)).astype(np.int64) - 100_000
    jump_cycles = np.zeros_like(ambiguity_cycles)
    flagged = np.zeros(len(rise_s), bool)

    time_s, satellite = _slip_moments(station, passes, seed, weather)
    counters = constellation.counters(time_s, satellite)
    kind = (uniform(counters, *label, "jump") * len(_JUMPS_CYCLES)).astype(np.int64)
    jumps = _JUMPS_CYCLES[kind] * np.where(uniform(counters, *label, "sign") < 0.5, -1, 1)[:, None]
    flags = uniform(counters, *label, "flag") < _FLAGGED_SHARE
    for slip_s, slipped, jump, flag in zip(time_s, satellite, jumps, flags, strict=True):
        rows = np.flatnonzero(sights.satellite == slipped)
        rows = rows[(rise_s[rows] <= slip_s) & (sights.time_s[rows] >= slip_s)]
        ambiguity_cycles[:, rows] += jump[:, None]
        if len(rows) and rise_s[rows[0]] <= sights.time_s[rows[0]] - interval_s < slip_s:
            jump_cycles[:, rows[0]] += jump
            flagged[rows[0]] |= flag
    return Slips(ambiguity_cycles, jump_cycles, flagged)
