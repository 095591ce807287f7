"""The level that the other satellites' vTEC predicts for each arc.

In each cell of ten minutes, every satellite is one node: its mean vTEC at its mean pierce point.
The nodes follow the Gaussian process of `vtec_model`, and ordinary kriging predicts each from all
the others. With Q the inverse of the nodes' covariance,

    prediction(i) = y(i) − (Q y)(i) / Q(i, i),      variance(i) = scale² (1 / Q(i, i) − noise(i)).

The scale is what makes those variances fit the errors of the predictions nearby in time. So the
prediction is sharp on a calm day and allows almost anything in a storm: no limit is one of size.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..biases.vtec_model import DEPTH_PER_ROUGHNESS, SHELL_M, SPACING_S, matern_3_2, pierce_place
from ..constants import Bools, Floats, Ints
from ..geometry import slant_factor
from ..samples import factorize
from ..series import Columns, changes, fill_nan, group_means, median_or

_NUGGET = 0.1  # of the variance: what a thin shell misses even between close pierce points
_NO_SAY, _FREE_MEAN = 1e6, 1e3  # variances that are as good as infinite
_SCALE_CELLS = 3  # on either side, whose errors give a cell's scale
# The scale is never under so much plus a share of vTEC, which biases and a calm day explain.
_LEAST_SCALE_TECU, _LEAST_SCALE_SHARE = 3.0, 0.1
_BLIND_SIGMA_TECU = 30.0  # of vTEC, with no other satellite in view


@dataclass(frozen=True)
class CalibratedRows(Columns):
    """Slant TEC less its bias, sorted by arc and time. Arcs are numbered from 0 without gaps."""

    epoch_s: Ints
    satellite: Ints
    arc: Ints
    elevation_rad: Floats
    azimuth_rad: Floats
    stec_tecu: Floats
    roughness_tecu: Floats


@dataclass(frozen=True)
class Segments(Columns):
    """The means over each arc's rows in each cell."""

    arc: Ints
    cell: Ints
    satellite: Ints  # numbered from 0 without gaps
    rows: Ints
    place: Floats  # (segment, 2): the pierce point, north and east, in correlation lengths
    slant: Floats
    vtec_tecu: Floats
    roughness_tecu: Floats


@dataclass(frozen=True)
class Predicted:
    """Per arc, in slant TEC."""

    shift_tecu: Floats  # that brings the arc to the prediction
    sigma_tecu: Floats
    share: Floats  # a satellite's arcs within one cell have one prediction between them
    least_miss_tecu: Floats  # in any of its cells: a false level misses in all, and a wall does not


