"""Solar flares: a sudden rise of TEC on all sunlit satellites at once.

A flare changes TEC in time and not in space, so its steps are no gradients. For each satellite and
minute, the surge is the rate of vTEC in the next two minutes less that in the ten minutes before.
A flare begins where the satellites' median surge is large, sudden and shared by nearly all.
Sunrise is shared but not sudden. Storms and bubbles are sudden, but reach satellites one by one.
"""

from dataclasses import dataclass

import numpy as np

from .constants import Bools, Floats, Ints
from .samples import factorize
from .series import (
    SIGMA_PER_MAD,
    Columns,
    changes,
    fill_nan,
    group_means,
    row_medians,
    running_sigma,
)

_CELL_S = 60  # or the longest step, if that is longer
_SURGE_S, _BEFORE_S = 120, 600
_LEAD_S = 120  # a flare starts gently, so this much before a surge is neither baseline nor calm
_LOWEST_RAD = np.radians(10)
# The ionosphere is lit after sunset on the ground: the shadow reaches 250 km at 106°.
_DAYLIGHT_COS, _LIT_COS = np.cos(np.radians([90, 106]))
_FEWEST_SATELLITES = 4
_LEAST_SURGE_TECU_S = 0.15 / 60  # about 7 mm/km; a weaker flare is lost among nominal gradients
_SUDDEN_SIGMAS, _USUAL_SURGE_S = 5, 7200  # against the median surge's scatter over so long
# In under an hour of data a flare sets that scatter itself. It is then held to a polar day's.
_ROUGH_SURGE_TECU_S = 0.1 / 60
# Nearly all satellites must surge within a factor of the median. The rest may be in a storm.
_SHARED_BY, _ALIKE_FACTOR = 0.8, 2.0
# One that strays so far anyway within so long has no vote, as long as this share of all is alike.
_RESTLESS_SIGMAS, _RESTLESS_S, _LEAST_ALIKE = 3, 900, 0.6
_RISE_ENDS_AT, _LONGEST_RISE_S = 0.2, 1800  # of the peak rate; what follows may be a storm's
# The added TEC recombines at a rate of (height / τ) exp(−t / τ). It is marked until that is calm.
_DECAY_S, _CALM_TECU_S, _SHORTEST_DECAY_S = 1500, 0.05 / 60, 900


@dataclass(frozen=True)
class FlareSteps(Columns):
    """Steps in any order, each by its end."""

    epoch_s: Ints
    satellite: Ints
    step_s: Ints
    rate_tecu_s: Floats  # of vTEC; NaN for a step that isn't counted
    elevation_rad: Floats
    cos_solar_zenith: Floats  # at the pierce point


def _window_means(rate: Floats, first: int, end: int) -> Floats:
    """Per cell and satellite, the mean from `first` to `end` cells on; NaN if half are missing."""
    cell = np.arange(len(rate))
    left, right = (np.clip(cell + shift, 0, len(rate)) for shift in (first, end))
    sums, counts = (
        np.cumsum(np.insert(each, 0, 0, axis=0), axis=0)
        for each in (fill_nan(rate, 0), 1.0 * ~np.isnan(rate))
    )
    count = counts[right] - counts[left]
    return (sums[right] - sums[left]) / np.where(2 * count > end - first, count, np.nan)


