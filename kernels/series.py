"""Robust statistics along runs of samples, and over groups. NaN is missing and is skipped."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np
from numpy.typing import NDArray

from .constants import Bools, Floats, Ints

SIGMA_PER_MAD = 1.4826  # for a Gaussian
_ROWS_AT_ONCE = 20_000  # keeps the windows of a 1 Hz day small
_MOST_PADDING = 3  # cells for each value, in a table with a row for each group


@dataclass(frozen=True)
class Columns:
    """Arrays of one length, a row per sample."""

    def take(self, rows: Ints | Bools) -> Self:
        """Columns are not written to, so a mask that keeps all rows copies nothing."""
        is_mask = np.asarray(rows).dtype == np.bool_
        if is_mask and rows.all():
            return self
        index = np.flatnonzero(rows) if is_mask else rows
        return type(self)(*(getattr(self, each.name).take(index, axis=0) for each in fields(self)))

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        names = [field.name for field in fields(cls)]
        return cls(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))


def changes(*keys: NDArray) -> Bools:
    """True at the first sample, and wherever a key differs from the sample before."""
    changed = np.zeros(len(keys[0]), dtype=bool)
    changed[:1] = True
    for key in keys:
        changed[1:] |= key[1:] != key[:-1]
    return changed


def diff(values: NDArray) -> NDArray:
    """Each value less the one before it; zero at the first."""
    steps = np.zeros_like(values)
    np.subtract(values[1:], values[:-1], out=steps[1:])
    return steps


def run_bounds(starts: Bools) -> tuple[Ints, Ints]:
    """For each sample, the first index of its run and the index just past the run."""
    edges = np.concatenate([starts, [True]]).nonzero()[0]
    first, end = edges[:-1], edges[1:]
    return first.repeat(end - first), end.repeat(end - first)


def row_medians(rows: NDArray[np.floating]) -> Floats:
    """The median of each row. Sorts the rows in place."""
    return _medians_of(rows, rows.shape[1] - np.isnan(rows).sum(axis=1))


def _medians_of(rows: NDArray[np.floating], count: Ints) -> Floats:
    """`count` is the number of values in each row, which sort before its NaN."""
    rows.sort(axis=1)
    index = np.arange(len(rows))
    return (rows[index, (count - 1) // 2].astype(float) + rows[index, count // 2]) / 2


def running_median(values: Floats, starts: Bools, width: int, stride: int) -> Floats:
    """The median of `width` samples around each, within its run, renewed every `stride` samples."""
    edges = np.append(np.flatnonzero(starts), len(values))
    renewals = -(-np.diff(edges) // stride)
    first, end = np.repeat(edges[:-1], renewals), np.repeat(edges[1:], renewals)
    earlier = np.repeat(np.cumsum(renewals) - renewals, renewals)
    anchors = first + stride * (np.arange(len(first)) - earlier)
    left = np.maximum(np.minimum(anchors + (stride - width) // 2, end - width), first)
    length = np.minimum(end - left, width)
    padded = np.concatenate([values, np.full(width, np.nan)], dtype=np.float32)
    missing = np.flatnonzero(np.isnan(padded))
    count = length - np.searchsorted(missing, left + length) + np.searchsorted(missing, left)
    windows = np.ndarray((len(values) + 1, width), np.float32, padded, strides=padded.strides * 2)
    medians = np.empty(len(anchors))
    for start in range(0, len(anchors), _ROWS_AT_ONCE):
        part = slice(start, start + _ROWS_AT_ONCE)
        rows, short = windows[left[part]], np.flatnonzero(length[part] < width)
        rows[short] = np.where(np.arange(width) < length[part][short, None], rows[short], np.nan)
        medians[part] = _medians_of(rows, count[part])
    return np.repeat(medians, np.minimum(end - anchors, stride))


def running_sigma(values: Floats, starts: Bools, width: int) -> Floats:
    """A robust local sigma of values that scatter around zero."""
    return SIGMA_PER_MAD * running_median(np.abs(values), starts, width, max(width // 5, 1))


def group_medians(values: Floats, group: Ints, groups: int) -> Floats:
    """The median of each group, numbered from 0; NaN for an empty one."""
    known = np.flatnonzero(~np.isnan(values))
    # Narrow integers get numpy's radix sort.
    values, group = values[known], group[known].astype(np.min_scalar_type(groups))
    count = np.bincount(group, minlength=groups)
    first, width = np.cumsum(count) - count, int(count.max(initial=0)) + 1
    if groups * width <= _MOST_PADDING * len(values):  # many short sorts beat one long one
        table = np.full((groups, width), np.nan)
        table[np.arange(width) < count[:, None]] = values[np.argsort(group, kind="stable")]
        return _medians_of(table, count)
    order = np.argsort(values)
    ordered = np.append(values[order[np.argsort(group[order], kind="stable")]], np.nan)
    return np.where(
        count > 0, (ordered[first + (count - 1) // 2] + ordered[first + count // 2]) / 2, np.nan
    )


def group_means(values: Floats, weight: NDArray, group: Ints, groups: int) -> Floats:
    """The weighted mean of each group, numbered from 0; NaN for one without weight."""
    known = ~np.isnan(values)
    total = np.bincount(group, weight * known, groups)
    sums = np.bincount(group, weight * np.where(known, values, 0), groups)
    return sums / np.where(total > 0, total, np.nan)


def fill_nan(values: Floats, default: Floats | float) -> Floats:
    return np.where(np.isnan(values), default, values)


def median_or(values: Floats, default: float) -> float:
    known = values[~np.isnan(values)]
    if not len(known):
        return default
    known.sort()  # faster than np.median's selection where many values are equal
    return float(known[(len(known) - 1) // 2] + known[len(known) // 2]) / 2


def student_variance(variance: Floats, error: Floats, freedom: int = 4) -> Floats:
    """The Gaussian variance that weighs an error as Student's t does, and never a smaller one."""
    return np.maximum(variance, (freedom * variance + error**2) / (freedom + 1))
