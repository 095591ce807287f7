"""Which satellites a station tracks, and the path of each signal."""

from dataclasses import dataclass, replace

import numpy as np

from ..kernels.constants import EARTH_ROTATION_RAD_S, LIGHT_SPEED_M_S, Bools, Floats, Ints
from ..kernels.geometry import look_angles, pierce_points, slant_factor
from . import constellation
from .clock import HOUR_S
from .constellation import SURVEY_STEP_S
from .network import Station

SHELL_HEIGHT_M = 400e3
_TRACKED_FROM_RAD = np.radians(4.5)
_LONGEST_PASS_S = 14 * HOUR_S
# A geosynchronous satellite may never set, so it is dropped this often to give its pass a start.
_REACQUIRED_S = 12 * HOUR_S


@dataclass(frozen=True)
class Passes:
    """The sky at coarse times, back to the rise of any satellite in view: (time, satellite)."""

    time_s: Ints
    tracked: Bools  # from this time to the next
    rise: Ints  # the index of the time at which the current pass began
    distance_m: Floats


@dataclass(frozen=True)
class Sights:
    """Lines of sight, sorted by time."""

    time_s: Ints
    satellite: Ints
    range_m: Floats  # with light time and the Earth's turn, less the satellite's clock
    elevation_rad: Floats
    slant_factor: Floats
    latitude_rad: Floats  # of the pierce point
    longitude_rad: Floats
    azimuth_rad: Floats
    station_m: Floats
    satellite_m: Floats

    @property
    def counters(self) -> Ints:
        return constellation.counters(self.time_s, self.satellite)

    def seen_from(self, station_m: Floats) -> "Sights":
        """The same satellites from a place nearby. The ranges stay as they are."""
        return replace(self, **_geometry(station_m, self.satellite_m))


def _geometry(station_m: Floats, satellite_m: Floats) -> dict[str, Floats]:
    elevation_rad, azimuth_rad = look_angles(station_m, satellite_m)
    place_rad = pierce_points(station_m, elevation_rad, azimuth_rad, SHELL_HEIGHT_M)
    return {
        "elevation_rad": elevation_rad,
        "slant_factor": slant_factor(elevation_rad, SHELL_HEIGHT_M),
        "latitude_rad": place_rad[0],
        "longitude_rad": place_rad[1],
        "azimuth_rad": azimuth_rad,
        "station_m": station_m,
        "satellite_m": satellite_m,
    }


def passes_over(station: Station, start_s: int, end_s: int, systems: str) -> Passes:
    time_s, position_m = constellation.survey(start_s - _LONGEST_PASS_S, end_s, systems)
    chosen = constellation.satellites_of(systems)
    shape = len(time_s), chosen.max() + 1
    tracked, distance_m = np.zeros(shape, bool), np.zeros(shape)
    elevation_rad, _ = look_angles(station.position_m, position_m.reshape(-1, 3))
    tracked[:, chosen] = elevation_rad.reshape(len(time_s), -1) > _TRACKED_FROM_RAD
    for satellite in chosen[constellation.GEOSYNCHRONOUS[chosen]]:
        tracked[(time_s + satellite * HOUR_S) % _REACQUIRED_S == 0, satellite] = False
    after_gap = np.where(tracked, 0, np.arange(1, len(time_s) + 1)[:, None])
    distance_m[:, chosen] = _lengths(position_m - station.position_m)
    return Passes(time_s, tracked, np.maximum.accumulate(after_gap), distance_m)


def slots_of(passes: Passes, time_s: Ints) -> Ints:
    """The index of the last coarse time at or before each time."""
    return (time_s - passes.time_s[0]) // SURVEY_STEP_S


def in_view(passes: Passes, epochs_s: Ints) -> tuple[Ints, Ints]:
    """The time and satellite of every observation."""
    epoch, satellite = np.nonzero(passes.tracked[slots_of(passes, epochs_s)])
    return epochs_s[epoch], satellite


def _lengths(vectors_m: Floats) -> Floats:
    return np.sqrt(np.einsum("...i,...i", vectors_m, vectors_m))


def sights_from(
    station: Station, passes: Passes, time_s: Ints, satellite: Ints, clock_s: Floats | float = 0.0
) -> Sights:
    """The signals that arrive when a receiver whose clock is `clock_s` ahead shows each time."""
    slot = slots_of(passes, time_s)
    before_m, after_m = passes.distance_m[slot, satellite], passes.distance_m[slot + 1, satellite]
    # Good to a microsecond or so, in which a range changes by a millimetre.
    fraction = (time_s - passes.time_s[slot]) / SURVEY_STEP_S
    flight_s = (before_m + fraction * (after_m - before_m)) / LIGHT_SPEED_M_S
    sent_m, satellite_clock_s = constellation.states(satellite, time_s, flight_s + clock_s)
    turn_rad = EARTH_ROTATION_RAD_S * flight_s
    x_m, y_m, z_m = sent_m.T
    seen_m = np.column_stack([x_m + turn_rad * y_m, y_m - turn_rad * x_m, z_m])
    range_m = _lengths(seen_m - station.position_m) - LIGHT_SPEED_M_S * satellite_clock_s
    return Sights(time_s, satellite, range_m, **_geometry(station.position_m, seen_m))
