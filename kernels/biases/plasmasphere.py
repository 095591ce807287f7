"""The plasmasphere's share of slant TEC, which one station can't tell from a receiver's bias.

Its electrons follow the field lines of a centred dipole. At a distance r from the Earth's centre
and a magnetic latitude λ, the field line reaches out to L = r / (R cos²λ) Earth radii, and

    density ∝ exp(−L / ΔL)   from 1,000 km up, and inside the plasmapause.

Near the magnetic equator every ray crosses about as much of it, which looks like a larger bias.
At middle latitudes low rays toward the equator cross far more, which looks like a smaller one.
"""

import numpy as np

from ..constants import EARTH_RADIUS_M, Floats

# Straight up from the magnetic equator. Fitted to published biases (docs/evidence/validation.md).
EQUATORIAL_TECU = 4.0
# After Carpenter and Anderson (1992), on a quiet day. We have not checked these in their paper.
_SCALE_L, _PLASMAPAUSE_L = 1.38, 5.0
_POLE_RAD = np.radians([80.5, -72.6])  # of the dipole, which moves by about 0.5° in ten years
_RADII = 1 + np.geomspace(1_000e3, 20_200e3, 25) / EARTH_RADIUS_M  # up to the GPS orbits


def _content(elevation_rad: Floats, azimuth_rad: Floats, axis: Floats) -> Floats:
    """∫ density ds along each ray. `axis` is the dipole's: north, east and up at the station."""
    level, up = np.cos(elevation_rad), np.sin(elevation_rad)
    along_axis = np.column_stack([level * np.cos(azimuth_rad), level * np.sin(azimuth_rad), up])
    path = np.sqrt(_RADII**2 - level[:, None] ** 2) - up[:, None]
    sin_latitude = (axis[2] + path * (along_axis @ axis)[:, None]) / _RADII
    shell = _RADII / np.maximum(1 - sin_latitude**2, 1e-9)
    density = np.exp(-shell / _SCALE_L) * (shell < _PLASMAPAUSE_L)
    return np.asarray(np.trapezoid(density, path, axis=1))


def plasmasphere_tecu(
    latitude_rad: float, longitude_rad: float, elevation_rad: Floats, azimuth_rad: Floats
) -> Floats:
    """Slant TEC along rays from a station."""
    pole_rad, east_rad = _POLE_RAD[0], _POLE_RAD[1] - longitude_rad
    outward, polar = np.cos(pole_rad) * np.cos(east_rad), np.sin(pole_rad)
    axis = np.array(
        [
            polar * np.cos(latitude_rad) - outward * np.sin(latitude_rad),
            np.cos(pole_rad) * np.sin(east_rad),
            polar * np.sin(latitude_rad) + outward * np.cos(latitude_rad),
        ]
    )
    overhead = _content(np.array([np.pi / 2]), np.zeros(1), np.array([1.0, 0.0, 0.0]))
    return EQUATORIAL_TECU * _content(elevation_rad, azimuth_rad, axis) / overhead
