"""Made-up stations."""

import math
import re
from dataclasses import dataclass

from ..kernels.constants import EARTH_RADIUS_M, Floats
from ..kernels.geometry import earth_fixed
from .chance import generator

LARGEST_NETWORK = 1000
_NEIGHBOURS = ((12.0, 85.0), (17.0, 20.0), (22.0, 140.0))  # distance in km, azimuth in degrees


@dataclass(frozen=True)
class Station:
    code: str
    latitude_deg: float
    longitude_deg: float
    height_m: float
    tracks_l5: bool = False

    def __post_init__(self) -> None:
        if not re.fullmatch("[A-Z0-9]{4}", self.code):
            raise ValueError(f"The station code is {self.code!r}. Use four capitals or digits.")
        if not (abs(self.latitude_deg) < 90 and abs(self.longitude_deg) <= 180):
            raise ValueError(
                f"{self.code} is not on the map. Use a latitude between -90 and 90 and a "
                "longitude from -180 to 180."
            )

    @property
    def position_m(self) -> Floats:
        latitude_rad, longitude_rad = map(math.radians, (self.latitude_deg, self.longitude_deg))
        return earth_fixed(latitude_rad, longitude_rad, self.height_m).round(4)

    def neighbour(self, code: str, distance_km: float, azimuth_deg: float) -> "Station":
        """A station like this one, a short way off."""
        arc_deg = math.degrees(distance_km * 1000 / EARTH_RADIUS_M)
        north_deg = arc_deg * math.cos(math.radians(azimuth_deg))
        east_deg = arc_deg * math.sin(math.radians(azimuth_deg))
        return Station(
            code,
            self.latitude_deg + north_deg,
            self.longitude_deg + east_deg / math.cos(math.radians(self.latitude_deg)),
            self.height_m,
            self.tracks_l5,
        )


def _cluster(centre: Station, codes: list[str]) -> tuple[Station, ...]:
    others = (
        centre.neighbour(code, *place) for code, place in zip(codes, _NEIGHBOURS, strict=True)
    )
    return centre, *others


# Near the magnetic equator, under the anomaly's crest, and south of it.
STUDY_SITES = (
    Station("SIM1", -5.48, -47.48, 105.0),
    Station("SIM2", -15.93, -47.82, 1106.0),
    Station("SIM3", -22.82, -43.30, 9.0),
)
CLUSTER = _cluster(STUDY_SITES[1], ["SIMA", "SIMB", "SIMC"])


def synthetic_network(count: int) -> tuple[Station, ...]:
    """Clusters of four, too far apart to pair. A larger network begins with the smaller one."""
    if not 1 <= count <= LARGEST_NETWORK:
        raise ValueError(f"The network has {count} stations. Use 1 to {LARGEST_NETWORK}.")
    places = generator("network").permutation(16 * 16)
    stations: list[Station] = []
    for first in range(0, count, 4):
        row, column = divmod(int(places[first // 4]), 16)
        centre, *codes = (f"Z{number:03d}" for number in range(first, first + 4))
        stations += _cluster(Station(centre, -2.0 - 1.6 * row, -62.0 + 1.6 * column, 300.0), codes)
    return tuple(stations[:count])


def named_network(name: str) -> tuple[Station, ...]:
    if name.isdecimal():
        return synthetic_network(int(name))
    networks = {"study": STUDY_SITES, "cluster": CLUSTER}
    if name.lower() not in networks:
        raise ValueError(f"There is no network {name!r}. Use study, cluster or a number.")
    return networks[name.lower()]
