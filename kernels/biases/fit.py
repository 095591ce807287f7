"""Code biases from the way that levelled TEC varies with elevation, all systems together.

`vtec_model` gives, per block of time, a quadratic form in the arcs' offsets. Here

    o_a = b_p(a) + e_a + c,    e_a ~ t₄(0, σ_a),    b = mean + own error + receiver's error

where p is a bias parameter: a satellite with its pair of codes. t₄ is Student's t with
four degrees of freedom, and c is the error of the ionosphere's model, which all parameters share.
The fit is by iteratively reweighted least squares: each round solves the Gaussian problem, then
renews the variances of the arcs' errors and of the blocks. A rough block gets a large variance, and
so little weight. Last, the result is conditioned on the ionosphere's TEC not being negative.
"""

from dataclasses import dataclass, replace
from math import erfc, exp, hypot, pi, sqrt
from statistics import harmonic_mean

import numpy as np

from ..constants import Floats, Ints
from ..geometry import slant_factor
from ..series import Columns, student_variance
from .plasmasphere import plasmasphere_tecu
from .vtec_model import (
    DEPTH_PER_ROUGHNESS,
    SHELL_M,
    BiasSamples,
    VtecBlock,
    mean_vtec_tecu,
    vtec_blocks,
)

_ROUNDS = 5  # of reweighting
_SAME_SATELLITE_CORRELATION = 0.95  # of its own error, before and after a change of receiver
# A prior on the mean vTEC, wide enough for night and day. Only files of some minutes feel it.
TYPICAL_VTEC_TECU, _VTEC_SPREAD_TECU = 20.0, 25.0
# A scaled inverse chi-squared prior on a block's variance, so that few samples can't make it zero.
_BLOCK_VARIANCE_TECU2, _BLOCK_VARIANCE_FREEDOM = 25.0, 4
# What a thin shell can't describe: so much, and a share of the mean vTEC. With these, fitted
# biases differ from published ones by about their sigma.
_MODEL_ERROR_TECU, _MODEL_ERROR_SHARE = 2.0, 0.05
# A file with no calm hours has a further error: a share of its blocks' sigma beyond a calm one.
_ROUGH_ERROR_SHARE, _CALM_BLOCK_TECU = 0.25, 10.0
# Blocks rougher than bubbles make them hold plumes, which one parameter can see alone and
# throughout.
_STORM_ERROR_SHARE, _STORM_BLOCK_TECU = 3.0, 20.0
# A short file sees one sky, whose bubble or crest can pass for a bias. So in the sigma, and as
# evidence against a claim, its normals count for less: half at the first span, and no less
# below the second.
_HALF_WEIGHT_SPAN_S, _LEAST_SPAN_S = 6 * 3600, 1800

_LASTING_SAMPLES = 3  # thinned ones, so about half an hour: a shorter arc's level can be far off
_NEGATIVE_LEVEL_SIGMAS = 1.5  # below zero by less than this may be the level's own error
_LOWEST_SHARE = 0.02  # of the samples may lie under the plasmasphere's TEC, by noise or in bubbles

Site = tuple[float, float]  # latitude and longitude, in radians


@dataclass(frozen=True)
class BiasPriors(Columns):
    """Each bias is its mean, an error of its own, and one shared with its receiver group."""

    mean_tecu: Floats
    own_sigma_tecu: Floats
    group: Ints
    group_sigma_tecu: Floats
    satellite: Ints  # the same where the own error is the same, whichever the receiver

    @property
    def shared_tecu2(self) -> Floats:
        return (self.group[:, None] == self.group) * self.group_sigma_tecu**2

    @property
    def own_tecu2(self) -> Floats:
        correlation = (self.satellite[:, None] == self.satellite) * _SAME_SATELLITE_CORRELATION
        np.fill_diagonal(correlation, 1)
        return correlation * np.outer(self.own_sigma_tecu, self.own_sigma_tecu)


@dataclass(frozen=True)
class Normals:
    """The normal equations matrix·x = right."""

    matrix: Floats
    right: Floats


@dataclass(frozen=True)
class BiasEvidence:
    """What the observations alone say of the parameters' biases."""

    normals: Normals
    model_sigma_tecu: float  # an error common to all parameters, which the normals know nothing of
    storm_sigma_tecu: Floats  # a further error of each parameter that is seen only in a storm
    ceiling_tecu: Floats  # a larger bias makes the parameter's TEC negative


@dataclass(frozen=True)
class _Posterior:
    bias_tecu: Floats  # less the prior mean
    level_error_tecu: Floats  # per sample
    prior_precision: Floats
    data: Normals  # the observations' share in both
    block_sigma_tecu: float  # of the blocks by their weight, so near that of the calmest
    parameter_block_sigma_tecu: Floats  # the same, of the blocks in which each parameter is seen


