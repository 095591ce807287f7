"""The ionosphere-free statistic: the step of Φ = (f1² Φ1 − f2² Φ2) / (f1² − f2²), in metres.

Over a link of satellite s that ends at epoch t,

    ΔΦ(s, t) = model(s, t) + clock(t) + trend(s, t) + slip + noise.

The model holds range, satellite clock and troposphere. The receiver's clock is common to all
satellites. The trend is slow, and holds what the model lacks: errors of position, troposphere and
clock drift. The statistic is what remains when those three are taken out.
"""

from dataclasses import dataclass

import numpy as np

from ..constants import Bools, Floats, Ints
from ..samples import Samples, factorize
from ..series import SIGMA_PER_MAD, Columns, fill_nan, group_medians, running_median
from ..signals import iono_free_m
from .links import FEWEST_FOR_NOISE, LONGEST_LINK_S, Links, local_sigma, station_sigma
from .statistics import Statistic

_USUAL_NOISE_M = 0.02  # for a file too short to show its own
_LEAST_NOISE_M = 0.005  # phase noise, tripled by the combination
_LEAST_ROUGH_NOISE_M = 0.01  # against a median clock, one satellite's residual is zero by chance
_NOISIEST_OVER_USUAL = 8  # where most links slip, their scatter is no measure of the noise
_DIFFRACTION_M_PER_TECU = 0.01  # of TEC's roughness: scintillation leaks into this combination
_TREND_WINDOW, _TREND_STRIDE = 25, 4  # links; a median of 25 outlasts a burst of slips
# A jump of TEC that is plainly no noise: the least slip of whole cycles, (1, 1), is 0.5 TECU.
_PLAIN_JUMP_SIGMAS, _PLAIN_JUMP_TECU = 8, 0.3
_CLOCK_OUTLIER_SIGMAS = 3.5  # a satellite further off may have slipped, and has no say in the clock
_ENOUGH_SATELLITES = 4  # to outvote one that slips
_TOLERATED_SCATTER = 2  # sigmas; chance alone gives so much among a handful of satellites
_NO_WEIGHT_PER_M2 = 1e-3  # what rounding leaves when a lone satellite's own weight is taken out


@dataclass(frozen=True)
class ClockSteps(Columns):
    """The receiver clock's steps as one system saw them, for systems with few satellites."""

    key: Ints  # of the epoch and the span, sorted
    step_m: Floats
    weight: Floats  # 1/m²


@dataclass(frozen=True)
class _Epochs:
    """Links grouped by their end and their span. Each group shares one step of the clock."""

    of_link: Ints
    key: Ints
    lent_m: Floats  # the step as another system saw it; NaN if none did
    lent_weight: Floats

    def total(self, values: Floats | Bools) -> Floats:
        return np.bincount(self.of_link, values, len(self.key)).astype(float)

    def median(self, values: Floats) -> Floats:
        return group_medians(values, self.of_link, len(self.key))

    def rough_clock_m(self, steps_m: Floats) -> Floats:
        return fill_nan(self.lent_m, self.median(steps_m))


