"""The quarter hours in which a steep wall could not have passed unseen.

A wall that moves with a pierce point leaves that line of sight quiet. It moves with several only if
their velocities lie on one straight line, so a quarter hour is watched if they spread off any.
"""

import numpy as np

from ..constants import Bools, Floats
from .lines import LONGEST_SHARP_STEP_S, Steps

QUARTER_S = 900
_LEAST_SEEN_SHARE = 0.5  # of the quarter hour, for a line to count
_FEWEST_LINES = 4
_LEAST_SPREAD_M_S = 10.0  # RMS; at this speed a wall of 400 mm/km shows as irregular TEC


def watched_quarters(steps: Steps, start_s: float, quarters: int) -> Bools:
    quarter = ((steps.end_s - steps.step_s / 2 - start_s) // QUARTER_S).astype(np.int64)
    inside = (quarter >= 0) & (quarter < quarters) & (steps.step_s <= LONGEST_SHARP_STEP_S)
    lines = int(steps.satellite.max(initial=0)) + 1
    cell = (quarter * lines + steps.satellite)[inside]

    def total(values: Floats) -> Floats:
        sums = np.bincount(cell, values[inside], quarters * lines)
        return sums.astype(np.float64).reshape(quarters, lines)

    seen_s = total(steps.step_s)
    counts = seen_s >= _LEAST_SEEN_SHARE * QUARTER_S
    number = np.maximum(counts.sum(axis=1, keepdims=True), 1)
    means = (total(v * steps.step_s) / np.maximum(seen_s, 1) * counts for v in steps.velocity_m_s.T)
    east, north = ((v - v.sum(axis=1, keepdims=True) / number) * counts for v in means)
    a, b, c = (
        (x * y / number).sum(axis=1) for x, y in ((east, east), (north, north), (east, north))
    )
    least_variance = (a + b) / 2 - np.hypot((a - b) / 2, c)
    return (number[:, 0] >= _FEWEST_LINES) & (least_variance >= _LEAST_SPREAD_M_S**2)
