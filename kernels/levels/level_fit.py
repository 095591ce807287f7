"""Every arc's level, from its code, from the arcs beside it and from the other satellites.

The unknown x_a is what must be added to arc a, as its own code levelled it. It is observed thrice:

    code:         0   = x_a             + Normal(σ_code), or a fault of the pseudorange
    link:         d_a = x_a − x_(a−1)   + t₄(σ_link)
    prediction:   p_a = x_a             + t₄(σ_prediction)

A link says that TEC runs on over the break before the arc, and t₄ is Student's t with four degrees
of freedom. The estimate is by iteratively reweighted least squares, in which each round is a
Kalman smoother along the arcs.

The prediction also tests the code. If it misses an arc throughout, the code is faulty, unless the
range residual rules out so large an error. Then the arc sees a wall that no other satellite does.
It ignores the prediction, and also its links if they lie nearer to the prediction than to its code.
A precise code that is not faulty gives the level alone. No arc is left with TEC that is clearly
negative: if its code is precise its bias is too large, and otherwise it is raised.
"""

from dataclasses import dataclass

import numpy as np

from ..biases.vtec_model import SHELL_M
from ..constants import Bools, Floats, Ints
from ..geometry import slant_factor
from ..series import changes, fill_nan, student_variance
from .predicted_vtec import CalibratedRows, Predicted, arc_segments, predicted_levels

# What has most weight in a level: its own code, the arcs beside it, the other satellites.
CODE, PASS, SKY = range(3)

LEAST_VTEC_TECU = -3.0  # the errors of biases reach this far on a quiet night
PRECISE_TECU = 3.0  # a code's sigma under this
_POOR_TECU = 5.0  # the prediction knows of no wall, so a surer level ignores it
_FAULTY_SIGMAS = 4
_ABSURD_SIGMAS = 50  # errors of the two codes can cancel in the range, which then shows nothing
_ROUNDS = 4


@dataclass(frozen=True)
class ArcEvidence:
    """Per arc."""

    code_sigma_tecu: Floats  # NaN for an arc without code
    largest_error_tecu: Floats  # that the range allows in level and bias; NaN if it can't tell
    link_tecu: Floats  # d
    link_sigma_tecu: Floats  # infinite where a pass begins


@dataclass(frozen=True)
class Levels:
    """Per arc."""

    shift_tecu: Floats  # x
    sigma_tecu: Floats
    source: Ints
    overruled: Bools  # its code gave a level that is false or impossible


def _filtered(weight: Floats, total: Floats, link_tecu: Floats, link_tecu2: Floats) -> Floats:
    """The information filter: the weight, and weight × x, that earlier arcs give to each arc."""
    told, known_weight, known_total = [], 0.0, 0.0
    columns = (each.tolist() for each in (weight, total, link_tecu, link_tecu2))
    for own_weight, own_total, rise, variance in zip(*columns, strict=True):
        kept = 1 / (1 + known_weight * variance) if known_weight else 0.0
        told.append((known_weight * kept, (known_total + known_weight * rise) * kept))
        known_weight, known_total = told[-1][0] + own_weight, told[-1][1] + own_total
    return np.array(told).T


def _from_neighbours(
    weight: Floats, total: Floats, link_tecu: Floats, link_tecu2: Floats
) -> Floats:
    backward = weight, total, -np.roll(link_tecu, -1), np.roll(link_tecu2, -1)
    later = _filtered(*(each[::-1] for each in backward))[:, ::-1]
    return _filtered(weight, total, link_tecu, link_tecu2) + later


def _miss_sigmas(arcs: ArcEvidence, predicted: Predicted) -> Floats:
    return predicted.least_miss_tecu / np.hypot(predicted.sigma_tecu, arcs.code_sigma_tecu)


def _cleared(arcs: ArcEvidence, predicted: Predicted) -> Bools:
    """The arc differs from the prediction by more than its code and bias can be wrong."""
    allowed_tecu = np.maximum(arcs.largest_error_tecu, _FAULTY_SIGMAS * arcs.code_sigma_tecu)
    return np.abs(predicted.shift_tecu) > allowed_tecu


