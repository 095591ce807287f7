"""Navigation files in RINEX 3.04."""

from collections.abc import Iterator

import numpy as np

from ..kernels.constants import Floats
from .clock import DAY_S, WEEK_S, leap_seconds, moment_at
from .constellation import CHANNEL, GROUP_DELAY_S, NAMES, SYSTEMS, System, states
from .rinex import header_text

_KEPLER_SPACING_S, _GLONASS_SPACING_S = 7200, 1800
_BEIDOU_FIRST_WEEK = 1356
_GALILEO_INAV = 517  # the data sources: I/NAV on E1-B and E5b, with the clock for E5b and E1
_KEPLER_FIELDS = (
    *("clock_bias_s", "clock_drift_s_s", "clock_drift_rate_s_s2"),
    *("issue", "crs_m", "mean_motion_difference_rad_s", "mean_anomaly_rad"),
    *("cuc_rad", "eccentricity", "cus_rad", "sqrt_semi_major_axis_sqrt_m"),
    *("toe_of_week_s", "cic_rad", "node_rad", "cis_rad"),
    *("inclination_rad", "crc_m", "perigee_rad", "node_rate_rad_s"),
    *("inclination_rate_rad_s", "sources", "week", "l2_data"),
    *("accuracy_m", "health", "group_delay_s", "issue_or_delay"),
    *("toe_of_week_s", "fit_h"),
)
_FIRST_LINE, _FULL_LINE = "%s %s" + "%19.12E" * 3, "\n    " + "%19.12E" * 4
_KEPLER_RECORD = _FIRST_LINE + _FULL_LINE * 6 + "\n    %19.12E%19.12E\n"
_GLONASS_RECORD = _FIRST_LINE + _FULL_LINE * 3 + "\n"


def _records(
    layout: str, system: System, epoch_s: int, columns: list[Floats | float]
) -> Iterator[str]:
    table = np.column_stack(np.broadcast_arrays(*columns))
    epoch = f"{moment_at(epoch_s):%Y %m %d %H %M %S}"
    for satellite, row in zip(system.satellites, table.tolist(), strict=True):
        yield layout % (NAMES[satellite], epoch, *row)


def _kepler_records(system: System, day_start_s: int) -> Iterator[str]:
    delay_s = GROUP_DELAY_S[system.satellites]
    for toe_s in range(day_start_s, day_start_s + DAY_S, _KEPLER_SPACING_S):
        issue, week = toe_s // _KEPLER_SPACING_S % 256, toe_s // WEEK_S
        shared = {"issue": issue, "week": week, "l2_data": 0, "accuracy_m": 2, "health": 0}
        own = {
            "G": {"sources": 1, "issue_or_delay": issue, "fit_h": 4},
            "E": {"sources": _GALILEO_INAV, "issue_or_delay": delay_s, "fit_h": 0},
            "C": {"sources": 0, "issue_or_delay": 0, "fit_h": 0, "week": week - _BEIDOU_FIRST_WEEK},
        }[system.letter]
        values = system.ephemerides(toe_s) | shared | own | {"group_delay_s": delay_s}
        yield from _records(_KEPLER_RECORD, system, toe_s, [values[k] for k in _KEPLER_FIELDS])


def _glonass_records(system: System, day_start_s: int) -> Iterator[str]:
    """Position and velocity, at a quarter past and a quarter to each hour of UTC."""
    satellite = system.satellites
    for utc_s in range(day_start_s + 900, day_start_s + DAY_S, _GLONASS_SPACING_S):
        time_s = np.full(3 * len(satellite), utc_s + leap_seconds(utc_s))
        position_m, clock_s = states(
            np.tile(satellite, 3), time_s, np.repeat([0.5, 0, -0.5], len(satellite))
        )
        before_km, now_km, after_km = position_m.reshape(3, -1, 3) / 1000
        columns = [clock_s.reshape(3, -1)[1], system.orbits["clock_drift_s_s"], utc_s % WEEK_S]
        for axis, last in enumerate((0, CHANNEL[satellite], 0)):  # health, channel and age
            columns += now_km[:, axis], (after_km - before_km)[:, axis], 0, last
        yield from _records(_GLONASS_RECORD, system, utc_s, columns)


def navigation_text(day_start_s: int, systems: str = "G") -> bytes:
    parts = [header_text("N: GNSS NAV DATA", systems, day_start_s, [])]
    for letter in systems:
        records = _glonass_records if letter == "R" else _kepler_records
        parts += records(SYSTEMS[letter], day_start_s)
    return "".join(parts).encode()
