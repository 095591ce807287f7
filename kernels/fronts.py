"""Speed, direction, width and depth of a straight wall that three or more stations saw."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from .constants import EARTH_RADIUS_M, L1_DELAY_M_PER_TECU, Floats
from .front_traces import Passage, Trace, find_lag, find_passage

_SLOWEST_RELATIVE_M_S = 10.0
_LONGEST_LAG_S = 3600.0
_LEAST_SPREAD = 0.1  # of the pierce points across their line, over that along it
_LAG_SHARE_SIGMA = 0.02  # no wall is quite straight or steady
_SHELL_SIGMA_M = 50e3  # the pierce point's own speed grows with the height taken for it
_LARGEST_DIRECTION_SIGMA_DEG = 20.0
_LARGEST_MISFIT_SIGMAS = 3.0
_DEPTH_SHARE_SIGMA = 0.03  # the background's own trend


@dataclass(frozen=True)
class Front:
    """None where the data can't tell, and then `reason` says why."""

    stations: tuple[str, ...] = ()
    speed_m_s: float | None = None
    speed_sigma_m_s: float | None = None
    direction_deg: float | None = None
    direction_sigma_deg: float | None = None
    width_km: float | None = None
    width_sigma_km: float | None = None
    depth_m: float | None = None
    depth_sigma_m: float | None = None
    reason: str | None = None


@dataclass(frozen=True)
class _Match:
    station: str
    lag_s: float
    sigma_s: float
    separation_m: Floats  # east and north, in the frame that moves with the pierce points
    passage: Passage | None


class _Frame:
    """East and north on the shell, from the reference pierce point as the wall passes it."""

    def __init__(self, reference: Trace, passage: Passage, shell_height_m: float) -> None:
        self.radius_m = EARTH_RADIUS_M + shell_height_m
        self.time_s = passage.middle_s
        self.latitude_rad = reference.at(reference.latitude_rad, self.time_s)
        self.longitude_rad = reference.at(reference.longitude_rad, self.time_s)
        half_s = max(0.3 * passage.duration_s, reference.step_s / 2)
        moved_m = self.place_m(reference, half_s) - self.place_m(reference, -half_s)
        self.velocity_m_s = moved_m / (2 * half_s)

    def place_m(self, trace: Trace, lag_s: float) -> Floats:
        east_rad = trace.at(trace.longitude_rad, self.time_s + lag_s) - self.longitude_rad
        east_rad = (east_rad + np.pi) % (2 * np.pi) - np.pi
        north_rad = trace.at(trace.latitude_rad, self.time_s + lag_s) - self.latitude_rad
        return self.radius_m * np.array([east_rad * np.cos(self.latitude_rad), north_rad])


def _match(
    station: str, other: Trace, reference: Trace, passage: Passage, frame: _Frame
) -> _Match | None:
    distance_m = float(np.linalg.norm(frame.place_m(other, 0)))
    longest_s = min(distance_m / _SLOWEST_RELATIVE_M_S, _LONGEST_LAG_S)
    if not (found := find_lag(reference, passage, other, longest_s)):
        return None
    lag_s, sigma_s = found
    separation_m = frame.place_m(other, lag_s) - frame.velocity_m_s * lag_s
    middle_s, reach_s = passage.middle_s + lag_s, 0.3 * passage.duration_s
    own = find_passage(other, middle_s - reach_s, middle_s + reach_s)
    return _Match(station, lag_s, np.hypot(sigma_s, _LAG_SHARE_SIGMA * lag_s), separation_m, own)


def _collinear(matches: list[_Match]) -> bool:
    separations_m = np.array([match.separation_m for match in matches])
    directions = separations_m / np.maximum(np.linalg.norm(separations_m, axis=1)[:, None], 1)
    along, across = np.linalg.svd(directions, compute_uv=False)
    return across <= _LEAST_SPREAD * along


def _slowness(matches: list[_Match]) -> tuple[Floats, Floats, Floats]:
    """Slowness (s/m) relative to the pierce points, its covariance, and each misfit in sigmas."""
    design = np.array([match.separation_m / match.sigma_s for match in matches])
    lags = np.array([match.lag_s / match.sigma_s for match in matches])
    covariance = np.linalg.inv(design.T @ design)
    slowness_s_m = covariance @ design.T @ lags
    misfit = lags - design @ slowness_s_m
    inflation = max(1.0, float(misfit @ misfit) / max(len(matches) - 2, 1))
    return slowness_s_m, (covariance * inflation).astype(np.float64), np.abs(misfit)


