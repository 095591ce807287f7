"""Reading a value off a series of gridded maps, as the IONEX format prescribes."""

from dataclasses import dataclass

import numpy as np

from .constants import Floats, Ints

SUN_DEG_S = 360 / 86_400
# A longer gap between two maps, against their usual spacing, means that one between is lost.
LONGEST_GAP_SPACINGS = 1.5


@dataclass(frozen=True)
class Maps:
    """Every axis ascends. `tecu` is by time, latitude and longitude, and NaN where unknown."""

    time_s: Floats
    latitude_deg: Floats
    longitude_deg: Floats
    tecu: Floats

    @property
    def circles_the_earth(self) -> bool:
        return bool(self.longitude_deg[-1] - self.longitude_deg[0] >= 360)


def maps_from(time_s: Floats, latitude_deg: Floats, longitude_deg: Floats, tecu: Floats) -> Maps:
    """From axes that run either way. A grid that stops one step short of a circle is closed."""
    north, east = np.argsort(latitude_deg), np.argsort(longitude_deg)
    longitude_deg, tecu = longitude_deg[east], tecu[:, north][:, :, east]
    if np.isclose(2 * longitude_deg[-1] - longitude_deg[-2], longitude_deg[0] + 360):
        longitude_deg = np.append(longitude_deg, longitude_deg[0] + 360)
        tecu = np.concatenate([tecu, tecu[:, :, :1]], axis=2)
    return Maps(time_s, latitude_deg[north], longitude_deg, tecu)


def map_tecu(maps: Maps, time_s: Floats, latitude_deg: Floats, longitude_deg: Floats) -> Floats:
    """Between the maps before and after, each turned with the Sun; NaN outside the maps.

    E(β, λ, t) = (1 − w) Eᵢ(β, λ + ω(t − Tᵢ)) + w Eᵢ₊₁(β, λ + ω(t − Tᵢ₊₁)),
    with w = (t − Tᵢ) / (Tᵢ₊₁ − Tᵢ). A regional map is not turned, since points would leave it.
    """
    if len(maps.time_s) < 2:
        return np.full(len(time_s), np.nan)
    before, share = _cell(maps.time_s, time_s)
    turn_deg_s = SUN_DEG_S if maps.circles_the_earth else 0.0

    def turned(index: Ints) -> Floats:
        turn_deg = turn_deg_s * (time_s - maps.time_s[index])
        return _four_point_tecu(maps, index, latitude_deg, longitude_deg + turn_deg)

    gaps_s = np.diff(maps.time_s)
    in_gap = (gaps_s[before] > LONGEST_GAP_SPACINGS * np.median(gaps_s)) & (share % 1 > 0)
    return np.where(in_gap, np.nan, _between(turned(before), turned(before + 1), share))


def _four_point_tecu(
    maps: Maps, index: Ints, latitude_deg: Floats, longitude_deg: Floats
) -> Floats:
    """Bilinear: E = (1 − p)(1 − q) E₀₀ + p(1 − q) E₁₀ + q(1 − p) E₀₁ + pq E₁₁."""
    west_deg = maps.longitude_deg[0]
    column, p = _cell(maps.longitude_deg, west_deg + (longitude_deg - west_deg) % 360)
    row, q = _cell(maps.latitude_deg, latitude_deg)
    south, north = (
        _between(maps.tecu[index, each, column], maps.tecu[index, each, column + 1], p)
        for each in (row, row + 1)
    )
    return _between(south, north, q)


def _cell(axis: Floats, values: Floats) -> tuple[Ints, Floats]:
    """The node before each value, and the share of the way to the next; NaN off the axis."""
    index = np.clip(np.searchsorted(axis, values, side="right") - 1, 0, len(axis) - 2)
    share = (values - axis[index]) / (axis[index + 1] - axis[index])
    return index, np.where((share >= 0) & (share <= 1), share, np.nan)


def _between(first: Floats, second: Floats, share: Floats) -> Floats:
    """A node that has no weight may be unknown."""
    return np.select([share == 0, share == 1], [first, second], first + share * (second - first))
