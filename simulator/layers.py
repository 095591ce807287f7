"""The smooth ionosphere with depth: a Chapman layer, cut into slabs of even density."""

from dataclasses import dataclass

import numpy as np

from ..kernels.constants import EARTH_RADIUS_M, Floats, Ints
from ..kernels.geometry import pierce_points
from .background import background_tecu, dip_latitude_deg
from .clock import DAY_S
from .sky import Sights

EDGES_KM = np.array([200.0, 250, 300, 350, 400, 450, 500, 550, 650, 800, 1000])[:, None]
THIN_SHELL_F107_SFU = 140.0  # the flux that the thin shell stands for
_SCALE_HEIGHT_KM = 70.0
_LASTING_TECU = 6.0  # added at all hours: at Belém the nights keep more than the thin shell has


@dataclass(frozen=True)
class Rays:
    """Lines of sight through the slabs. Places are shaped (edge, sight), and TEC (slab, sight)."""

    time_s: Ints
    latitude_rad: Floats
    longitude_rad: Floats
    dip_latitude_deg: Floats
    vtec_tecu: Floats
    stec_tecu: Floats


def flux_factor(f107_sfu: float) -> float:
    """TEC grows in line with solar flux, and more slowly above 200 sfu."""
    return float(np.interp(f107_sfu, (60, THIN_SHELL_F107_SFU, 200, 300), (0.3, 1, 1.5, 1.9)))


def slab_means(at_edges: Floats) -> Floats:
    return (at_edges[1:] + at_edges[:-1]) / 2


def _peak_height_km(
    time_s: Ints, longitude_rad: Floats, dip_deg: Floats, f107_sfu: float
) -> Floats:
    """Higher at high flux, and lifted over the dip equator around 20 h local time."""
    from_evening_rad = 2 * np.pi * (time_s % DAY_S / DAY_S - 20 / 24) + longitude_rad
    lift = np.exp(4 * (np.cos(from_evening_rad) - 1) - 0.5 * (dip_deg / 10) ** 2)
    return 280 + flux_factor(f107_sfu) * (50 + 80 * lift)


def rays_of(sights: Sights, seed: int, f107_sfu: float) -> Rays:
    """The share of vertical TEC below a height h is exp(−exp(−(h − peak) / scale height))."""
    heights_m = 1000 * EDGES_KM
    latitude_rad, longitude_rad = pierce_points(
        sights.station_m,
        sights.elevation_rad,
        sights.azimuth_rad,
        heights_m,  # pyright: ignore[reportArgumentType]
    )
    dip_deg = dip_latitude_deg(latitude_rad, longitude_rad)
    peak_km = slab_means(_peak_height_km(sights.time_s, longitude_rad, dip_deg, f107_sfu))
    below, above = (
        np.exp(-np.exp((peak_km - edges_km) / _SCALE_HEIGHT_KM))
        for edges_km in (EDGES_KM[:-1], EDGES_KM[1:])
    )
    below[0], above[-1] = 0, 1
    column_tecu = slab_means(background_tecu(sights.time_s, latitude_rad, longitude_rad, seed))
    column_tecu += _LASTING_TECU
    vtec_tecu = flux_factor(f107_sfu) * column_tecu * (above - below)
    nearest_m = EARTH_RADIUS_M * np.cos(sights.elevation_rad)
    path_m = np.diff(np.sqrt((EARTH_RADIUS_M + heights_m) ** 2 - nearest_m**2), axis=0)
    stec_tecu = vtec_tecu * path_m / np.diff(heights_m, axis=0)
    return Rays(sights.time_s, latitude_rad, longitude_rad, dip_deg, vtec_tecu, stec_tecu)