def arc_segments(rows: CalibratedRows) -> Segments:
    cell = (rows.epoch_s - rows.epoch_s.min()) // SPACING_S
    first = np.flatnonzero(changes(rows.arc, cell))
    count = np.diff(first, append=len(cell))
    middle = rows.take(first + count // 2)
    stec_tecu, roughness_tecu, elevation_rad = (
        np.add.reduceat(values, first) / count
        for values in (rows.stec_tecu, rows.roughness_tecu, rows.elevation_rad)
    )
    slant = slant_factor(elevation_rad, SHELL_M)
    return Segments(
        arc=middle.arc,
        cell=cell[first],
        satellite=factorize(middle.satellite)[1],
        rows=count,
        place=pierce_place(elevation_rad, middle.azimuth_rad),
        slant=slant,
        vtec_tecu=stec_tecu / slant,
        roughness_tecu=roughness_tecu,
    )


def _kriged(vtec_tecu: Floats, place: Floats) -> tuple[Floats, Floats]:
    """Each node (cell, slot) as the cell's others predict it, and the variance over scale².

    A node whose vTEC is NaN is predicted and has no say.
    """
    silent = np.isnan(vtec_tecu)
    noise, covariance = np.where(silent, _NO_SAY, 0.0), matern_3_2(place) + _FREE_MEAN
    np.einsum("cii->ci", covariance)[:] += noise + _NUGGET
    inverse, known_tecu = np.linalg.inv(covariance), fill_nan(vtec_tecu, 0)
    diagonal = np.einsum("cii->ci", inverse)
    predicted_tecu = known_tecu - np.einsum("cij,cj->ci", inverse, known_tecu) / diagonal
    alone = (~silent).sum(axis=1, keepdims=True) - ~silent == 0
    return np.where(alone, np.nan, predicted_tecu), 1 / diagonal - noise


def _nearby_sums(values: NDArray) -> Floats:
    """Along the first axis, over the cells within `_SCALE_CELLS`."""
    total = np.cumsum(np.insert(values, 0, 0, axis=0), axis=0)
    cell = np.arange(len(values))
    last = np.minimum(cell + _SCALE_CELLS + 1, len(values))
    return total[last] - total[np.maximum(cell - _SCALE_CELLS, 0)]


def _scale_tecu(squares_tecu2: Floats, segments: Segments) -> Floats:
    """Per segment, the RMS of the other satellites' scaled errors in the cells around it."""
    at = segments.cell, segments.satellite
    table = np.full([int(index.max()) + 1 for index in at], np.nan)
    table[at] = squares_tecu2
    sums, counts = _nearby_sums(fill_nan(table, 0)), _nearby_sums(~np.isnan(table))
    others = [(x.sum(axis=1, keepdims=True) - x)[at] for x in (sums, counts)]
    return np.sqrt(np.maximum(others[0], 0) / np.where(others[1] > 0, others[1], np.nan))


def _predicted_vtec(segments: Segments, node: Ints, trusted: Bools) -> tuple[Floats, Floats]:
    """Per segment, the vTEC that the other satellites' `trusted` segments give, and its sigma."""
    cell = segments.cell[np.unique(node, return_index=True)[1]]
    slot = np.arange(len(cell)) - np.searchsorted(cell, cell)

    def by_node(values: Floats, weight: Floats | Ints) -> Floats:
        table = np.full((int(cell[-1]) + 1, int(slot.max()) + 1), np.nan)
        table[cell, slot] = group_means(values, weight, node, len(cell))
        return table

    vtec_tecu = by_node(segments.vtec_tecu, segments.rows * trusted)
    place = np.dstack([fill_nan(by_node(axis, segments.rows), 0) for axis in segments.place.T])
    seen_tecu, predicted_tecu, variance = (
        table[cell, slot][node] for table in (vtec_tecu, *_kriged(vtec_tecu, place))
    )
    scale_tecu = _scale_tecu((seen_tecu - predicted_tecu) ** 2 / variance, segments)
    least_tecu = _LEAST_SCALE_TECU + _LEAST_SCALE_SHARE * np.abs(predicted_tecu)
    sigma_tecu = np.maximum(scale_tecu, least_tecu) * np.sqrt(variance)
    usual_tecu = median_or(segments.vtec_tecu[trusted], _BLIND_SIGMA_TECU)
    return fill_nan(predicted_tecu, usual_tecu), fill_nan(sigma_tecu, _BLIND_SIGMA_TECU)


def predicted_levels(segments: Segments, trusted: Bools) -> Predicted:
    """From the `trusted` arcs. A prediction's error lasts, so it does not average out."""
    arc, arcs, rows = segments.arc, len(trusted), segments.rows
    node = factorize(segments.cell * (segments.satellite.max() + 1) + segments.satellite)[1]
    vtec_tecu, sigma_tecu = _predicted_vtec(segments, node, trusted[arc])
    miss_tecu = (vtec_tecu - segments.vtec_tecu) * segments.slant
    holes_tecu = DEPTH_PER_ROUGHNESS * segments.roughness_tecu
    variance = (sigma_tecu * segments.slant) ** 2 + holes_tecu**2
    shift_tecu = group_means(miss_tecu, rows / variance, arc, arcs)
    # The arc's shape is exact, so a miss that changes along it is the prediction's own error.
    shape_tecu2 = group_means((miss_tecu - shift_tecu[arc]) ** 2, rows / variance, arc, arcs)
    typical_tecu2 = 1 / group_means(1 / variance, rows, arc, arcs)
    share = np.minimum(np.bincount(arc, rows / np.bincount(node, rows)[node]), 1)
    along_tecu = miss_tecu * np.sign(shift_tecu[arc])
    least_tecu = np.minimum.reduceat(along_tecu, np.flatnonzero(changes(arc)))
    return Predicted(shift_tecu, np.sqrt(np.maximum(typical_tecu2, shape_tecu2)), share, least_tecu)
