"""Where the satellites stand over a site, every five minutes through a day."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..constants import Floats, Ints
from ..geometry import earth_fixed, look_angles
from ..orbits.kepler import kepler_states
from ..orbits.segments import Records, coefficients, evaluate, orbit_segments

EPOCHS_S = np.arange(0, 86_400, 300)

# `satellite` (its number) and the Keplerian elements that an almanac has, a row per satellite.
Almanac = Mapping[str, np.ndarray]

# The standard constellation of 24: each plane's node, and its satellites' mean anomalies.
_STANDARD_PLANES_DEG = {
    272.847: (268.126, 161.786, 11.676, 41.806),
    332.847: (80.956, 173.336, 309.976, 204.376),
    32.847: (111.876, 11.796, 339.666, 241.556),
    92.847: (135.226, 265.446, 35.156, 167.356),
    152.847: (197.046, 302.596, 333.686, 66.066),
    212.847: (238.886, 345.226, 105.206, 135.346),
}
# Galileo's 24 lie in three planes of eight. These are the node and the mean anomaly of the first.
_GALILEO_NODE_DEG, _GALILEO_ANOMALY_DEG = 215.734, 142.660


@dataclass(frozen=True)
class Orbits:
    satellite: Ints
    position_m: Floats  # (epoch, satellite, 3), Earth-fixed; NaN without an orbit
    systems: str  # a letter for each satellite


@dataclass(frozen=True)
class Sky:
    satellite: Ints
    elevation_deg: Floats  # (epoch, satellite); NaN without an orbit
    azimuth_deg: Floats
    systems: str = ""  # a letter for each satellite; empty if all are of GPS

    @property
    def names(self) -> list[str]:
        letters = self.systems or "G" * len(self.satellite)
        return [f"{a}{number:02}" for a, number in zip(letters, self.satellite, strict=True)]

    @cached_property
    def clocks(self) -> Floats:
        """A column for each constellation, which is 1 for its satellites."""
        letters = np.array([name[0] for name in self.names])
        return (letters[:, None] == np.unique(letters)).astype(np.float64)


def standard_almanac(system: str = "G") -> Almanac:
    if system == "E":
        plane, slot = np.divmod(np.arange(24), 8)
        return {
            "satellite": np.arange(1, 25),
            "node_rad": np.radians(_GALILEO_NODE_DEG + 120 * plane),
            "mean_anomaly_rad": np.radians(_GALILEO_ANOMALY_DEG + 15 * plane + 45 * slot),
            "inclination_rad": np.full(24, np.radians(56.0)),
            "sqrt_semi_major_axis_sqrt_m": np.full(24, 5440.569915),
        }
    return {
        "satellite": np.arange(1, 25),
        "node_rad": np.radians(np.repeat(list(_STANDARD_PLANES_DEG), 4)),
        "mean_anomaly_rad": np.radians(list(_STANDARD_PLANES_DEG.values())).ravel(),
        "inclination_rad": np.full(24, np.radians(55.0)),
        "sqrt_semi_major_axis_sqrt_m": np.full(24, 5153.620087),
        "toe_of_week_s": np.full(24, 344_063.0),
    }


def almanac_orbits(almanac: Almanac, system: str = "G") -> Orbits:
    """The day after the newest time of applicability. Elements that are absent are zero."""
    elements = defaultdict(lambda: np.zeros(1), almanac)
    applicable_s = 604_800 * elements["week"] + elements["toe_of_week_s"]
    age_s = EPOCHS_S[:, None] + applicable_s.max() - applicable_s
    position_m, _ = kepler_states(elements, age_s, age_s, system)
    return Orbits(almanac["satellite"], position_m, system * len(almanac["satellite"]))


def recorded_orbits(broadcast: Records, precise: Records, system: str) -> Orbits:
    """One day's satellites of a system, less those that a record of that day calls unhealthy."""
    of_the_day = (broadcast["time_s"] >= 0) & (broadcast["time_s"] < 86_400)
    unhealthy = broadcast["satellite"][of_the_day & ~broadcast["healthy"]]
    numbers = np.setdiff1d(np.union1d(broadcast["satellite"], precise["satellite"]), unhealthy)
    epoch_s = np.tile(EPOCHS_S, len(numbers))
    satellite = np.repeat(numbers, len(EPOCHS_S))
    segments, segment = orbit_segments(system, broadcast, precise, satellite, epoch_s)
    since_s = epoch_s - segments.centre_s[segment]
    axes_m = [evaluate(coefficients(segments.states_m[..., k]), segment, since_s) for k in range(3)]
    position_m = np.reshape(axes_m, (3, len(numbers), len(EPOCHS_S))).T
    return Orbits(numbers, position_m, system * len(numbers))


def joined(parts: Sequence[Orbits]) -> Orbits:
    return Orbits(
        np.concatenate([part.satellite for part in parts]),
        np.concatenate([part.position_m for part in parts], axis=1),
        "".join(part.systems for part in parts),
    )


def sky_over(orbits: Orbits, latitude_deg: float, longitude_deg: float) -> Sky:
    site_m = earth_fixed(np.radians(latitude_deg), np.radians(longitude_deg), 0.0)
    angles_rad = look_angles(site_m, orbits.position_m.reshape(-1, 3))
    elevation_deg, azimuth_deg = np.degrees(angles_rad).reshape(2, *orbits.position_m.shape[:2])
    return Sky(orbits.satellite, elevation_deg, azimuth_deg, orbits.systems)
