"""Which claimed biases the observations refute, by Baarda's data snooping.

The observations give normal equations N·b = r in the parameters' biases. The claims are a prior
b ~ Normal(m, P), where P also holds the fit's own errors. With

    α = (I + N·P)⁻¹·(r − N·m),    K = (I + N·P)⁻¹·N

an error along a direction u is estimated as uᵀα / uᵀKu, and its w-test is w = uᵀα / √(uᵀKu), which
is standard normal if the claims hold. The directions tried are one parameter, the parameters of one
receiver bias, and all the receiver biases together. The worst is set free, and the tests are run
again.
"""

from dataclasses import dataclass

import numpy as np

from ..constants import Bools, Floats
from .fit import BiasEvidence, BiasPriors

# Of the w-test. A day has up to a hundred parameters, and their errors have heavier tails than a
# receiver's, which is a mean over many.
_SATELLITE_SIGMAS, _RECEIVER_SIGMAS = 5.0, 4.0
_PARAMETER_MODEL_SHARE = (
    0.4  # the fit's error on one parameter, over the error that all parameters share
)
# More variance, in units of a parameter's formal one. Where that is large its arcs disagree, as in
# a storm, and the fit may have believed the wrong ones.
_FORMAL_EXCESS = 2.0
_FORMAL_DOUBLES_AT_TECU = 5.0  # and the larger the formal sigma, the more it understates
_FREED_SIGMA_TECU = 1000.0  # so wide that only the data decide
# Where more than this share of a group's satellites fail, the rest passed by chance.
_MOST_FAILED_SHARE, _FEW_FAILED = 0.25, 2
# A receiver's bias also fails if it takes so many parameters' TEC so far below zero.
_NEGATIVE_PARAMETERS, _NEGATIVE_SIGMAS = 2, 2.0


@dataclass(frozen=True)
class Refuted:
    """Per parameter, which part of its claim failed."""

    satellite: Bools
    receiver: Bools
    log_likelihood: float  # of the observations given the claims, each failure at its price


@dataclass(frozen=True)
class _Suspects:
    """A row for each direction in which the claims may be wrong."""

    parameters: Bools  # shaped (suspect, parameter)
    is_receiver: Bools

    @property
    def limit_sigmas(self) -> Floats:
        return np.where(self.is_receiver, _RECEIVER_SIGMAS, _SATELLITE_SIGMAS)


def _suspects(priors: BiasPriors, satellite: Bools, receiver: Bools) -> _Suspects:
    single = np.eye(len(satellite), dtype=bool)[satellite]
    groups = np.unique(priors.group[receiver])[:, None] == priors.group
    # Receiver biases that are all wrong alike would vouch for each other.
    together = receiver[None] if len(groups) > 1 else groups[:0]
    parameters = np.concatenate([single, groups, together])
    return _Suspects(parameters, np.arange(len(parameters)) >= len(single))


def _covariance(evidence: BiasEvidence, priors: BiasPriors) -> Floats:
    """P: the claims' own errors, the fit's on each parameter, and the fit's on all alike."""
    formal_tecu2 = 1 / np.maximum(np.diag(evidence.normals.matrix), _FREED_SIGMA_TECU**-2)
    excess = _FORMAL_EXCESS * (1 + np.sqrt(formal_tecu2) / _FORMAL_DOUBLES_AT_TECU)
    parameter_tecu2 = (
        _PARAMETER_MODEL_SHARE * evidence.model_sigma_tecu
    ) ** 2 + excess * formal_tecu2
    own_tecu2 = priors.own_sigma_tecu**2 + parameter_tecu2
    return priors.shared_tecu2 + np.diag(own_tecu2) + evidence.model_sigma_tecu**2


def _misfit(
    evidence: BiasEvidence, mean_tecu: Floats, covariance: Floats
) -> tuple[Floats, Floats, float]:
    """α, K, and the log marginal likelihood, less a term that no claim changes."""
    matrix, right = evidence.normals.matrix, evidence.normals.right
    inflation, excess = np.eye(len(right)) + matrix @ covariance, right - matrix @ mean_tecu
    solved = np.asarray(np.linalg.solve(inflation, np.column_stack([excess, matrix])), float)
    alpha = solved[:, 0]
    fit = mean_tecu @ (right + excess) + excess @ covariance @ alpha
    return alpha, solved[:, 1:], float(fit - np.linalg.slogdet(inflation)[1]) / 2


def _snoop(evidence: BiasEvidence, priors: BiasPriors, suspects: _Suspects) -> tuple[Bools, float]:
    """The suspects that fail, and the log likelihood."""
    mean_tecu, covariance = priors.mean_tecu, _covariance(evidence, priors)
    directions, failed = suspects.parameters.astype(float), np.zeros(len(suspects.parameters), bool)
    # A plume can pass for one satellite's bias, but not for the receiver's.
    storm_tecu2 = directions @ evidence.storm_sigma_tecu**2 * ~suspects.is_receiver
    while True:
        alpha, weights, log_likelihood = _misfit(evidence, mean_tecu, covariance)
        weight = np.maximum(
            ((directions @ weights) * directions).sum(axis=1), _FREED_SIGMA_TECU**-2
        )
        error_tecu = directions @ alpha / weight
        sigma_tecu = np.sqrt(1 / weight + storm_tecu2)
        severity = np.abs(error_tecu) / sigma_tecu / suspects.limit_sigmas * ~failed
        if severity.max(initial=0) <= 1:
            return failed, log_likelihood - (suspects.limit_sigmas[failed] ** 2).sum() / 2
        worst = severity.argmax()
        failed[worst] = True
        mean_tecu = mean_tecu + error_tecu[worst] * directions[worst]
        covariance = covariance + _FREED_SIGMA_TECU**2 * np.outer(*directions[[worst, worst]])


def _in_group(priors: BiasPriors, parameters: Bools) -> Floats:
    """Per parameter, how many of these parameters its group has."""
    return np.bincount(priors.group, parameters)[priors.group].astype(float)


def _makes_tec_negative(evidence: BiasEvidence, priors: BiasPriors, standing: Bools) -> Bools:
    """Per parameter, whether its group does. On a quiet night this is sharper than the fit."""
    sigma_tecu = np.hypot(priors.own_sigma_tecu, priors.group_sigma_tecu)
    negative = priors.mean_tecu - evidence.ceiling_tecu > _NEGATIVE_SIGMAS * sigma_tecu
    return _in_group(priors, negative & standing) >= _NEGATIVE_PARAMETERS


def refuted_claims(
    evidence: BiasEvidence, priors: BiasPriors, satellite: Bools, receiver: Bools
) -> Refuted:
    """`satellite` and `receiver` mark the parameters whose priors make such a claim."""
    suspects = _suspects(priors, satellite, receiver)
    failed, log_likelihood = _snoop(evidence, priors, suspects)
    bad_satellite = (failed & ~suspects.is_receiver) @ suspects.parameters
    bad_receiver = (failed & suspects.is_receiver) @ suspects.parameters
    bad_receiver |= receiver & _makes_tec_negative(evidence, priors, ~bad_satellite)
    allowed = np.maximum(_MOST_FAILED_SHARE * _in_group(priors, satellite), _FEW_FAILED)
    bad_satellite |= satellite & (_in_group(priors, bad_satellite) > allowed)
    return Refuted(bad_satellite, bad_receiver & ~bad_satellite, log_likelihood)