def _agreeing(matches: list[_Match]) -> list[_Match]:
    """Drops the worst lag while some disagree. Any two fit a wall, so three must stay."""
    while not _collinear(matches):
        misfit = _slowness(matches)[2]
        if misfit.max() <= _LARGEST_MISFIT_SIGMAS:
            return matches
        if len(matches) == 3:
            break
        matches = [match for index, match in enumerate(matches) if index != misfit.argmax()]
    return []


def _with_depth(front: Front, passages: list[Passage], slant_factor: float) -> Front:
    depths_m = L1_DELAY_M_PER_TECU * slant_factor * np.abs([one.change_tecu for one in passages])
    bridged = np.mean([one.unseen_s / one.duration_s for one in passages]) / 2
    sigma_m = np.hypot(depths_m.std(), np.hypot(_DEPTH_SHARE_SIGMA, bridged) * depths_m.mean())
    return replace(front, depth_m=float(np.median(depths_m)), depth_sigma_m=float(sigma_m))


def _with_motion(
    front: Front, matches: list[_Match], passage: Passage, frame: _Frame, step_s: float
) -> Front:
    slowness_s_m, covariance, _ = _slowness(matches)
    relative_m_s = 1 / max(float(np.linalg.norm(slowness_s_m)), 1e-9)
    normal = slowness_s_m * relative_m_s
    along_wall = np.array([normal[1], -normal[0]])
    turn_sigma_rad = np.sqrt(along_wall @ covariance @ along_wall) * relative_m_s
    relative_share = np.sqrt(normal @ covariance @ normal) * relative_m_s
    if relative_m_s < _SLOWEST_RELATIVE_M_S:
        return replace(front, reason="the wall moves with the pierce point")
    sigma_rad = max(turn_sigma_rad, relative_share)
    if not slowness_s_m.any() or np.degrees(sigma_rad) > _LARGEST_DIRECTION_SIGMA_DEG:
        return replace(front, reason="the lags are too short to time")

    own_m_s = normal @ frame.velocity_m_s
    speed_m_s = relative_m_s + own_m_s  # negative where the pierce point overtakes the wall
    by_slowness = relative_m_s * (along_wall * (along_wall @ frame.velocity_m_s))
    by_slowness -= relative_m_s**2 * normal
    by_height_m_s = own_m_s * _SHELL_SIGMA_M / (frame.radius_m - EARTH_RADIUS_M)
    speed_sigma_m_s = np.sqrt(by_slowness @ covariance @ by_slowness + by_height_m_s**2)
    front = replace(front, speed_m_s=abs(speed_m_s), speed_sigma_m_s=speed_sigma_m_s)
    reasons = []
    if abs(speed_m_s) > speed_sigma_m_s:
        direction_deg = np.degrees(np.arctan2(*np.sign(speed_m_s) * normal)) % 360
        front = replace(
            front, direction_deg=direction_deg, direction_sigma_deg=np.degrees(turn_sigma_rad)
        )
    else:
        reasons.append("the wall may be standing still")
    if passage.duration_s >= 2 * step_s:
        width_km = relative_m_s * passage.duration_s / 1000
        duration_share = np.hypot(step_s / 3, passage.unseen_s / 2) / passage.duration_s
        share = np.sqrt(relative_share**2 + duration_share**2 + _DEPTH_SHARE_SIGMA**2)
        front = replace(front, width_km=width_km, width_sigma_km=float(width_km * share))
    else:
        reasons.append("the wall passes in under two steps")
    return replace(front, reason="; ".join(reasons) or None)


def fit_front(
    station: str, traces: Mapping[str, Trace], start_s: float, end_s: float, shell_height_m: float
) -> Front:
    """The front of the steepest wall that `station` sees in a span, from one satellite's traces."""
    reference = traces.get(station)
    passage = reference and find_passage(reference, start_s, end_s)
    if not reference or not passage:
        return Front(reason="no whole wall passes the first station's line of sight")
    frame = _Frame(reference, passage, shell_height_m)
    others = {
        name: trace
        for name, trace in sorted(traces.items())
        if name != station and trace.covers(start_s - 300, end_s + 300, share=0.2)
    }
    found = (_match(name, trace, reference, passage, frame) for name, trace in others.items())
    matches = [match for match in found if match]
    reason = None
    if len(others) < 2:
        reason = "fewer than three stations tracked the satellite"
    elif len(matches) < 2:
        reason = "the wall matches at fewer than three stations"
    elif _collinear(matches):
        reason = "the pierce points lie on one line"
    elif not (matches := _agreeing(matches)):
        reason = "the lags fit no straight wall"
    front = Front(tuple(sorted([station, *(match.station for match in matches)])), reason=reason)
    passages = [passage, *(match.passage for match in matches if match.passage)]
    front = _with_depth(front, passages, float(reference.at(reference.slant_factor, frame.time_s)))
    return front if reason else _with_motion(front, matches, passage, frame, reference.step_s)
