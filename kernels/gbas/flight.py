"""The ionosphere's error on an aircraft's ranges, from one station's traces and the drift.

Vertical delay is a frozen pattern that drifts at v along n, and the station's pierce point moves at
u along n. An aircraft that lies d from the station therefore sees the station's own trace, later by

    lag = n·Jd / (u − v),

where J maps the ground to the shell. Both ends smooth their code with the phase, and the range
error is the aircraft's less the ground's. Where u is near v, the lag is longer than a pattern
stays frozen, and the error is unknown.

A trace also has a slow trend, from the fall of TEC after sunset, the crests that the line of sight
crosses, and the error of its level. That trend does not drift, so it takes no lag.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..constants import EARTH_RADIUS_M, Bools, Floats
from ..geometry import central_angle_rad, slant_factor
from ..walls.lines import HEIGHT_M
from .constants import Constants
from .processing import Processing

LEAST_RELATIVE_M_S = 30.0  # at this, 20 km is a lag of 11 minutes
SETTLING_TAUS = 2  # a filter must have run for so many time constants
_MEMORY_TAUS = 5  # what lies further back has under 1% of its weight
_DECISION_HEIGHT_M = 60.0  # of CAT I
_LONGEST_GAP_S = 1800.0  # after a longer gap, a satellite is taken to have set
APPROACH_INTERVAL_S = 60
_TREND_REACH_S = 1800.0  # a wall passes in minutes, so the median rate of an hour ignores it
_TREND_STEP_S = 60.0
_MOST_TREND_M_S = 0.005  # 1.8 TECU/min. A faster change is no background, however long it lasts


@dataclass(frozen=True)
class Trace:
    """One satellite's samples at the station."""

    time_s: Floats
    delay_m: Floats  # slant, at L1
    elevation_rad: Floats
    azimuth_rad: Floats
    is_joined: Bools  # the change since the sample before is known
    trend_m: Floats | float = 0.0  # the part of the vertical delay that does not drift

    def angles_rad(self, time_s: Floats) -> tuple[Floats, Floats]:
        """Elevation and azimuth. Azimuth swings near the zenith, so a vector is interpolated."""
        east, north, up = (np.interp(time_s, self.time_s, axis) for axis in self._toward)
        return np.arctan2(up, np.hypot(east, north)), np.arctan2(east, north)

    def in_view(self, time_s: Floats, c: Constants) -> Bools:
        """Within a pass, and long enough after its start for the filter to have settled."""
        start_s, end_s = self.run_around(time_s, np.diff(self.time_s) <= _LONGEST_GAP_S)
        is_up = self.angles_rad(time_s)[0] >= np.radians(c.mask_deg)
        return is_up & (time_s >= start_s + SETTLING_TAUS * c.smoothing_s) & (time_s <= end_s)

    def run_around(self, time_s: Floats, goes_on: Bools) -> tuple[Floats, Floats]:
        """The ends of the last run of samples that starts by each time, or of the first run."""
        starts_s, ends_s = self.time_s[np.r_[True, ~goes_on]], self.time_s[np.r_[~goes_on, True]]
        run = np.maximum(starts_s.searchsorted(time_s, "right") - 1, 0)
        return starts_s[run], ends_s[run]

    @cached_property
    def _toward(self) -> Floats:
        level = np.cos(self.elevation_rad)
        east, north = level * np.sin(self.azimuth_rad), level * np.cos(self.azimuth_rad)
        return np.array([east, north, np.sin(self.elevation_rad)])


def with_trend(trace: Trace) -> Trace:
    """The trend is the integral of the running median of the rate of vertical delay."""
    is_known = trace.is_joined[1:]
    if not is_known.any():
        return trace
    vertical_m = trace.delay_m / slant_factor(trace.elevation_rad, HEIGHT_M)
    rates_m_s = (np.diff(vertical_m) / np.diff(trace.time_s))[is_known]
    time_s = trace.time_s[1:][is_known]
    grid_s = np.arange(time_s[0], time_s[-1] + _TREND_STEP_S, _TREND_STEP_S)
    windows = (rates_m_s[np.abs(time_s - at_s) <= _TREND_REACH_S] for at_s in grid_s)
    medians_m_s = [np.median(each) if len(each) else 0 for each in windows]
    trend_m = _TREND_STEP_S * np.cumsum(np.clip(medians_m_s, -_MOST_TREND_M_S, _MOST_TREND_M_S))
    return replace(trace, trend_m=np.interp(trace.time_s, grid_s + _TREND_STEP_S / 2, trend_m))


def smoothed_m(delay_m: Floats, c: Constants) -> Floats:
    """What a smoothed range holds of a delay I, which is given second by second back from now.

    I adds to the code and subtracts from the phase, so the range holds 2·lowpass(I) − I.
    """
    kept = 1 - 1 / c.smoothing_s
    weights = kept ** np.arange(delay_m.shape[-1])
    weights[:-1] *= 1 - kept  # the filter starts from the oldest value
    return 2 * delay_m @ weights - delay_m[..., 0]


