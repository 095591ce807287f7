"""Magnetic meridians: the lines that follow IGRF's declination at 400 km.

A place's magnetic longitude is the geographic longitude at which its meridian crosses the dip
equator. Bubbles lie along lines of one magnetic longitude.
"""

from datetime import datetime
from functools import lru_cache

import numpy as np

from ..kernels.constants import Floats
from ..kernels.magnetic import field_model
from .background import dip_latitude_deg

_HEIGHT_KM, _LAST_FIELD_YEAR = 400.0, 2029
_STEP_DEG, _FIELD_STEP_DEG = 0.5, 5.0
_FURTHEST_DEG = 50  # no bubble reaches further from the equator
_LATITUDES_DEG = np.arange(-_FURTHEST_DEG, _FURTHEST_DEG + _STEP_DEG, _STEP_DEG)
_LONGITUDES_DEG = np.arange(-180, 180 + _STEP_DEG, _STEP_DEG)


def _look_up(table: Floats, latitude_deg: Floats | float, longitude_deg: Floats) -> Floats:
    """Bilinear, in a table that spans our latitudes and all longitudes, both ends included."""
    rows, columns = table.shape
    down = np.clip((latitude_deg / _FURTHEST_DEG + 1) / 2, 0, 1 - 1e-12) * (rows - 1)
    turns = longitude_deg / 360 + 0.5
    across = (turns - np.floor(turns)) * (columns - 1 - 1e-12)
    row, column = down.astype(np.int64), across.astype(np.int64)
    corner, across = row * columns + column, across - column
    south, north = (
        table.take(first) * (1 - across) + table.take(first + 1) * across
        for first in (corner, corner + columns)
    )
    return south + (down - row) * (north - south)


@lru_cache(maxsize=16)
def _offsets_deg(year: int) -> Floats:
    """Magnetic less geographic longitude, shaped (latitude, longitude)."""
    every = round(_FIELD_STEP_DEG / _STEP_DEG)
    latitude, longitude = np.meshgrid(
        _LATITUDES_DEG[::every], _LONGITUDES_DEG[::every], indexing="ij"
    )
    moment = datetime(min(year, _LAST_FIELD_YEAR), 7, 1)
    east, north, _ = field_model().igrf(longitude, latitude, _HEIGHT_KM, moment)
    east_per_north = east[0] / north[0] / np.cos(np.radians(latitude))

    # Each column follows one meridian away from the geographic equator, by the midpoint rule.
    middle = len(_LATITUDES_DEG) // 2
    paths_deg = np.tile(_LONGITUDES_DEG[:-1], (len(_LATITUDES_DEG), 1))
    for way in (1, -1):
        step_deg = way * _STEP_DEG
        for row in range(middle, middle + way * middle, way):
            here_deg, path_deg = _LATITUDES_DEG[row], paths_deg[row]
            half_deg = path_deg + step_deg / 2 * _look_up(east_per_north, here_deg, path_deg)
            slope = _look_up(east_per_north, here_deg + step_deg / 2, half_deg)
            paths_deg[row + way] = path_deg + step_deg * slope

    wrapped_rad = np.radians((paths_deg + 180) % 360 - 180)
    dips_deg = dip_latitude_deg(np.radians(_LATITUDES_DEG)[:, None], wrapped_rad)
    feet_deg = np.array([np.interp(0, *line) for line in zip(dips_deg.T, paths_deg.T, strict=True)])
    return np.array(
        [np.interp(_LONGITUDES_DEG, row, feet_deg - row, period=360) for row in paths_deg]
    )


def magnetic_longitude_rad(latitude_rad: Floats, longitude_rad: Floats, year: int) -> Floats:
    offset_deg = _look_up(_offsets_deg(year), np.degrees(latitude_rad), np.degrees(longitude_rad))
    return longitude_rad + np.radians(offset_deg)


def magnetic_east(latitude_rad: Floats, longitude_rad: Floats, year: int) -> tuple[Floats, Floats]:
    """Its azimuth in degrees, and the arc that a radian of magnetic longitude spans there."""
    step_rad = np.radians(_STEP_DEG)
    east, north = (
        (
            magnetic_longitude_rad(latitude_rad + up, longitude_rad + right, year)
            - magnetic_longitude_rad(latitude_rad - up, longitude_rad - right, year)
        )
        / step_rad
        for up, right in ((0, step_rad / 2), (step_rad / 2, 0))
    )
    east = east / np.cos(latitude_rad)
    return np.degrees(np.arctan2(east, north)) % 360, 1 / np.hypot(east, north)
