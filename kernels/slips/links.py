"""Which samples are joined. A pass is one satellite's stay in view, on one pair of bands."""

from dataclasses import dataclass

import numpy as np

from ..constants import Bools, Floats
from ..samples import Samples
from ..series import Columns, changes, diff, fill_nan, median_or, run_bounds, running_sigma

LONGEST_LINK_S = 300  # over a longer time, no statistic can tell a cycle from its own drift
FEWEST_FOR_NOISE = 8  # links; a median of fewer says little
_BRIDGED_GAP_S = 5  # a fast file may miss a few seconds
_PASS_GAP_S = 600  # after this, noise and trends are no longer those before the gap
_NOISE_WINDOW = 41  # links: enough for a steady median, few enough to follow the elevation
_UNKNOWN_NOISE_FACTOR = 2  # passes too short to show their noise are mostly low or disturbed
_THINNING = 7  # a running sigma changes so slowly that every seventh gives the same median


@dataclass(frozen=True)
class Links(Columns):
    """How each sample joins the one before it."""

    span_s: Floats  # NaN where it doesn't
    new_pass: Bools  # noise and trends are taken within a pass, across its short gaps
    new_signals: Bools  # a new pass, or other signals of the same bands, which have other biases

    @property
    def linked(self) -> Bools:
        return ~np.isnan(self.span_s)

    def steps(self, values: Floats) -> Floats:
        """The change of `values` over each link."""
        return np.where(self.linked, diff(values), np.nan)

    def in_pass_of(self, samples: int) -> Bools:
        """True throughout each pass that has at least so many samples."""
        first, end = run_bounds(self.new_pass)
        return end - first >= samples


def link_samples(samples: Samples) -> Links:
    span_s = diff(samples.epoch_s)
    new_pass = changes(samples.satellite, samples.f1_hz, samples.f2_hz, samples.setup)
    new_pass |= span_s > _PASS_GAP_S
    new_signals, new_rate = new_pass | changes(samples.choice), changes(samples.interval_s)
    interval_s = np.maximum(samples.interval_s, np.roll(samples.interval_s, 1))
    linked = ~new_signals & (span_s <= np.clip(interval_s, _BRIDGED_GAP_S, LONGEST_LINK_S))
    linked &= ~samples.phase_break
    return Links(np.where(linked, span_s, np.nan), new_pass | new_rate, new_signals | new_rate)


def station_sigma(sigma: Floats, default: float) -> float:
    """The median of a running sigma over all passes."""
    return median_or(sigma[::_THINNING], default)


def local_sigma(values: Floats, links: Links, default: float) -> Floats:
    """The robust running sigma of values around zero; in a short pass, twice the station's."""
    sigma = running_sigma(values, links.new_pass, _NOISE_WINDOW)
    first, end = run_bounds(links.new_pass)
    count = np.append(0, np.cumsum(~np.isnan(values)))
    sigma[count[end] - count[first] < FEWEST_FOR_NOISE] = np.nan
    return fill_nan(sigma, _UNKNOWN_NOISE_FACTOR * station_sigma(sigma, default))
