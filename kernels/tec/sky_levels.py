"""An arc's level from the other satellites, where its own is missing, poor or impossible.

An arc's miss in each cell of time is the sky's prediction less its own TEC. A false level gives
the same miss in every cell. A real plume or bubble that one satellite crosses does not, unless
the arc lies wholly inside it. There the range acquits the code: the miss is no error of a code.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..constants import Bools, Floats, Ints
from ..geometry import central_angle_rad, slant_factor
from ..series import Columns, changes, group_means
from .levelling import CODE, SHORT_ARC_S, SKY
from .sky_model import DEPTH_PER_ROUGHNESS
from .sky_prediction import CELL_S, Pieces, own_misfit_tecu, predicted_sky

_SHELL_M = 450e3  # whatever shell the user chose, so that levels don't depend on it
_WITNESS_SIGMA_TECU = 5.0  # a poorer level says nothing of the sky

_POOR_LEVEL_TECU = 5.0  # a level with a larger sigma gives way to a surer sky
_FAR_SIGMAS = 4  # an arc that is so far from the sky in every one of its cells has a false level
# Errors of the two codes can cancel in the range, so even an acquitted arc can lie too high.
_ABSURD_SIGMAS = 20
_SEEN_ABOVE_RAD = np.radians(30)  # a lasting arc that stays lower may see what no other does
# Two arcs of a satellite run on if so little time parts them, and TEC differs by no more than this.
_RUNS_ON_S, _RUNS_ON_TECU = 120, 15.0
LEAST_VTEC_TECU = -3.0  # of vTEC; the errors of biases reach this far on a quiet night


@dataclass(frozen=True)
class SkyRows(Columns):
    """Calibrated slant TEC, sorted by arc and time. Arcs are numbered from 0 without gaps."""

    epoch_s: Ints
    satellite: Ints
    arc: Ints
    elevation_rad: Floats
    azimuth_rad: Floats
    stec_tecu: Floats
    sigma_tecu: Floats  # of the level; NaN for an arc that has none
    source: Ints
    largest_error_tecu: Floats  # of level and bias together; NaN where the range can't tell
    roughness_tecu: Floats


@dataclass(frozen=True)
class SkyLevels:
    """Per arc."""

    shift_tecu: Floats  # to add to its TEC
    sigma_tecu: Floats
    source: Ints
    excess_bias_tecu: Floats  # its code is sound and its TEC negative, so its bias is too large


def _pieces(rows: SkyRows) -> Pieces:
    cell = (rows.epoch_s - rows.epoch_s.min()) // CELL_S
    first = np.flatnonzero(changes(rows.arc, cell))
    count = np.diff(first, append=len(cell))
    middle = rows.take(first + count // 2)
    stec_tecu, roughness_tecu, elevation_rad = (
        np.add.reduceat(values, first) / count
        for values in (rows.stec_tecu, rows.roughness_tecu, rows.elevation_rad)
    )
    direction = np.column_stack([np.cos(middle.azimuth_rad), np.sin(middle.azimuth_rad)])
    slant = slant_factor(elevation_rad, _SHELL_M)
    return Pieces(
        arc=middle.arc,
        cell=cell[first],
        satellite=middle.satellite,
        rows=count,
        elevation_rad=elevation_rad,
        place_rad=central_angle_rad(elevation_rad, _SHELL_M)[:, None] * direction,
        slant=slant,
        vtec_tecu=stec_tecu / slant,
        roughness_tecu=roughness_tecu,
    )


def _per_arc(reduce: np.ufunc, values: NDArray, arc: Ints) -> Floats:
    return reduce.reduceat(values, np.flatnonzero(changes(arc)))


@dataclass(frozen=True)
class _Comparison:
    """Per arc, in slant TEC."""

    shift_tecu: Floats  # that brings it to the sky
    sigma_tecu: Floats
    below_sigmas: Floats  # it lies under the sky by at least so much in every cell
    above_sigmas: Floats

    @property
    def far(self) -> Bools:
        return np.maximum(self.below_sigmas, self.above_sigmas) > _FAR_SIGMAS


def _compare(pieces: Pieces, level_sigma_tecu: Floats, witness: Bools) -> _Comparison:
    """The errors of a prediction last, so the sigma of an arc's shift is that of a typical cell."""
    arc, arcs = pieces.arc, len(witness)
    sky_tecu, sigma_tecu = predicted_sky(pieces, witness[arc])
    miss_tecu = (sky_tecu - pieces.vtec_tecu) * pieces.slant
    # What the sky misses on a satellite's good arcs, it will miss on the others beside them.
    own_tecu = own_misfit_tecu(pieces, miss_tecu, witness[arc]) * ~witness[arc]
    holes_tecu = DEPTH_PER_ROUGHNESS * pieces.roughness_tecu
    variance = (sigma_tecu * pieces.slant) ** 2 + own_tecu**2 + holes_tecu**2
    score = miss_tecu / np.sqrt(variance + level_sigma_tecu[arc] ** 2)

    shift_tecu = group_means(miss_tecu, pieces.rows / variance, arc, arcs)
    # The arc's shape is exact, so a miss that changes along it is the sky's own error.
    shape_tecu2 = group_means((miss_tecu - shift_tecu[arc]) ** 2, pieces.rows / variance, arc, arcs)
    typical_tecu2 = 1 / group_means(1 / variance, pieces.rows, arc, arcs)
    return _Comparison(
        shift_tecu,
        np.sqrt(np.maximum(typical_tecu2, shape_tecu2)),
        below_sigmas=_per_arc(np.minimum, score, arc),
        above_sigmas=_per_arc(np.minimum, -score, arc),
    )


