"""Where the station stands: the given position, checked against its own codes."""

from dataclasses import dataclass

import numpy as np

from ....kernels.constants import Floats
from ....kernels.orbits.ranging import Fix

_FAR_OFF_M, _FAR_OFF_SIGMAS = 50.0, 5.0


@dataclass(frozen=True)
class Place:
    position_m: Floats  # for angles and pierce points
    antenna_m: Floats  # for ranges, which need the true one
    source: str
    offset_m: float | None = None
    note: str | None = None


def choose_place(
    given: tuple[float, float, float] | None, is_users: bool, fix: Fix | None
) -> Place | None:
    if given is None:
        if fix is None:
            return None
        note = "The header has no position, so it was solved from the code."
        return Place(fix.position_m, fix.position_m, "code", note=note)
    given_m, source = np.array(given), "user" if is_users else "header"
    if fix is None:
        return Place(given_m, given_m, source)
    offset_m = float(np.linalg.norm(fix.position_m - given_m))
    if offset_m < max(_FAR_OFF_M, _FAR_OFF_SIGMAS * fix.sigma_m):
        return Place(given_m, given_m, source, offset_m)
    if is_users:
        note = f"Your position is {offset_m:,.0f} m from the code solution. It was kept: check it."
        return Place(given_m, fix.position_m, source, offset_m, note)
    note = f"The header's position is {offset_m:,.0f} m from the code solution, which replaces it."
    return Place(fix.position_m, fix.position_m, "code", offset_m, note)