def _faulty(arcs: ArcEvidence, predicted: Predicted, needed_tecu: Floats) -> Bools:
    """`needed_tecu` is the least shift that leaves an arc's TEC possible."""
    sigmas = _miss_sigmas(arcs, predicted)
    impossible = (sigmas > _ABSURD_SIGMAS) | (needed_tecu > predicted.sigma_tecu)
    return (sigmas > _FAULTY_SIGMAS) & (impossible | ~_cleared(arcs, predicted))


def _fit(arcs: ArcEvidence, predicted: Predicted, faulty: Bools) -> Levels:
    of_code = ~faulty * fill_nan(arcs.code_sigma_tecu**-2, 0)
    link_tecu2, predicted_tecu2 = arcs.link_sigma_tecu**2, predicted.sigma_tecu**2
    of_pass, pass_total = _from_neighbours(of_code, 0 * of_code, arcs.link_tecu, link_tecu2)
    of_pass_tecu = pass_total / np.where(of_pass > 0, of_pass, 1)

    # A wall may lie in the breaks. Then the links miss it, as the prediction does.
    in_wall = _cleared(arcs, predicted) & (of_code > 0)
    links_miss = np.abs(of_pass_tecu) > np.abs(of_pass_tecu - predicted.shift_tecu)
    free = (of_code < PRECISE_TECU**-2) & ~(in_wall & links_miss)
    poor = free & ~in_wall & (of_code + of_pass < 1 / np.maximum(predicted_tecu2, _POOR_TECU**2))

    # Heavy tails can give several solutions, so each arc starts from its surest observation.
    weights = np.array([of_code, of_pass * free, poor / predicted_tecu2])
    starts_tecu = np.array([0 * of_pass_tecu, of_pass_tecu, predicted.shift_tecu])
    shift_tecu = np.choose(weights.argmax(axis=0), starts_tecu)
    weight, heavy_tecu2 = of_code, link_tecu2
    for _ in range(_ROUNDS):
        miss_tecu = shift_tecu - predicted.shift_tecu
        heavy_tecu2 = student_variance(link_tecu2, np.diff(shift_tecu, prepend=0) - arcs.link_tecu)
        of_prediction = poor * predicted.share / student_variance(predicted_tecu2, miss_tecu)
        weight, total = of_code + of_prediction, of_prediction * predicted.shift_tecu
        of_pass, pass_total = free * _from_neighbours(weight, total, arcs.link_tecu, heavy_tecu2)
        weight = weight + of_pass
        shift_tecu = (total + pass_total) / weight

    # What the neighbours pass on from their predictions is not from the pass.
    of_pass = free * _from_neighbours(of_code, 0 * of_code, arcs.link_tecu, heavy_tecu2)[0]
    source = np.argmax([of_code, of_pass, weight - of_code - of_pass], axis=0)
    return Levels(shift_tecu, weight**-0.5, source, faulty)


def fit_levels(rows: CalibratedRows, arcs: ArcEvidence) -> tuple[Levels, Floats]:
    """The levels, and for each arc by how much its bias is too large."""
    first, segments = np.flatnonzero(changes(rows.arc)), arc_segments(rows)
    least_tecu = LEAST_VTEC_TECU * slant_factor(rows.elevation_rad, SHELL_M)
    needed_tecu = np.maximum.reduceat(least_tecu - rows.stec_tecu, first)
    trusted = (arcs.code_sigma_tecu < PRECISE_TECU) & (needed_tecu <= 0)
    predicted = predicted_levels(segments, trusted)
    far = trusted & (_miss_sigmas(arcs, predicted) > _FAULTY_SIGMAS)
    if far.any():  # such an arc spoils the predictions around it
        predicted = predicted_levels(segments, trusted & ~far)
    faulty = _faulty(arcs, predicted, needed_tecu) & ~np.isnan(arcs.code_sigma_tecu)
    found = _fit(arcs, predicted, faulty)

    negative = found.shift_tecu < needed_tecu
    lift_tecu = negative * (-np.minimum.reduceat(rows.stec_tecu, first) - found.shift_tecu)
    excess_tecu = lift_tecu * ((arcs.code_sigma_tecu < PRECISE_TECU) & ~faulty)
    lift_tecu -= excess_tecu
    overruled = faulty | (lift_tecu > 0)
    source = np.where(overruled, SKY, found.source)
    sigma_tecu = np.hypot(found.sigma_tecu, lift_tecu)
    return Levels(found.shift_tecu + lift_tecu, sigma_tecu, source, overruled), excess_tecu