def _acquitted(sky: _Comparison, own: SkyRows) -> Bools:
    """The arcs that differ from the sky by more than their code and bias can be wrong."""
    return np.abs(sky.shift_tecu) > np.maximum(own.largest_error_tecu, _FAR_SIGMAS * own.sigma_tecu)


def _false_levels(
    sky: _Comparison, own: SkyRows, negative_tecu: Floats, comparable: Bools
) -> Bools:
    """Far from the sky and not acquitted, or negative by more than the sky itself is unsure."""
    impossible = (sky.above_sigmas > _ABSURD_SIGMAS) | (negative_tecu > sky.sigma_tecu)
    return sky.far & (impossible | (comparable & ~_acquitted(sky, own)))


def _never_negative(
    shift_tecu: Floats, sigma_tecu: Floats, lift_tecu: Floats
) -> tuple[Floats, Floats]:
    """The shift, raised to the lift if it is less, and its sigma, widened by as much."""
    more_tecu = np.maximum(lift_tecu - shift_tecu, 0)
    return shift_tecu + more_tecu, np.hypot(sigma_tecu, more_tecu)


def _runs_on_from(rows: SkyRows, vouching: Bools) -> Bools:
    """The arcs whose TEC runs on from that of a vouching arc, directly or through others."""
    first = np.flatnonzero(changes(rows.arc))
    after, before = rows.take(first), rows.take(first - 1)
    joined = (
        (after.satellite == before.satellite)
        & (np.abs(after.epoch_s - before.epoch_s) <= _RUNS_ON_S)
        & (np.abs(after.stec_tecu - before.stec_tecu) <= _RUNS_ON_TECU)
        & (after.source != SKY)
        & (before.source != SKY)
    )
    chain = np.cumsum(~joined)
    return np.bincount(chain, vouching)[chain] > 0


def sky_levels(rows: SkyRows) -> SkyLevels:
    """Gives the sky's level to each arc whose own is missing, false, poorer or negative."""
    pieces, own = _pieces(rows), rows.take(changes(rows.arc))
    slant = slant_factor(rows.elevation_rad, _SHELL_M)
    negative = _per_arc(np.minimum, rows.stec_tecu / slant, rows.arc) < LEAST_VTEC_TECU
    lift_tecu = -_per_arc(np.minimum, rows.stec_tecu, rows.arc)  # the least that TEC ≥ 0 asks
    lasting = _per_arc(np.maximum, rows.epoch_s, rows.arc) - own.epoch_s >= SHORT_ARC_S
    high = _per_arc(np.maximum, rows.elevation_rad, rows.arc) > _SEEN_ABOVE_RAD
    # In a file of a few minutes, short arcs are all there is.
    well_levelled = (lasting | ~lasting.any()) & (own.sigma_tecu < _WITNESS_SIGMA_TECU)
    witness = well_levelled & ~negative
    sky = _compare(pieces, own.sigma_tecu, witness)
    if (witness & sky.far).any():  # a false level spoils the sky around it
        sky = _compare(pieces, own.sigma_tecu, witness & ~sky.far)

    false = _false_levels(sky, own, negative * lift_tecu, comparable=high | ~lasting)
    # A plume or a hole that one satellite crosses is often cut into short arcs, each far off.
    false &= negative | ~_runs_on_from(rows, well_levelled & ~false)
    poorer = own.sigma_tecu > np.maximum(sky.sigma_tecu, _POOR_LEVEL_TECU)
    wrong_bias = negative & well_levelled & (own.source == CODE) & ~false
    taken = (
        (own.source == SKY) | false | (poorer & ~_acquitted(sky, own)) | (negative & ~wrong_bias)
    )
    # A trough just below zero must not be filled from a sky that is unsure by more than that.
    raised = negative & ~false & (np.hypot(own.sigma_tecu, lift_tecu) < sky.sigma_tecu)
    shift_tecu, sigma_tecu = _never_negative(
        np.where(raised, 0, sky.shift_tecu),
        np.where(raised, own.sigma_tecu, sky.sigma_tecu),
        lift_tecu,
    )
    return SkyLevels(
        np.where(taken, shift_tecu, 0),
        np.where(taken, sigma_tecu, own.sigma_tecu),
        np.where(taken, SKY, own.source),
        np.where(wrong_bias, lift_tecu, 0),
    )
