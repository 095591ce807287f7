"""The whole known ionosphere: on a thin shell, or with depth where a solar flux is given."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..kernels.constants import Bools, Floats
from .background import background_tecu
from .deep_plumes import depleted_stec_tecu
from .layers import rays_of
from .plumes import depleted_tecu
from .sky import Sights
from .storms import storm_tecu
from .walls import Crossing, Wall, added_tecu

_SCINTILLATES_FROM_TECU = 3


@dataclass(frozen=True)
class Weather:
    bubbles: Sequence[Wall] | None = None  # in place of the random ones
    f107_sfu: float | None = None
    storms: bool = False

    @property
    def has_indices(self) -> bool:
        return self.f107_sfu is not None or self.storms


@dataclass(frozen=True)
class Content:
    vtec_tecu: Floats  # slant TEC over the thin shell's slant factor
    disturbed: Bools  # where signals scintillate
    crossings: list[Crossing]


def _with_random_bubbles(sights: Sights, seed: int, weather: Weather) -> Content:
    """The background alone, where walls are given in their place."""
    lost_tecu, crossings = np.zeros(len(sights.time_s)), []
    if weather.f107_sfu is None:
        vtec_tecu = background_tecu(sights.time_s, sights.latitude_rad, sights.longitude_rad, seed)
        if weather.bubbles is None:
            lost_tecu, crossings = depleted_tecu(sights, vtec_tecu, seed)
    else:
        rays = rays_of(sights, seed, weather.f107_sfu)
        vtec_tecu = rays.stec_tecu.sum(axis=0) / sights.slant_factor
        if weather.bubbles is None:
            lost_stec_tecu, crossings = depleted_stec_tecu(rays, seed, weather.f107_sfu)
            lost_tecu = lost_stec_tecu / sights.slant_factor
    return Content(vtec_tecu - lost_tecu, lost_tecu > _SCINTILLATES_FROM_TECU, crossings)


def content_along(sights: Sights, seed: int, weather: Weather) -> Content:
    content = _with_random_bubbles(sights, seed, weather)
    vtec_tecu, disturbed, fronts = content.vtec_tecu, content.disturbed, []
    walls = (wall for given in weather.bubbles or () for wall in given.walls)
    for number, wall in enumerate(walls, start=1):
        wall_tecu, crossing = added_tecu(wall, str(number), sights)
        vtec_tecu += wall_tecu
        fronts.append(crossing)
    if weather.storms:
        fronts_tecu, crossings = storm_tecu(sights, seed)
        vtec_tecu += fronts_tecu
        fronts += crossings
    for crossing in fronts:
        disturbed[crossing.rows] = True
    return Content(vtec_tecu, disturbed, content.crossings + fronts)
