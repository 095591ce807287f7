"""Orbits from any source, as one polynomial per satellite and quarter of an hour.

A segment rests on one ephemeris and holds a few minutes past its ends, so that both ends of a step
can share it. Times are seconds from the start of the day.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np

from ..constants import EARTH_ROTATION_RAD_S, LIGHT_SPEED_M_S, Bools, Floats, Ints
from ..series import Columns, changes
from .glonass import glonass_states
from .kepler import kepler_states, rotate

SEGMENT_S = 900
_NODES = np.cos(np.pi * (np.arange(7) + 0.5) / 7)
NODE_OFFSETS_S = _NODES * SEGMENT_S / 2

_KEPLER_REACH_S, _GLONASS_REACH_S = 4 * 3600, 2 * 3600
_ORBIT_RADII_M = (2.0e7, 5.0e7)
_RECORDS_AGREE_M = 5_000.0
_PRECISE_POINTS, _FEWEST_PRECISE_POINTS = 10, 7
# Closer points would span less than a segment, and their rounding would grow to metres at its ends.
_PRECISE_SPACING_S = 300
_WIDEST_PRECISE_WINDOW_S = 5 * 3600
_SATELLITE_STRIDE_S = 1e7  # puts satellite and time into one sortable number

# Columns by name, sorted by `satellite` (its number) and `time_s`.
Records = Mapping[str, np.ndarray]


@dataclass(frozen=True)
class OrbitSegments(Columns):
    centre_s: Floats
    states_m: Floats  # (segment, node, 4): x, y, z and the clock; NaN without an orbit

    @property
    def known(self) -> Bools:
        return ~np.isnan(self.states_m[:, 0, 0])


@cache  # not on import: OpenBLAS takes its memory at first use, and aborts if there is none
def _nodes_to_coefficients() -> Floats:
    return np.asarray(np.linalg.inv(np.vander(_NODES, increasing=True)), float)


def coefficients(at_nodes: Floats) -> Floats:
    """Polynomials (power, segment) through values (segment, node)."""
    return _nodes_to_coefficients() @ at_nodes.T


def rate_coefficients(polynomials: Floats) -> Floats:
    return polynomials[1:] * np.arange(1, len(polynomials))[:, None] / (SEGMENT_S / 2)


def evaluate(polynomials: Floats, segment: Ints, since_centre_s: Floats) -> Floats:
    scaled = since_centre_s / (SEGMENT_S / 2)
    total = polynomials[-1].take(segment) * scaled
    for coefficient in polynomials[-2:0:-1]:
        total += coefficient.take(segment)
        total *= scaled
    return total + polynomials[0].take(segment)


def _in_orbit(position_m: Floats) -> Bools:
    radius_m = np.linalg.norm(position_m, axis=-1)
    return (radius_m > _ORBIT_RADII_M[0]) & (radius_m < _ORBIT_RADII_M[1])


def _broadcast_states_m(system: str, records: Records, index: Ints, time_s: Floats) -> Floats:
    chosen = {name: values[index] for name, values in records.items()}
    with np.errstate(all="ignore"):  # a corrupt record gives NaN, and is then passed over
        if system == "R":
            position_m, clock_s = glonass_states(chosen, time_s - chosen["time_s"])
        else:
            ages_s = (time_s - chosen["time_s"], time_s - chosen["clock_time_s"])
            position_m, clock_s = kepler_states(chosen, *ages_s, system)
        position_m[~_in_orbit(position_m)] = np.nan
    return np.column_stack([position_m, np.nan_to_num(clock_s) * LIGHT_SPEED_M_S])


def _credible(system: str, records: Records, reach_s: float) -> Bools:
    """False for a record that is no orbit, or that its neighbours contradict.

    Merged navigation files hold records filed under the wrong satellite.
    """
    time_s, satellite = records["time_s"], records["satellite"]
    own_m = _broadcast_states_m(system, records, np.arange(len(time_s)), time_s)[:, :3]
    sound = ~np.isnan(own_m[:, 0])
    rows = np.flatnonzero(sound)
    agreed, contradicted = np.zeros_like(sound), np.zeros_like(sound)
    for lag in (1, 2):
        early, late = rows[:-lag], rows[lag:]
        near = (satellite[early] == satellite[late]) & (time_s[late] - time_s[early] <= reach_s)
        near &= ~(agreed[early] & agreed[late])
        early, late = early[near], late[near]
        predicted_m = _broadcast_states_m(system, records, early, time_s[late])[:, :3]
        agree = np.linalg.norm(predicted_m - own_m[late], axis=1) < _RECORDS_AGREE_M
        agreed[early[agree]] = agreed[late[agree]] = True
        contradicted[early[~agree]] = contradicted[late[~agree]] = True
    return sound & (agreed | ~contradicted)


def _keys(satellite: Ints, time_s: Floats) -> Floats:
    return satellite * _SATELLITE_STRIDE_S + time_s


def _nearest(keys: Floats, wanted: Floats) -> tuple[Ints, Floats]:
    after = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    before = np.maximum(after - 1, 0)
    index = np.where(np.abs(keys[after] - wanted) < np.abs(keys[before] - wanted), after, before)
    return index, np.abs(keys[index] - wanted)


def broadcast_nodes_m(system: str, records: Records, satellite: Ints, centre_s: Floats) -> Floats:
    """States at each segment's nodes from the nearest record, a healthy one if any is in reach."""
    states_m = np.full((len(satellite), len(_NODES), 4), np.nan)
    reach_s = _GLONASS_REACH_S if system == "R" else _KEPLER_REACH_S
    credible = _credible(system, records, reach_s)
    keys = _keys(records["satellite"], records["time_s"])
    record = np.full(len(satellite), -1)
    for rows in map(np.flatnonzero, (credible, credible & records["healthy"])):
        if len(rows):
            index, age_s = _nearest(keys[rows], _keys(satellite, centre_s))
            record = np.where(age_s <= reach_s, rows[index], record)
    found = record >= 0
    time_s = (centre_s[found, None] + NODE_OFFSETS_S).ravel()
    states_m[found] = _broadcast_states_m(
        system, records, np.repeat(record[found], len(_NODES)), time_s
    ).reshape(-1, len(_NODES), 4)
    states_m[np.isnan(states_m).any(axis=(1, 2))] = np.nan
    return states_m


