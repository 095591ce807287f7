"""Made-up GPS, GLONASS, Galileo and BeiDou constellations, the same for every seed and day.

Each satellite follows one orbit for ever, and an ephemeris only restates it at its own epoch,
so nothing jumps between records or at midnight. A satellite is known by its place in `NAMES`.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ..kernels.constants import (
    EARTH_ROTATION_RAD_S,
    GPS_GRAVITY_M3_S2,
    WGS84_SEMI_MAJOR_AXIS_M,
    Floats,
    Ints,
)
from ..kernels.orbits.kepler import kepler_states
from ..kernels.signals import frequency_hz
from .chance import generator
from .clock import WEEK_S

SURVEY_STEP_S = 120

_REFERENCE_S = 1900 * WEEK_S
_GRAVITY_M3_S2, _J2 = 3.986004418e14, 1.08262575e-3
_BEIDOU_ROTATION_RAD_S = 7.292115e-5
_HARMONICS = ("cuc_rad", "cus_rad", "crc_m", "crs_m", "cic_rad", "cis_rad")
_GEOSTATIONARY_LONGITUDES_DEG = (140.0, 80.0, 110.5)
_SYNCHRONOUS_SQRT_AXIS = 6493.4


def _spread(system: str, name: str, lowest: float, highest: float, count: int) -> Floats:
    label = (name,) if system == "G" else (name, system)
    return generator("constellation", *label).uniform(lowest, highest, count)


def _orbits(
    system: str, count: int, planes: int, sqrt_axis: float, tilt_deg: float, eccentricity: float
) -> dict[str, Floats]:
    """A Walker constellation, with perturbations of the usual size."""

    def spread(name: str, lowest: float, highest: float) -> Floats:
        return _spread(system, name, lowest, highest, count)

    slot, plane = np.divmod(np.arange(count), planes)
    perigee_rad = spread("perigee", -np.pi, np.pi)
    return {
        "clock_bias_s": spread("clock", -3e-4, 3e-4),
        "clock_drift_s_s": spread("drift", -5e-13, 5e-13),
        "clock_drift_rate_s_s2": np.zeros(count),
        "sqrt_semi_major_axis_sqrt_m": np.full(count, sqrt_axis),
        "eccentricity": spread("eccentricity", min(0.002, eccentricity / 5), eccentricity),
        "mean_anomaly_rad": 2 * np.pi * (slot / (count // planes) + plane / count) - perigee_rad,
        "mean_motion_difference_rad_s": np.full(count, 4.5e-9),
        "perigee_rad": perigee_rad,
        "inclination_rad": np.radians(spread("inclination", tilt_deg - 1, tilt_deg + 1)),
        "inclination_rate_rad_s": np.zeros(count),
        "node_rad": np.pi * plane / (planes / 2) + "GREC".index(system) / 2,
        "node_rate_rad_s": np.full(count, -8e-9),
        "cuc_rad": spread("cuc", -4e-6, 4e-6),
        "cus_rad": spread("cus", 2e-6, 1e-5),
        "crc_m": spread("crc", 150, 350),
        "crs_m": spread("crs", -90, 90),
        "cic_rad": spread("cic", -2e-7, 2e-7),
        "cis_rad": spread("cis", -2e-7, 2e-7),
    }


def _glonass_orbits() -> dict[str, Floats]:
    """Circles with the first-order effect of J2, since a user integrates them under that force."""
    orbits = _orbits("R", 24, 3, 5050.7, 64.8, 0)
    axis_m, tilt_rad = orbits["sqrt_semi_major_axis_sqrt_m"] ** 2, orbits["inclination_rad"]
    oblate, sin2 = _J2 * (WGS84_SEMI_MAJOR_AXIS_M / axis_m) ** 2, np.sin(tilt_rad) ** 2
    rate_rad_s = oblate * np.sqrt(_GRAVITY_M3_S2 / axis_m**3)
    perturbations = dict.fromkeys(_HARMONICS, np.zeros(24)) | {
        "crc_m": axis_m * oblate * sin2 / 4,
        "cus_rad": oblate * sin2 / 8,
        "node_rate_rad_s": -1.5 * rate_rad_s * np.cos(tilt_rad),
        "mean_motion_difference_rad_s": rate_rad_s * (2.25 - 2.625 * sin2),
    }
    # Numbered plane by plane, so that the two satellites on a channel are on opposite sides.
    order = np.arange(24).reshape(8, 3).T.ravel()
    return {name: values[order] for name, values in (orbits | perturbations).items()}


def _beidou_orbits() -> dict[str, Floats]:
    """24 in medium orbits, three inclined geosynchronous over 118° E, and three geostationary."""
    medium = _orbits("C", 24, 3, 5282.6, 55, 0.001)
    inclined = _orbits("C", 3, 3, _SYNCHRONOUS_SQRT_AXIS, 55, 0.003)
    turning_rad_s = _BEIDOU_ROTATION_RAD_S - _GRAVITY_M3_S2**0.5 / _SYNCHRONOUS_SQRT_AXIS**3
    inclined["mean_motion_difference_rad_s"] = turning_rad_s - inclined["node_rate_rad_s"]
    inclined["mean_anomaly_rad"] = np.radians(118) - inclined["node_rad"] - inclined["perigee_rad"]
    # Their elements refer to a plane that is tilted by 5° and fixed to the Earth at each epoch.
    stationary = {name: np.zeros(3) for name in inclined} | {
        "clock_bias_s": -inclined["clock_bias_s"],
        "sqrt_semi_major_axis_sqrt_m": inclined["sqrt_semi_major_axis_sqrt_m"],
        "mean_motion_difference_rad_s": np.full(3, turning_rad_s),
        "mean_anomaly_rad": np.radians(_GEOSTATIONARY_LONGITUDES_DEG) - np.pi,
        "inclination_rad": np.full(3, np.radians(5)),
        "node_rad": np.full(3, np.pi),
    }
    return {name: np.r_[medium[name], inclined[name], stationary[name]] for name in medium}


def wrapped(angle_rad: Floats) -> Floats:
    return (angle_rad + np.pi) % (2 * np.pi) - np.pi


@dataclass(frozen=True)
class System:
    letter: str
    numbers: tuple[int, ...]
    signals: tuple[str, ...]  # the third is for a station that tracks three bands
    orbits: dict[str, Floats]
    gravity_m3_s2: float = _GRAVITY_M3_S2
    rotation_rad_s: float = EARTH_ROTATION_RAD_S
    behind_gps_s: int = 0

    @cached_property
    def satellites(self) -> Ints:
        return np.flatnonzero(np.char.startswith(NAMES, self.letter))

    def spread(self, name: str, lowest: float, highest: float) -> Floats:
        return _spread(self.letter, name, lowest, highest, len(self.numbers))

    def ephemerides(self, toe_s: int) -> dict[str, Floats]:
        """Every satellite's Keplerian elements at one epoch of the system's own time."""
        orbits, age_s, of_week_s = self.orbits, toe_s - _REFERENCE_S, toe_s % WEEK_S
        moving_s = np.where(orbits["inclination_rad"] < np.radians(10), 0, age_s)
        motion_rad_s = self.gravity_m3_s2**0.5 / orbits["sqrt_semi_major_axis_sqrt_m"] ** 3
        motion_rad_s += orbits["mean_motion_difference_rad_s"]
        # The broadcast node is a longitude at the start of the record's own week.
        turned_rad = orbits["node_rate_rad_s"] * age_s
        turned_rad -= self.rotation_rad_s * (moving_s - of_week_s)
        return orbits | {
            "clock_bias_s": orbits["clock_bias_s"] + orbits["clock_drift_s_s"] * age_s,
            "mean_anomaly_rad": wrapped(
                orbits["mean_anomaly_rad"] + motion_rad_s * moving_s % (2 * np.pi)
            ),
            "node_rad": wrapped(orbits["node_rad"] + turned_rad),
            "toe_of_week_s": np.full(len(self.numbers), float(of_week_s)),
        }


SYSTEMS = {
    system.letter: system
    for system in (
        System(
            "G",
            tuple(range(1, 31)),
            ("1C", "2W", "5Q"),
            _orbits("G", 30, 6, 5153.65, 55, 0.015),
            gravity_m3_s2=GPS_GRAVITY_M3_S2,
        ),
        System("R", tuple(range(1, 25)), ("1C", "2P"), _glonass_orbits()),
        System("E", tuple(range(1, 25)), ("1C", "5Q", "7Q"), _orbits("E", 24, 3, 5440.6, 56, 6e-4)),
        System(
            "C",
            (*range(19, 31), *range(32, 38), *range(41, 47), 38, 39, 40, 59, 60, 61),
            ("2I", "6I", "5P"),
            _beidou_orbits(),
            rotation_rad_s=_BEIDOU_ROTATION_RAD_S,
            behind_gps_s=14,
        ),
    )
}
NAMES = tuple(f"{each.letter}{number:02d}" for each in SYSTEMS.values() for number in each.numbers)
GPS = SYSTEMS["G"]


def _of_all(values: Iterable[Floats]) -> Floats:
    return np.concatenate(list(values), axis=-1)


GLONASS_CHANNELS = {
    f"R{8 * plane + slot + 1:02d}": channels[slot % 4]
    for plane, channels in enumerate(((1, -4, 5, 6), (-2, -7, 0, -1), (4, -3, 3, 2)))
    for slot in range(8)
}
CHANNEL = np.array([GLONASS_CHANNELS.get(name, 0) for name in NAMES])
# (band, satellite). GLONASS's third band is a filler, which no satellite sends.
SIGNALS = np.array([(*SYSTEMS[name[0]].signals, "3Q")[:3] for name in NAMES]).T
FREQUENCY_HZ = np.vectorize(frequency_hz)([name[0] for name in NAMES], SIGNALS, CHANNEL)
SENDS_THIRD_BAND = np.array(
    [name[0] in "EC" or (name[0] == "G" and int(name[1:]) % 2 == 1) for name in NAMES]
)
GEOSYNCHRONOUS = _of_all(
    each.orbits["sqrt_semi_major_axis_sqrt_m"] for each in SYSTEMS.values()
) == (_SYNCHRONOUS_SQRT_AXIS)

GROUP_DELAY_S = _of_all(each.spread("group delay", -12e-9, 6e-9) for each in SYSTEMS.values())
P1_MINUS_C1_S = GPS.spread("P1-C1", -1e-9, 1e-9)


def _code_delays_s(system: System) -> Floats:
    """(band, satellite). BeiDou's clocks refer to B3I, and the others' to two bands combined."""
    group_s, hertz = GROUP_DELAY_S[system.satellites], FREQUENCY_HZ[:, system.satellites]
    delays_s = group_s * (hertz[0] / hertz) ** 2
    if system.letter in "GC":
        delays_s[2] = group_s + system.spread("L5 delay", -10e-9, 10e-9)
    if system.letter == "G":
        delays_s[0] -= P1_MINUS_C1_S
    if system.letter == "C":
        delays_s[1] = 0
    return delays_s


CODE_DELAY_S = _of_all(map(_code_delays_s, SYSTEMS.values()))


def satellites_of(systems: str) -> Ints:
    return np.concatenate([SYSTEMS[letter].satellites for letter in systems])


def counters(time_s: Ints, satellite: Ints) -> Ints:
    """A number for each time and satellite, on which their random values depend."""
    thirty, place = np.divmod(satellite, 30)
    return (thirty << 40) + time_s * 30 + place


def states(satellite: Ints, time_s: Ints, earlier_s: Floats | float) -> tuple[Floats, Floats]:
    """Earth-fixed positions and clocks, `earlier_s` before each of one or more times."""
    toe_s = int(time_s[len(time_s) // 2])
    since_s = (time_s - toe_s).astype(np.float64) - earlier_s
    position_m, clock_s = np.empty((len(time_s), 3)), np.empty(len(time_s))
    for system in SYSTEMS.values():
        first, last = system.satellites[[0, -1]]
        own = (satellite >= first) & (satellite <= last)
        if own.any():
            rows = slice(None) if own.all() else own
            place, ephemerides = satellite[rows] - first, system.ephemerides
            elements = {
                name: values[place]
                for name, values in ephemerides(toe_s - system.behind_gps_s).items()
            }
            # GLONASS has no elements of its own, and its Earth is Galileo's.
            model = system.letter.replace("R", "E")
            position_m[rows], clock_s[rows] = kepler_states(
                elements, since_s[rows], since_s[rows], model
            )
    return position_m, clock_s


@lru_cache(maxsize=1)
def survey(start_s: int, end_s: int, systems: str) -> tuple[Ints, Floats]:
    """Coarse times that cover a span, and positions shaped (time, satellite of `systems`, 3)."""
    time_s = SURVEY_STEP_S * np.arange(start_s // SURVEY_STEP_S, end_s // SURVEY_STEP_S + 2)
    chosen = satellites_of(systems)
    position_m, _ = states(np.tile(chosen, len(time_s)), time_s.repeat(len(chosen)), 0.075)
    return time_s, position_m.reshape(len(time_s), len(chosen), 3)
