"""How the aircraft and the ground smooth their ranges: on one frequency, or on two."""

from typing import NamedTuple

from ..constants import GPS_L1_HZ, GPS_L5_HZ
from .constants import Constants

# Of the ionosphere-free combination of two signals with equal and independent noise.
_IONO_FREE_NOISE = (GPS_L1_HZ**4 + GPS_L5_HZ**4) ** 0.5 / (GPS_L1_HZ**2 - GPS_L5_HZ**2)


class Processing(NamedTuple):
    holds_delay: bool  # the code that is smoothed holds the ionosphere's delay
    diverges: bool  # the phase that smooths it holds that delay with the other sign
    noise_factor: float

    def separation_km(self, c: Constants) -> float:
        """The error that a gradient g puts on a range is g times this: x + 2τv, x, or nothing."""
        return self.holds_delay * (c.separation_km if self.diverges else c.distance_km)


SINGLE = Processing(True, True, 1.0)
PROCESSINGS = {
    "single": SINGLE,
    "dfree": Processing(True, False, 1.0),
    "ifree": Processing(False, False, _IONO_FREE_NOISE),
}
