"""Every bias: the loaded claims that the observations bear out, and a fit for the rest."""

from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from .check import Refuted, refuted_claims
from .fit import BiasEvidence, BiasPriors, Site, bias_evidence, fit_biases
from .parameters import BiasParameter
from .priors import BiasPrior, KnownBiases, corrected_prior, unknown_prior
from .products import P_CODES
from .vtec_model import BiasSamples, thinned

_FIXED_WITHIN_NS = 1.0  # a published bias that is less sure than this is refined by the fit
_OVERRULING_LOG_ODDS = 7.0  # a thousand to one, for the data to overrule the header


class Reading(Enum):
    """Which satellite biases a receiver's codes carry."""

    LABELLED = auto()  # those of the codes that the file names
    P_CODES = auto()  # P1-P2, though the file says C1: by cross-correlation, or after cc2noncc
    CORRECTED = auto()  # none
    UNKNOWN = auto()


@dataclass(frozen=True)
class SolvedBias:
    parameter: BiasParameter
    reading: Reading
    claim: BiasPrior  # as it was loaded
    prior: BiasPrior  # as it was used
    satellite_refuted: bool
    receiver_refuted: bool
    bias_tecu: float
    sigma_tecu: float

    @property
    def claim_error_ns(self) -> float:
        """Of a claim that has both the satellite's part and the receiver's."""
        return self.claim.bias_ns - self.bias_tecu / self.parameter.tecu_per_ns


def _prior(
    parameter: BiasParameter, reading: Reading, known: KnownBiases, fit_receiver: bool = False
) -> BiasPrior:
    if reading == Reading.UNKNOWN:
        return unknown_prior(parameter, None)
    if reading == Reading.CORRECTED:
        return corrected_prior(parameter)
    if reading == Reading.P_CODES and parameter.is_c1_p2:
        return known.of(parameter, P_CODES["G"], fit_receiver or parameter.declared_corrected)
    return known.of(parameter, fit_receiver=fit_receiver)


def _in_tecu(parameters: list[BiasParameter], priors: list[BiasPrior]) -> BiasPriors:
    tecu_per_ns = np.array([parameter.tecu_per_ns for parameter in parameters])
    group = np.unique([prior.group for prior in priors], return_inverse=True)[1]
    group_sigma_tecu = np.zeros(len(parameters))
    np.maximum.at(group_sigma_tecu, group, -tecu_per_ns * [each.group_sigma_ns for each in priors])
    # Each GLONASS receiver delays each channel in its own way.
    senders = [
        f"{e.satellite} {e.signals} {e.setup if e.system == 'R' else ''}" for e in parameters
    ]
    return BiasPriors(
        tecu_per_ns * [prior.bias_ns for prior in priors],
        -tecu_per_ns * [prior.own_sigma_ns for prior in priors],
        group,
        group_sigma_tecu[group],
        np.unique(senders, return_inverse=True)[1],
    )


@dataclass(frozen=True)
class _Claims:
    """The priors under one reading of the codes, and what the observations say of them."""

    readings: list[Reading]
    priors: list[BiasPrior]
    refuted: Refuted


def _checked(
    evidence: BiasEvidence,
    parameters: list[BiasParameter],
    readings: list[Reading],
    priors: list[BiasPrior],
) -> _Claims:
    satellite = np.array([prior.origin is not None for prior in priors])
    receiver = np.array([prior.source == "published" for prior in priors])
    # A file can be wrong by any amount. A group delay is tens of TECU at most, less than a plume.
    broadcast = np.array([prior.source == "broadcast" for prior in priors])
    evidence = replace(evidence, storm_sigma_tecu=evidence.storm_sigma_tecu * broadcast)
    refuted = refuted_claims(evidence, _in_tecu(parameters, priors), satellite, receiver)
    return _Claims(readings, priors, refuted)