def _mean_vtec_prior(samples: BiasSamples, arcs: int) -> Normals:
    """In the offsets: mean((y − o) / S) = TYPICAL_VTEC_TECU ± _VTEC_SPREAD_TECU."""
    inverse = 1 / slant_factor(samples.elevation_rad, SHELL_M)
    row = np.bincount(samples.arc, inverse, arcs) / len(inverse) / _VTEC_SPREAD_TECU
    excess = (np.mean(samples.levelled_tecu * inverse) - TYPICAL_VTEC_TECU) / _VTEC_SPREAD_TECU
    return Normals(np.outer(row, row), row * excess)


def _offset_normals(prior: Normals, blocks: list[VtecBlock], variances: list[float]) -> Normals:
    matrix, right = prior.matrix.copy(), prior.right.copy()
    for block, variance in zip(blocks, variances, strict=True):
        matrix[np.ix_(block.arcs, block.arcs)] += block.normal[:-1, :-1] / variance
        right[block.arcs] += block.normal[:-1, -1] / variance
    return Normals(matrix, right)


def _without_level_errors(
    offsets: Normals, member: Floats, level_tecu2: Floats
) -> tuple[Normals, Floats]:
    """Normal equations in the biases, by the Schur complement that eliminates the arcs' errors.

    `member` is 1 where an arc (row) belongs to a parameter (column). The second result G gives the
    errors back: e = G[:, −1] − G[:, :−1]·b.
    """
    coupled = np.column_stack([offsets.matrix @ member, offsets.right])
    gain = np.linalg.solve(offsets.matrix + np.diag(1 / level_tecu2), coupled)
    reduced = (member.T / level_tecu2) @ gain
    return Normals(reduced[:, :-1], reduced[:, -1]), np.asarray(gain, float)


def _block_variance(block: VtecBlock, offset_tecu: Floats) -> float:
    squares = block.squares(offset_tecu) + _BLOCK_VARIANCE_TECU2 * _BLOCK_VARIANCE_FREEDOM
    return squares / (block.freedom + _BLOCK_VARIANCE_FREEDOM)


def _parameter_block_sigmas(
    blocks: list[VtecBlock], variances: list[float], member: Floats
) -> Floats:
    seen = np.array([member[block.arcs].any(axis=0) for block in blocks])
    return np.sqrt(seen.sum(axis=0) / np.maximum(1 / np.array(variances) @ seen, 1e-9))


def _posterior(samples: BiasSamples, priors: BiasPriors, latitude_rad: float) -> _Posterior:
    _, first, arc = np.unique(samples.arc, return_index=True, return_inverse=True)
    samples = replace(samples, arc=arc)
    member = np.eye(len(priors.group))[samples.parameter[first]]
    blocks, vtec_prior = vtec_blocks(samples, latitude_rad), _mean_vtec_prior(samples, len(first))
    variances = [_BLOCK_VARIANCE_TECU2] * len(blocks)
    level_tecu2 = samples.level_sigma_tecu[first] ** 2
    prior_precision = np.linalg.inv(priors.shared_tecu2 + priors.own_tecu2).astype(float)
    bias_tecu, level_error_tecu = np.zeros(len(priors.group)), np.zeros(len(first))
    data = Normals(prior_precision, bias_tecu)
    for _ in range(_ROUNDS):
        offsets = _offset_normals(vtec_prior, blocks, variances)
        data, gain = _without_level_errors(offsets, member, level_tecu2)
        bias_tecu = np.linalg.solve(prior_precision + data.matrix, data.right)

        level_error_tecu = gain[:, -1] - gain[:, :-1] @ bias_tecu
        level_tecu2 = student_variance(samples.level_sigma_tecu[first] ** 2, level_error_tecu)
        offset_tecu = member @ bias_tecu + level_error_tecu
        variances = [_block_variance(block, offset_tecu) for block in blocks]
    block_sigma_tecu = harmonic_mean(variances or [_BLOCK_VARIANCE_TECU2]) ** 0.5
    bias_tecu, prior_precision = np.asarray(bias_tecu, float), np.asarray(prior_precision, float)
    sigmas_tecu = block_sigma_tecu, _parameter_block_sigmas(blocks, variances, member)
    return _Posterior(bias_tecu, level_error_tecu[arc], prior_precision, data, *sigmas_tecu)


def _lasting(samples: BiasSamples) -> BiasSamples:
    length = np.bincount(samples.arc)
    return samples.take(length[samples.arc] >= min(_LASTING_SAMPLES, length.max()))


