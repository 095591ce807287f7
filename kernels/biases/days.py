"""A day's biases, informed by those of the day before and the day after.

A bias is steady for days, while the error of its fit changes with each day's ionosphere. With b_d
the estimate that day d gives alone, and σ_d its sigma,

    b = Σ w_d b_d,    σ² = Σ w_d (σ_d² + (b_d − b)²),    w_d ∝ 1 / σ_d²,    Σ w_d = 1.

The sigma does not shrink, since the days share much of their error. Where a day's value is
published, only the published ones count, and a day's own published value is never changed.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..constants import Bools, Floats, Ints
from ..series import group_medians

_JUMP_SIGMAS = 3.0  # two days that differ by more have different biases


@dataclass(frozen=True)
class DayBiases:
    """One day's own estimates. All days list the same bias parameters, with NaN if unseen."""

    bias_tecu: Floats
    sigma_tecu: Floats
    published: Bools


@dataclass(frozen=True)
class SteadyBiases:
    bias_tecu: Floats
    sigma_tecu: Floats
    carried_over: Bools  # from a neighbour's published value
    jumped: Bools  # the receiver's bias differs from a neighbour's, which is then left out


def _comparable(own: DayBiases, other: DayBiases, group: Ints) -> tuple[DayBiases, Bools]:
    """The neighbour's estimates, with NaN where the receiver's bias has jumped, and where it has.

    A satellite that the neighbour lacks, or whose own bias has jumped, follows its receiver's.
    """

    def of_receiver(values: Floats) -> Floats:
        return group_medians(values, group, int(group.max()) + 1)[group]

    apart_tecu = other.bias_tecu - own.bias_tecu
    limit_tecu = _JUMP_SIGMAS * np.hypot(own.sigma_tecu, other.sigma_tecu)
    shared_tecu = of_receiver(apart_tecu)
    jumped = np.abs(shared_tecu) > of_receiver(limit_tecu)
    steady = np.abs(apart_tecu - shared_tecu) < limit_tecu
    mostly_published = of_receiver(np.where(steady, other.published, np.nan)) > 0.5
    bias_tecu = own.bias_tecu + np.where(steady, apart_tecu, shared_tecu)
    usual_tecu = np.maximum(own.sigma_tecu, of_receiver(other.sigma_tecu))
    sigma_tecu = np.where(steady, other.sigma_tecu, usual_tecu)
    return DayBiases(np.where(jumped, np.nan, bias_tecu), sigma_tecu, mostly_published), jumped


def steady_biases(own: DayBiases, neighbours: Sequence[DayBiases], group: Ints) -> SteadyBiases:
    """`group` numbers the bias parameters that share one receiver bias."""
    others, jumps = zip(*(_comparable(own, other, group) for other in neighbours), strict=True)
    bias_tecu, sigma_tecu, published = (
        np.array([getattr(day, name) for day in (own, *others)]) for name in vars(own)
    )
    counts = ~np.isnan(bias_tecu)
    counts[1:] &= ~own.published
    carried_over = np.logical_or.reduce((counts & published)[1:])
    counts &= published | ~carried_over
    weight = np.where(counts, sigma_tecu**-2, 0)
    weight /= weight.sum(axis=0)
    mean_tecu = np.nansum(weight * bias_tecu, axis=0)
    variance = np.nansum(weight * (sigma_tecu**2 + (bias_tecu - mean_tecu) ** 2), axis=0)
    jumped = np.any(jumps, axis=0) & ~own.published
    return SteadyBiases(mean_tecu, np.sqrt(variance), carried_over, jumped)