def _interpolated_m(offset_s: Floats, position_m: Floats) -> Floats:
    """Lagrange's polynomial through (segment, point) at the nodes, in axes that don't rotate."""
    x_m, y_m = rotate(position_m[..., 0], position_m[..., 1], -EARTH_ROTATION_RAD_S * offset_s)
    to_points_s = NODE_OFFSETS_S[:, None] - offset_s[:, None, :]
    to_points_s[to_points_s == 0] = 1e-9
    between_s = offset_s[:, :, None] - offset_s[:, None, :] + np.eye(offset_s.shape[1])
    weights = to_points_s.prod(axis=2)[..., None] / to_points_s / between_s.prod(axis=2)[:, None]
    at_nodes_m = weights @ np.stack([x_m, y_m, position_m[..., 2]], axis=-1)
    x_m, y_m = rotate(at_nodes_m[..., 0], at_nodes_m[..., 1], EARTH_ROTATION_RAD_S * NODE_OFFSETS_S)
    return np.stack([x_m, y_m, at_nodes_m[..., 2]], axis=-1)


def _spaced_rows(records: Records, usable: Bools) -> Ints:
    """Of the usable rows, each satellite's first in every interval of the least spacing."""
    rows = np.flatnonzero(usable)
    interval = records["time_s"][rows] // _PRECISE_SPACING_S
    return rows[changes(records["satellite"][rows], interval)]


