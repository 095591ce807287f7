"""The whole known ionosphere, on a thin shell."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..kernels.constants import Bools, Floats
from .background import background_tecu
from .plumes import depleted_tecu
from .sky import Sights
from .walls import Crossing, Wall, added_tecu


@dataclass(frozen=True)
class Content:
    vtec_tecu: Floats
    disturbed: Bools  # where signals scintillate
    crossings: list[Crossing]


def content_along(sights: Sights, seed: int, bubbles: Sequence[Wall] | None) -> Content:
    """With the given walls and bubbles, or with random bubbles where that is None."""
    vtec_tecu = background_tecu(sights.time_s, sights.latitude_rad, sights.longitude_rad, seed)
    if bubbles is None:
        lost_tecu, crossings = depleted_tecu(sights, vtec_tecu, seed)
        return Content(vtec_tecu - lost_tecu, lost_tecu > 3, crossings)
    crossings = []
    disturbed = np.zeros(len(vtec_tecu), bool)
    for number, wall in enumerate((wall for given in bubbles for wall in given.walls), start=1):
        wall_tecu, crossing = added_tecu(wall, str(number), sights)
        vtec_tecu += wall_tecu
        disturbed[crossing.rows] = True
        crossings.append(crossing)
    return Content(vtec_tecu, disturbed, crossings)