def _ceilings_tecu(samples: BiasSamples, parameters: int) -> Floats:
    """Per parameter, the largest bias that leaves no lasting arc's TEC clearly below zero."""
    lasting = _lasting(samples)
    highest_tecu = lasting.levelled_tecu + _NEGATIVE_LEVEL_SIGMAS * lasting.level_sigma_tecu
    ceiling_tecu = np.full(parameters, np.inf)
    np.minimum.at(ceiling_tecu, lasting.parameter, highest_tecu)
    return ceiling_tecu


def _not_negative(stec_tecu: Floats, parameter: Ints, covariance: Floats) -> Floats:
    """The change of the biases, given that the lowest slant TEC is not negative.

    The lowest is a quantile m, with the sigma σ of the biases under it. The mean of a Gaussian
    that is cut off at zero lies higher by σ·φ(m/σ) / Φ(m/σ). All biases follow by their covariance.
    """
    lowest_tecu = float(np.quantile(stec_tecu, _LOWEST_SHARE))
    under = parameter[stec_tecu <= lowest_tecu]
    share = np.bincount(under, minlength=len(covariance)) / len(under)
    sigma_tecu = sqrt(share @ covariance @ share)
    score = lowest_tecu / sigma_tecu
    below = erfc(-score / sqrt(2))
    rise = sqrt(2 / pi) * exp(-(score**2) / 2) / below if below else -score
    return -rise * covariance @ share / sigma_tecu


def _below_plasmasphere(samples: BiasSamples, site: Site) -> BiasSamples:
    above_tecu = plasmasphere_tecu(*site, samples.elevation_rad, samples.azimuth_rad)
    return replace(samples, levelled_tecu=samples.levelled_tecu - above_tecu)


def _with_common_error(data: Normals, weight: float, sigma_tecu: float) -> Normals:
    """The weighted normals, once an unknown error that all parameters share is eliminated."""
    matrix, right = weight * data.matrix, weight * data.right
    coupling = matrix.sum(axis=1)
    gain = coupling / (coupling.sum() + sigma_tecu**-2)
    return Normals(matrix - np.outer(gain, coupling), right - gain * right.sum())


def _model_sigma_tecu(samples: BiasSamples, bias_tecu: Floats) -> float:
    return hypot(_MODEL_ERROR_TECU, _MODEL_ERROR_SHARE * mean_vtec_tecu(samples, bias_tecu))


def _span_weight(samples: BiasSamples) -> float:
    return 1 / (1 + _HALF_WEIGHT_SPAN_S / max(int(np.ptp(samples.epoch_s)), _LEAST_SPAN_S))


def fit_biases(samples: BiasSamples, priors: BiasPriors, site: Site) -> tuple[Floats, Floats]:
    """Each parameter's bias and its sigma, in TECU, from thinned samples."""
    holes_tecu = DEPTH_PER_ROUGHNESS * samples.roughness_tecu
    samples = replace(
        samples,
        levelled_tecu=samples.levelled_tecu - priors.mean_tecu[samples.parameter],
        level_sigma_tecu=np.hypot(samples.level_sigma_tecu, holes_tecu),
    )
    samples = _below_plasmasphere(samples, site)
    found = _posterior(samples, priors, site[0])
    rough_tecu = _ROUGH_ERROR_SHARE * max(found.block_sigma_tecu - _CALM_BLOCK_TECU, 0)
    model_tecu = hypot(_model_sigma_tecu(samples, found.bias_tecu), rough_tecu)
    data = _with_common_error(found.data, _span_weight(samples), model_tecu)
    covariance = np.asarray(np.linalg.inv(found.prior_precision + data.matrix), float)
    bias_tecu = covariance @ data.right
    stec_tecu = samples.levelled_tecu - bias_tecu[samples.parameter] - found.level_error_tecu
    bias_tecu += _not_negative(stec_tecu, samples.parameter, covariance)
    return priors.mean_tecu + bias_tecu, np.sqrt(np.diag(covariance))


def bias_evidence(samples: BiasSamples, vague: BiasPriors, site: Site) -> BiasEvidence:
    """What the lasting arcs among thinned samples say. The priors claim nothing: their mean is 0.

    They only steady the reweighting, and are no part of the normals.
    """
    samples = _lasting(samples)
    found = _posterior(_below_plasmasphere(samples, site), vague, site[0])
    model_tecu = _model_sigma_tecu(samples, found.bias_tecu)
    weight = _span_weight(samples)
    data = Normals(found.data.matrix * weight, found.data.right * weight)
    storm_tecu = _STORM_ERROR_SHARE * np.maximum(
        found.parameter_block_sigma_tecu - _STORM_BLOCK_TECU, 0
    )
    return BiasEvidence(data, model_tecu, storm_tecu, _ceilings_tecu(samples, len(vague.group)))
