"""A drift with its range: measured by a network, fitted to satellites, or assumed."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..constants import Floats
from .lines import HEIGHT_M, HEIGHT_SIGMA_M, unit_vectors

Source = Literal["network", "satellites", "prior"]

LIMIT_SIGMAS = 2.0
TOP_SPEED_M_S = 750.0  # of the CONUS threat model
_BUBBLE_SPEEDS_M_S = (40.0, 250.0)  # toward magnetic east (Yoon et al. 2017)
_STORM_WESTWARD_M_S = 150.0  # a magnetic storm can turn bubbles west; the speed is unchecked
BUBBLE_TURN_RAD = np.radians(10)  # how far a bubble's wall may lie off the magnetic meridian
_USUAL_FRONT_M_S = 150.0  # for the best value of a wall whose drift is unknown


@dataclass(frozen=True)
class Drift:
    """The speed across the walls, toward `direction_rad`. That is NaN where any is possible."""

    source: Source
    speed_m_s: float
    sigma_m_s: float
    low_m_s: float
    high_m_s: float
    direction_rad: float
    turn_rad: float  # the limit of the direction, either way

    @property
    def whole_sigma_m_s(self) -> float:
        """Lags between satellites give the speed only in proportion to the height."""
        by_height = (self.source == "satellites") * HEIGHT_SIGMA_M / HEIGHT_M
        return float(np.hypot(self.sigma_m_s, by_height * self.speed_m_s))


def measured(
    source: Source, speed_m_s: float, sigma_m_s: float, direction_rad: float, turn_rad: float
) -> Drift:
    if speed_m_s < 0:
        speed_m_s, direction_rad = -speed_m_s, direction_rad + np.pi
    low_m_s, high_m_s = speed_m_s - LIMIT_SIGMAS * sigma_m_s, speed_m_s + LIMIT_SIGMAS * sigma_m_s
    direction_rad %= 2 * np.pi
    return Drift(source, speed_m_s, sigma_m_s, low_m_s, high_m_s, direction_rad, turn_rad)


def bubble_prior(magnetic_east_rad: float, in_storm: bool) -> Drift:
    """Any speed of the range is as likely as another."""
    low_m_s, high_m_s = _BUBBLE_SPEEDS_M_S
    low_m_s = -_STORM_WESTWARD_M_S if in_storm else low_m_s
    mean_m_s, sigma_m_s = (low_m_s + high_m_s) / 2, (high_m_s - low_m_s) / 12**0.5
    return Drift(
        "prior", mean_m_s, sigma_m_s, low_m_s, high_m_s, magnetic_east_rad, BUBBLE_TURN_RAD
    )


UNKNOWN = Drift("prior", 0.0, _USUAL_FRONT_M_S, 0.0, TOP_SPEED_M_S, np.nan, np.pi)


def from_fronts(
    speed_m_s: Floats, sigma_m_s: Floats, direction_rad: Floats, direction_sigma_rad: Floats
) -> Drift:
    """The weighted mean of a network's fronts. Its sigma is that of one wall about the mean."""
    weight = 1 / np.maximum(sigma_m_s, 1) ** 2
    mean_rad = float(np.arctan2(*(weight @ unit_vectors(direction_rad))))
    off_rad = (direction_rad - mean_rad + np.pi) % (2 * np.pi) - np.pi
    mean_m_s = float(np.average(speed_m_s, weights=weight))
    scatter_m_s = np.average((speed_m_s - mean_m_s) ** 2 + sigma_m_s**2, weights=weight) ** 0.5
    scatter_rad = np.average(off_rad**2 + direction_sigma_rad**2, weights=weight) ** 0.5
    turn_rad = min(LIMIT_SIGMAS * float(scatter_rad), np.pi)
    return measured("network", mean_m_s, float(scatter_m_s), mean_rad, turn_rad)