def range_errors_m(
    trace: Trace,
    end_s: Floats,
    speeds_m_s: Floats,
    direction_rad: Floats,
    heading_rad: float,
    processing: Processing,
    c: Constants,
) -> Floats:
    """At the decision height of the approaches that end at `end_s`; NaN where it is unknown.

    `speeds_m_s` holds several trial drifts, and is shaped (trial, approach) like the result.
    """
    if not processing.holds_delay:
        return np.zeros(speeds_m_s.shape)
    back_s = np.arange(_MEMORY_TAUS * c.smoothing_s if processing.diverges else 1)
    time_s = end_s[:, None] - back_s
    # The geometry hardly changes within the filter's memory, and is taken at its middle.
    middle_s = end_s - c.smoothing_s * processing.diverges
    elevation_rad, azimuth_rad = (angle[:, None] for angle in trace.angles_rad(middle_s))
    along_m, across_m = _offsets_m(back_s, elevation_rad, azimuth_rad - heading_rad, c)
    factor = slant_factor(elevation_rad, HEIGHT_M)
    turn_rad = direction_rad[:, None] - azimuth_rad
    shift_m = factor * np.sin(elevation_rad) * along_m * np.cos(turn_rad)
    shift_m += across_m * np.sin(turn_rad)

    factors = slant_factor(trace.elevation_rad, HEIGHT_M)
    pattern_m = trace.delay_m / factors - trace.trend_m
    trend_m = np.interp(time_s, trace.time_s, np.broadcast_to(trace.trend_m, factors.shape))
    ground_m = np.interp(time_s, trace.time_s, trace.delay_m)
    air_factor = slant_factor(elevation_rad + along_m / EARTH_RADIUS_M, HEIGHT_M) / factor
    air_factor *= np.interp(time_s, trace.time_s, factors)
    first_s, last_s = (end[:, None] for end in trace.run_around(end_s, trace.is_joined[1:]))
    own_m_s = _pierce_speed_m_s(trace, middle_s, direction_rad)

    errors_m = []
    for speed_m_s in speeds_m_s:
        relative_m_s = own_m_s - speed_m_s
        relative_m_s[np.abs(relative_m_s) < LEAST_RELATIVE_M_S] = np.nan
        lagged_s = time_s + shift_m / relative_m_s[:, None]
        air_m = air_factor * (np.interp(lagged_s, trace.time_s, pattern_m) + trend_m)
        is_seen = np.minimum(time_s, lagged_s) >= first_s
        is_seen &= np.maximum(time_s, lagged_s) <= last_s
        errors_m.append(_filtered_m(air_m - ground_m, is_seen, processing, c))
    return np.array(errors_m)


def _offsets_m(
    back_s: Floats, elevation_rad: Floats, bearing_rad: Floats, c: Constants
) -> tuple[Floats, Floats]:
    """From the station to where the aircraft's line of sight, drawn backward, meets the ground.

    The first runs along the satellite's azimuth, and the second to the right of it.
    """
    flown_m = c.speed_m_s * back_s
    distance_m = 1000 * c.distance_km + flown_m
    height_m = _DECISION_HEIGHT_M + flown_m * np.tan(np.radians(c.glide_path_deg))
    along_m = -distance_m * np.cos(bearing_rad) - height_m / np.tan(elevation_rad)
    return along_m, distance_m * np.sin(bearing_rad)


def _pierce_speed_m_s(trace: Trace, time_s: Floats, direction_rad: Floats) -> Floats:
    def place_m(at_s: Floats) -> Floats:
        elevation_rad, azimuth_rad = trace.angles_rad(at_s)
        distance_m = (EARTH_RADIUS_M + HEIGHT_M) * central_angle_rad(elevation_rad, HEIGHT_M)
        return distance_m * np.cos(azimuth_rad - direction_rad)

    return (place_m(time_s) - place_m(time_s - 60)) / 60


def _filtered_m(
    difference_m: Floats, is_seen: Bools, processing: Processing, c: Constants
) -> Floats:
    """Both filters start at the oldest second from which the trace shows every later one."""
    if not processing.diverges:
        return np.where(is_seen[:, 0], difference_m[:, 0], np.nan)
    seen_s = np.logical_and.accumulate(is_seen, axis=1).sum(axis=1)
    held = np.minimum(np.arange(is_seen.shape[1]), seen_s[:, None] - 1)
    error_m = smoothed_m(np.take_along_axis(difference_m, held, axis=1), c)
    return np.where(seen_s >= SETTLING_TAUS * c.smoothing_s, error_m, np.nan)


def divergence_m_s(trace: Trace, end_s: Floats, c: Constants) -> Floats:
    """The largest size of the ground monitor's statistic in each approach's last minute.

    Code less carrier changes at twice the rate of the delay, and passes two first-order filters.
    """
    kept = 1 - 1 / c.monitor_filter_s
    age_s = np.arange(12 * c.monitor_filter_s)
    response = (1 - kept) ** 2 * (age_s + 1) * kept**age_s
    time_s = np.arange(end_s[0] - APPROACH_INTERVAL_S - len(age_s), end_s[-1] + 1)
    rates_m_s = np.r_[0, np.diff(trace.delay_m) / np.diff(trace.time_s) * trace.is_joined[1:], 0]
    statistic = np.convolve(2 * rates_m_s[trace.time_s.searchsorted(time_s)], response)
    last_minute = (end_s - time_s[0]).astype(np.int64)[:, None] - np.arange(APPROACH_INTERVAL_S)
    return np.abs(statistic[last_minute]).max(axis=1)