def _header_reading(parameter: BiasParameter) -> Reading:
    if parameter.declared_corrected:
        return Reading.UNKNOWN  # the header doesn't say which biases were taken out
    return Reading.P_CODES if parameter.cross_correlates else Reading.LABELLED


def _rival_readings(parameter: BiasParameter, known: KnownBiases) -> list[Reading]:
    if parameter.declared_corrected:
        return [Reading.CORRECTED, Reading.LABELLED, *[Reading.P_CODES] * parameter.is_c1_p2]
    if parameter.cross_correlates:
        return [Reading.LABELLED]
    # Without P1-C1 biases the two readings claim the same values.
    return [Reading.P_CODES] if parameter.is_c1_p2 and known.has_p1_c1(parameter.satellite) else []


def _likeliest(
    evidence: BiasEvidence, parameters: list[BiasParameter], known: KnownBiases, by_header: _Claims
) -> _Claims:
    """Tries the other readings, for one receiver and pair of codes at a time."""
    rivals: dict[str, dict[Reading, None]] = {}
    for parameter in parameters:
        rivals.setdefault(parameter.group, {}).update(
            dict.fromkeys(_rival_readings(parameter, known))
        )
    best = by_header
    for group, readings in rivals.items():
        needed, before = best.refuted.log_likelihood + _OVERRULING_LOG_ODDS, best
        for reading in readings:
            tried, priors = before.readings.copy(), before.priors.copy()
            for index in (
                index for index, parameter in enumerate(parameters) if parameter.group == group
            ):
                tried[index], priors[index] = reading, _prior(parameters[index], reading, known)
            rival = _checked(evidence, parameters, tried, priors)
            if rival.refuted.log_likelihood > needed:
                best, needed = rival, rival.refuted.log_likelihood
    return best


def _claims(
    samples: BiasSamples, parameters: list[BiasParameter], known: KnownBiases, site: Site
) -> _Claims:
    readings = [_header_reading(parameter) for parameter in parameters]
    priors = [
        _prior(parameter, reading, known)
        for parameter, reading in zip(parameters, readings, strict=True)
    ]
    claimed = any(prior.origin for prior in priors) or Reading.UNKNOWN in readings
    if not claimed or not len(samples.arc):
        none = np.zeros(len(parameters), bool)
        return _Claims(readings, priors, Refuted(none, none, 0.0))
    vague = _in_tecu(parameters, [unknown_prior(parameter, None) for parameter in parameters])
    evidence = bias_evidence(samples, vague, site)
    return _likeliest(evidence, parameters, known, _checked(evidence, parameters, readings, priors))


def _surviving(
    claims: _Claims, parameters: list[BiasParameter], known: KnownBiases
) -> list[BiasPrior]:
    priors = claims.priors.copy()
    for index in np.flatnonzero(claims.refuted.satellite):
        priors[index] = unknown_prior(parameters[index], None)
    for index in np.flatnonzero(claims.refuted.receiver):
        priors[index] = _prior(parameters[index], claims.readings[index], known, fit_receiver=True)
    return priors


def best_biases(
    samples: BiasSamples, parameters: list[BiasParameter], known: KnownBiases, site: Site
) -> list[SolvedBias]:
    samples = thinned(samples)
    claims = _claims(samples, parameters, known, site)
    priors = _surviving(claims, parameters, known)
    in_tecu = _in_tecu(parameters, priors)
    values = in_tecu.mean_tecu, np.hypot(in_tecu.own_sigma_tecu, in_tecu.group_sigma_tecu)
    fixed = [p.source == "published" and p.own_sigma_ns < _FIXED_WITHIN_NS for p in priors]
    if len(samples.arc) and not all(fixed):
        values = np.where(fixed, values, fit_biases(samples, in_tecu, site))
    refuted = claims.refuted.satellite, claims.refuted.receiver
    columns = parameters, claims.readings, claims.priors, priors, *refuted, *values
    return [SolvedBias(*row) for row in zip(*columns, strict=True)]