def _precise_clock_m(records: Records, satellite: Ints, centre_s: Floats) -> Floats:
    """A straight line through the two nearest clock values; zero for a satellite without them."""
    rows = _spaced_rows(records, ~np.isnan(records["clock_bias_s"]))
    owner, time_s, clock_s = (records[k][rows] for k in ("satellite", "time_s", "clock_bias_s"))
    first, end = np.searchsorted(owner, satellite), np.searchsorted(owner, satellite, "right")
    late = np.clip(
        np.searchsorted(_keys(owner, time_s), _keys(satellite, centre_s)), first + 1, end - 1
    )
    found = end - first >= 2
    late = late[found, None]
    drift_s_s = (clock_s[late] - clock_s[late - 1]) / (time_s[late] - time_s[late - 1])
    at_nodes_s = np.zeros((len(satellite), len(_NODES)))
    since_s = centre_s[found, None] + NODE_OFFSETS_S - time_s[late]
    at_nodes_s[found] = clock_s[late] + drift_s_s * since_s
    return at_nodes_s * LIGHT_SPEED_M_S


def precise_nodes_m(records: Records, satellite: Ints, centre_s: Floats) -> Floats:
    """States at each segment's nodes from an SP3 table, at most one segment beyond its ends."""
    states_m = np.full((len(satellite), len(_NODES), 4), np.nan)
    position_m = np.column_stack([records[axis] for axis in ("x_m", "y_m", "z_m")])
    rows = _spaced_rows(records, _in_orbit(position_m))
    owner, time_s = records["satellite"][rows], records["time_s"][rows]
    keys, wanted = _keys(owner, time_s), _keys(satellite, centre_s)
    points = min(_PRECISE_POINTS, np.bincount(owner).max(initial=0))
    if points < _FEWEST_PRECISE_POINTS:
        return states_m
    # A window stays on its own side of a long gap, as between files that are days apart.
    stretch = np.cumsum(np.diff(keys, prepend=-np.inf) > 3 * SEGMENT_S)
    nearest, distance_s = _nearest(keys, wanted)
    first, end = (np.searchsorted(stretch, stretch[nearest], side) for side in ("left", "right"))
    left = np.clip(np.searchsorted(keys, wanted) - points // 2, first, end - points)
    window = np.maximum(left, 0)[:, None] + np.arange(points)
    offset_s = keys[window] - wanted[:, None]
    inside = (offset_s[:, 0] < 0) & (offset_s[:, -1] > 0)
    found = (end - first >= points) & (inside | (distance_s <= SEGMENT_S / 2 + 60))
    found &= np.ptp(offset_s, axis=1) <= _WIDEST_PRECISE_WINDOW_S
    at_nodes_m = _interpolated_m(offset_s[found], position_m[rows[window[found]]])

    # SP3 clocks leave out relativity, -2 r·v/c, which is the rate of -r²/c.
    rate = rate_coefficients(coefficients((at_nodes_m**2).sum(axis=2) / LIGHT_SPEED_M_S))
    relativity_m = -evaluate(rate, np.arange(len(at_nodes_m))[:, None], NODE_OFFSETS_S)
    clock_m = _precise_clock_m(records, satellite[found], centre_s[found]) + relativity_m
    states_m[found] = np.concatenate([at_nodes_m, clock_m[..., None]], axis=2)
    return states_m


def orbits_at(
    system: str, broadcast: Records, precise: Records, satellite: Ints, epoch_s: Ints
) -> tuple[OrbitSegments, Ints]:
    """Like `orbit_segments`, for satellites and times in any order."""
    order = np.lexsort((epoch_s, satellite))
    segments, segment = orbit_segments(system, broadcast, precise, satellite[order], epoch_s[order])
    return segments, segment[np.argsort(order)]


def orbit_segments(
    system: str, broadcast: Records, precise: Records, satellite: Ints, epoch_s: Ints
) -> tuple[OrbitSegments, Ints]:
    """The segments for samples sorted by satellite and time, and each sample's segment."""
    starts = changes(satellite, epoch_s // SEGMENT_S)
    owner = satellite[starts]
    centre_s = ((epoch_s[starts] // SEGMENT_S + 0.5) * SEGMENT_S).astype(float)
    segments = OrbitSegments(centre_s, broadcast_nodes_m(system, broadcast, owner, centre_s))
    lacking = ~segments.known
    segments.states_m[lacking] = precise_nodes_m(precise, owner[lacking], centre_s[lacking])
    return segments, np.cumsum(starts) - 1