def _group_epochs(epoch_s: Ints, links: Links, lent: ClockSteps | None) -> _Epochs:
    seconds, second = factorize(epoch_s)
    spans, span = factorize(fill_nan(links.span_s, 0).astype(np.int64))
    cells, of_link = factorize(second * len(spans) + span)
    key = seconds[cells // len(spans)] * (LONGEST_LINK_S + 1) + spans[cells % len(spans)]
    if lent is None or not len(lent.key):
        return _Epochs(of_link, key, np.full(len(key), np.nan), np.zeros(len(key)))
    lent = lent.take(np.minimum(np.searchsorted(lent.key, key), len(lent.key) - 1))
    found = lent.key == key
    return _Epochs(of_link, key, np.where(found, lent.step_m, np.nan), found * lent.weight)


def _clock_is_hidden(epochs: _Epochs, links: Links, tec: Statistic) -> Bools:
    """The links of epochs at which most satellites jump, so that their median is not the clock."""
    jumped = (tec.score > _PLAIN_JUMP_SIGMAS) & (np.abs(tec.jump) > _PLAIN_JUMP_TECU)
    most = epochs.total(jumped) >= np.maximum(epochs.total(links.linked) / 2, 2)
    return (most & np.isnan(epochs.lent_m))[epochs.of_link]


def _trend_m(steps_m: Floats, links: Links) -> Floats:
    """The running median of the steps; zero in a pass so short that it would absorb a slip."""
    rate_m_s = running_median(steps_m / links.span_s, links.new_pass, _TREND_WINDOW, _TREND_STRIDE)
    return np.where(links.in_pass_of(FEWEST_FOR_NOISE + 1), rate_m_s, 0) * links.span_s


def _clock_weights(rough_m: Floats, links: Links) -> Floats:
    """Each link's say in the clock: 1/σ², or none for an outlier."""
    sigma_m = np.maximum(local_sigma(rough_m, links, _USUAL_NOISE_M), _LEAST_ROUGH_NOISE_M)
    return (np.abs(rough_m) < _CLOCK_OUTLIER_SIGMAS * sigma_m) / sigma_m**2


def _less_the_others(rough_m: Floats, weight: Floats, epochs: _Epochs) -> Statistic:
    """Each link less the weighted mean of the epoch's other links, and the sigma of that mean."""
    share = weight * fill_nan(rough_m, 0)
    others = (epochs.total(weight) + epochs.lent_weight)[epochs.of_link] - weight
    others[others < _NO_WEIGHT_PER_M2] = np.nan
    return Statistic(rough_m - (epochs.total(share)[epochs.of_link] - share) / others, others**-0.5)


def _noise_m(residual_m: Floats, clock_sigma_m: Floats, links: Links, tec: Statistic) -> Floats:
    """The running sigma of the residuals, at least the clock's, with scintillation added."""
    running_m = np.maximum(local_sigma(residual_m, links, _USUAL_NOISE_M), _LEAST_NOISE_M)
    most_m = _NOISIEST_OVER_USUAL * station_sigma(running_m, _USUAL_NOISE_M)
    calm_m = np.fmax(np.minimum(running_m, most_m), clock_sigma_m)
    return np.hypot(calm_m, _DIFFRACTION_M_PER_TECU * tec.sigma)


def _chi2_inflation(rough_m: Floats, sigma_m: Floats, links: Links, epochs: _Epochs) -> Floats:
    """A factor on the sigmas of an epoch whose satellites all disagree, as when a time tag errs."""
    scatter = SIGMA_PER_MAD * epochs.median(np.abs(rough_m) / sigma_m)
    telling = epochs.total(links.linked) >= _ENOUGH_SATELLITES
    return np.where(telling, np.fmax(scatter / _TOLERATED_SCATTER, 1), 1)[epochs.of_link]


def _clock_steps(clock_m: Floats, rough_m: Floats, weight: Floats, epochs: _Epochs) -> ClockSteps:
    """The rough clock plus the weighted mean of what it left, where enough satellites agree."""
    sure = (epochs.total(weight > 0) >= _ENOUGH_SATELLITES) | (epochs.lent_weight > 0)
    total = (epochs.total(weight) + epochs.lent_weight)[sure]
    left_m = epochs.total(weight * fill_nan(rough_m, 0))[sure] / total
    return ClockSteps(epochs.key[sure], clock_m[sure] + left_m, total)


def iono_free_statistic(
    samples: Samples,
    modelled_m: Floats,
    links: Links,
    tec: Statistic,
    shared_clock: ClockSteps | None,
) -> tuple[Statistic, ClockSteps]:
    """The statistic, and the clock's steps for the next system to borrow.

    Clock and trend are each taken out twice: first the clock as a median, which a slip can't move,
    then as a weighted mean of the other satellites, which is less noisy.
    """
    epochs = _group_epochs(samples.epoch_s, links, shared_clock)
    phase_m = iono_free_m(samples.phase1_m, samples.phase2_m, samples.f1_hz, samples.f2_hz)
    steps_m = links.steps(phase_m) - modelled_m
    steps_m[_clock_is_hidden(epochs, links, tec)] = np.nan
    steps_m -= _trend_m(steps_m - epochs.rough_clock_m(steps_m)[epochs.of_link], links)
    clock_m = epochs.rough_clock_m(steps_m)
    rough_m = steps_m - clock_m[epochs.of_link]

    weight = _clock_weights(rough_m, links)
    fine = _less_the_others(rough_m, weight, epochs)
    residual_m = fine.jump - _trend_m(fine.jump, links)
    noise_m = _noise_m(residual_m, fine.sigma, links, tec)
    statistic = Statistic(residual_m, noise_m * _chi2_inflation(rough_m, noise_m, links, epochs))
    return statistic, _clock_steps(clock_m, rough_m, weight, epochs)
