"""What a test statistic is, and the two that are made of geometry-free phase.

With phases Φ in metres and k12 = f1² f2² / (40.31e16 (f1² − f2²)) in TECU/m, phase TEC is
T = k12 (Φ1 − Φ2): precise, but with an unknown constant, and moved by the ionosphere itself.
"""

from dataclasses import dataclass

import numpy as np

from ..constants import Floats
from ..samples import Samples
from ..series import Columns, fill_nan, row_medians, run_bounds, running_sigma
from ..signals import tecu_per_m
from .links import Links, local_sigma

PHASE_NOISE_TECU = 0.015  # a good receiver's, about 1.5 mm; no sigma is taken to be smaller
_ROUGHNESS_WINDOW = 15  # links; short, because a bubble begins within minutes
_STANDS_OUT_SIGMAS = 4
_ROUGHEST_TECU = 5.0  # a larger scatter is made of slips, not of ionosphere
# Among very few links a slip would set its own scale and hide, so there the sigma is held
# between that of a rough ionosphere and about half a cycle of one signal.
_FEWEST_FOR_ROUGHNESS = 6
_UNKNOWN_ROUGHNESS_TECU = (0.3, 1.0)
_USUAL_THIRD_NOISE_TECU = 0.05
_THIRD_DIFFRACTION_SHARE = 0.1  # of TEC's roughness: in scintillation, each band fades by itself


@dataclass(frozen=True)
class Statistic(Columns):
    """A jump over each link and its local noise. The jump is NaN where it can't be formed."""

    jump: Floats
    sigma: Floats

    @property
    def score(self) -> Floats:
        """The size of the jump in sigmas; 0 where there is no jump."""
        return fill_nan(np.abs(self.jump) / self.sigma, 0.0)


def phase_tecu(samples: Samples) -> Floats:
    scale = tecu_per_m(samples.f1_hz, samples.f2_hz)
    return scale * (samples.phase1_m - samples.phase2_m)


def neighbours(values: Floats, links: Links, lags: tuple[int, ...]) -> Floats:
    """A column per lag, NaN beyond the ends of the pass."""
    first, end = run_bounds(links.new_pass)
    index = np.arange(len(values))
    columns = (
        np.where((index + lag >= first) & (index + lag < end), np.roll(values, -lag), np.nan)
        for lag in lags
    )
    return np.column_stack(list(columns))


def _expected_rate(rate: Floats, usual: Floats, links: Links) -> Floats:
    """The mean of the rates on either side. One that stands out may be a slip: `usual` serves."""
    scatter = running_sigma(rate - usual, links.new_pass, _ROUGHNESS_WINDOW)
    stands_out = np.abs(rate - usual) > _STANDS_OUT_SIGMAS * scatter
    before, after = neighbours(np.where(stands_out, usual, rate), links, (-1, 1)).T
    return fill_nan((before + after) / 2, usual)


def tec_statistic(tec_tecu: Floats, links: Links) -> Statistic:
    """The step of phase TEC less what its neighbours predict: ΔT(i) − (ΔT(i−1) + ΔT(i+1)) / 2.

    Its sigma is the roughness of the ionosphere, so in a bubble this statistic says little.
    """
    rate = links.steps(tec_tecu) / links.span_s
    around = neighbours(rate, links, (-2, -1, 1, 2))
    alone = np.isnan(around).sum(axis=1) > 2
    usual = np.where(alone, 0, row_medians(around))
    jump = (rate - _expected_rate(rate, usual, links)) * links.span_s
    roughness = np.fmax(running_sigma(jump, links.new_pass, _ROUGHNESS_WINDOW), PHASE_NOISE_TECU)
    sigma = np.where(
        alone | ~links.in_pass_of(_FEWEST_FOR_ROUGHNESS),
        np.clip(roughness, *_UNKNOWN_ROUGHNESS_TECU),
        np.minimum(roughness, _ROUGHEST_TECU),
    )
    return Statistic(jump, sigma)


def third_statistic(samples: Samples, tec_tecu: Floats, links: Links, tec: Statistic) -> Statistic:
    """The step of k12 (Φ1 − Φ2) − k13 (Φ1 − Φ3), in TECU: free of geometry and ionosphere both."""
    scale = tecu_per_m(samples.f1_hz, samples.f3_hz)
    jump = links.steps(tec_tecu - scale * (samples.phase1_m - samples.phase3_m))
    if np.isnan(jump).all():
        return Statistic(jump, np.ones(len(jump)))
    noise = np.maximum(local_sigma(jump, links, _USUAL_THIRD_NOISE_TECU), PHASE_NOISE_TECU)
    return Statistic(jump, np.hypot(noise, _THIRD_DIFFRACTION_SHARE * tec.sigma))
