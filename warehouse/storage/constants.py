"""The settings and the constants that Python owns, as macros for the models."""

from datetime import datetime, time, timedelta

from ...ingest.time_systems import LEAP_SECONDS
from ...kernels.bubbles.depletions import FARTHEST_DIP_LATITUDE_DEG
from ...kernels.constants import EARTH_RADIUS_M, L1_DELAY_M_PER_TECU
from ...kernels.walls.drift_fit import FIT_MASK_DEG
from ...kernels.walls.hours import FIT_REACH_S
from ...kernels.walls.lines import HEIGHT_M
from ..settings import Settings


def constant_macros(settings: Settings) -> dict[str, str]:
    """Each macro's name, with the statement that defines it."""
    numbers = {
        "mask_deg": settings.mask_deg,
        "shell_height_km": settings.shell_height_km,
        "event_threshold_mm_km": settings.event_threshold_mm_km,
        "bubble_dip_latitude_deg": FARTHEST_DIP_LATITUDE_DEG,
        "drift_height_km": HEIGHT_M / 1000,
        "drift_fit_mask_deg": FIT_MASK_DEG,
        "drift_fit_reach_s": FIT_REACH_S,
        "earth_radius_km": EARTH_RADIUS_M / 1000,
        "delay_m_per_tecu": L1_DELAY_M_PER_TECU,
    }
    leaps = " ".join(
        f"when gps_time >= timestamp '{datetime.combine(day, time()) + timedelta(seconds=ahead_s)}'"
        f" then interval '{ahead_s} seconds'"
        for day, ahead_s in reversed(LEAP_SECONDS)
    )
    bodies = {name: f"() as {value!r}::double" for name, value in numbers.items()}
    bodies["utc_time"] = f"(gps_time) as gps_time - case {leaps} else interval '0 seconds' end"
    return {
        f"store.{name}": f"create or replace macro store.{name}{body}"
        for name, body in bodies.items()
    }
