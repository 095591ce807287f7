"""Where a line of sight points, and where it crosses the thin shell."""

import numpy as np

from .constants import EARTH_RADIUS_M, WGS84_FLATTENING, WGS84_SEMI_MAJOR_AXIS_M, Floats

_ECCENTRICITY_SQUARED = WGS84_FLATTENING * (2 - WGS84_FLATTENING)


def _prime_vertical_radius_m(latitude_rad: float) -> float:
    return WGS84_SEMI_MAJOR_AXIS_M / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(latitude_rad) ** 2)


def earth_fixed(latitude_rad: float, longitude_rad: float, height_m: float) -> Floats:
    """Earth-fixed x, y, z in metres of a WGS 84 position."""
    radius_m = _prime_vertical_radius_m(latitude_rad)
    axis_distance_m = (radius_m + height_m) * np.cos(latitude_rad)
    z_m = (radius_m * (1 - _ECCENTRICITY_SQUARED) + height_m) * np.sin(latitude_rad)
    return np.array(
        [axis_distance_m * np.cos(longitude_rad), axis_distance_m * np.sin(longitude_rad), z_m]
    )


def geodetic(position_m: Floats) -> tuple[float, float, float]:
    """WGS 84 latitude and longitude in radians, and height in metres."""
    x_m, y_m, z_m = position_m
    axis_distance_m = np.hypot(x_m, y_m)
    latitude_rad, lifted_z_m, radius_m = 0.0, z_m, WGS84_SEMI_MAJOR_AXIS_M
    for _ in range(7):
        latitude_rad = np.arctan2(lifted_z_m, axis_distance_m)
        radius_m = _prime_vertical_radius_m(latitude_rad)
        lifted_z_m = z_m + _ECCENTRICITY_SQUARED * radius_m * np.sin(latitude_rad)
    height_m = np.hypot(axis_distance_m, lifted_z_m) - radius_m
    return float(latitude_rad), float(np.arctan2(y_m, x_m)), float(height_m)


def look_angles(station_m: Floats, targets_m: Floats) -> tuple[Floats, Floats]:
    """Elevation, and azimuth clockwise from north, in radians, of targets shaped (n, 3)."""
    latitude_rad, longitude_rad, _ = geodetic(station_m)
    sin_lat, cos_lat = np.sin(latitude_rad), np.cos(latitude_rad)
    sin_lon, cos_lon = np.sin(longitude_rad), np.cos(longitude_rad)
    x_m, y_m, z_m = (targets_m - station_m).T
    outward_m = cos_lon * x_m + sin_lon * y_m
    east_m = cos_lon * y_m - sin_lon * x_m
    north_m = cos_lat * z_m - sin_lat * outward_m
    up_m = cos_lat * outward_m + sin_lat * z_m
    return np.arctan2(up_m, np.hypot(east_m, north_m)), np.arctan2(east_m, north_m) % (2 * np.pi)


def _sin_zenith_at_shell(elevation_rad: Floats, shell_height_m: float) -> Floats:
    return EARTH_RADIUS_M * np.cos(elevation_rad) / (EARTH_RADIUS_M + shell_height_m)


def slant_factor(elevation_rad: Floats, shell_height_m: float) -> Floats:
    """Slant over vertical TEC for a thin shell: 1 overhead, about 3 at the horizon."""
    return 1 / np.sqrt(1 - _sin_zenith_at_shell(elevation_rad, shell_height_m) ** 2)


def central_angle_rad(elevation_rad: Floats, shell_height_m: float) -> Floats:
    """The angle at the Earth's centre between the station and the pierce point."""
    return (
        np.pi / 2 - elevation_rad - np.arcsin(_sin_zenith_at_shell(elevation_rad, shell_height_m))
    )


def pierce_points(
    station_m: Floats, elevation_rad: Floats, azimuth_rad: Floats, shell_height_m: float
) -> tuple[Floats, Floats]:
    """Latitude and longitude (-π to π) in radians: geodetic at the station, spherical from it."""
    latitude_rad, longitude_rad, _ = geodetic(station_m)
    sin_lat, cos_lat = np.sin(latitude_rad), np.cos(latitude_rad)
    central_rad = central_angle_rad(elevation_rad, shell_height_m)
    sin_central, cos_central = np.sin(central_rad), np.cos(central_rad)
    northward = sin_central * np.cos(azimuth_rad)
    sin_pierce_lat = np.clip(sin_lat * cos_central + cos_lat * northward, -1, 1)
    eastward_rad = np.arctan2(
        sin_central * np.sin(azimuth_rad), cos_lat * cos_central - sin_lat * northward
    )
    return np.arcsin(sin_pierce_lat), (longitude_rad + eastward_rad + np.pi) % (2 * np.pi) - np.pi