def _onsets(rate: Floats, baseline: Floats, cell_s: int) -> Ints:
    """The cells in which a flare begins, from rates shaped (cell, satellite)."""
    surge = rate - baseline
    rising = row_medians(rate.copy()) > _CALM_TECU_S  # the end of a fall is a surge too
    satellites = (~np.isnan(surge)).sum(axis=1)
    median = np.where(satellites >= _FEWEST_SATELLITES, row_medians(surge.copy()), np.nan)
    usual = running_sigma(median, changes(np.zeros(len(median))), max(_USUAL_SURGE_S // cell_s, 1))
    if np.count_nonzero(~np.isnan(median)) * cell_s < _USUAL_SURGE_S / 2:
        usual = np.minimum(usual, _ROUGH_SURGE_TECU_S)
    sudden = median > np.maximum(_SUDDEN_SIGMAS * usual, _LEAST_SURGE_TECU_S)
    cells, reach = np.flatnonzero(rising & sudden).tolist(), _RESTLESS_S // cell_s
    return np.array([cell for cell in cells if _is_shared(surge, median, cell, reach)], dtype=int)


def _is_shared(surge: Floats, median: Floats, cell: int, reach: int) -> bool:
    """Whether nearly all satellites surge alike, but for those too restless to tell.

    A satellite in polar irregularities strays from the median before and after a flare too.
    """
    own, near = surge[cell], slice(max(cell - reach, 0), cell + reach + 1)
    alike = (own > median[cell] / _ALIKE_FACTOR) & (own < median[cell] * _ALIKE_FACTOR)
    strays = SIGMA_PER_MAD * row_medians(np.abs(surge[near] - median[near, None]).T)
    against = ~alike & (np.abs(own - median[cell]) > _RESTLESS_SIGMAS * strays)
    enough = alike.sum() >= max(_LEAST_ALIKE * np.count_nonzero(~np.isnan(own)), _FEWEST_SATELLITES)
    return bool(enough and alike.sum() >= _SHARED_BY * (alike | against).sum())


def _duration_s(excess: Floats, cell_s: int) -> float:
    """Of the rise and the decay, from the rates (cell, satellite) over those before the onset."""
    common = fill_nan(row_medians(excess), 0)
    low = common < max(_RISE_ENDS_AT * common.max(), _CALM_TECU_S)
    fallen = low & (np.arange(len(common)) > common.argmax())
    rise = int(np.append(fallen, True).argmax())
    first_rate_tecu_s = common[:rise].sum() * cell_s / _DECAY_S
    decay_s = _DECAY_S * np.log(max(first_rate_tecu_s / _CALM_TECU_S, 1))
    return rise * cell_s + max(float(decay_s), _SHORTEST_DECAY_S)


def flare_spans_s(steps: FlareSteps) -> list[tuple[float, float]]:
    """When each flare starts, and when its decay ends."""
    seen = (steps.cos_solar_zenith > _DAYLIGHT_COS) & (steps.elevation_rad > _LOWEST_RAD)
    steps = steps.take(seen & ~np.isnan(steps.rate_tecu_s))
    if not len(steps.epoch_s):
        return []
    cell_s = max(_CELL_S, int(steps.step_s.max()))
    start_s = (int(steps.epoch_s.min()) - 1) // cell_s * cell_s
    cell = (steps.epoch_s - 1 - start_s) // cell_s
    satellites, satellite = factorize(steps.satellite)
    shape = (int(cell.max()) + 1, len(satellites))
    index = cell * shape[1] + satellite
    rate = group_means(steps.rate_tecu_s, steps.step_s, index, shape[0] * shape[1]).reshape(shape)

    surge, lead, before, longest = (
        -(-span_s // cell_s) for span_s in (_SURGE_S, _LEAD_S, _BEFORE_S, _LONGEST_RISE_S)
    )
    baseline = _window_means(rate, -lead - before, -lead)
    spans_s: list[tuple[float, float]] = []
    for onset in _onsets(_window_means(rate, 0, surge), baseline, cell_s):
        duration_s = _duration_s(rate[onset : onset + longest] - baseline[onset], cell_s)
        onset_s = start_s + int(onset) * cell_s
        spans_s.append((onset_s - _LEAD_S, onset_s + duration_s))
    return spans_s


def in_flare(steps: FlareSteps) -> Bools:
    """The sunlit steps within a flare's rise or decay."""
    during = np.zeros(len(steps.epoch_s), dtype=bool)
    for start_s, end_s in flare_spans_s(steps):
        during |= (steps.epoch_s > start_s) & (steps.epoch_s - steps.step_s < end_s)
    return during & (steps.cos_solar_zenith > _LIT_COS)
