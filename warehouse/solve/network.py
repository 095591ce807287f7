"""Which stations make pairs and clusters, and where they lie in the magnetic field."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...kernels.magnetic import dip_and_east_deg
from ...kernels.pairs.baselines import baselines, clusters

# A few millimetres of phase noise over less than this would pass for a gradient.
SHORTEST_BASELINE_KM = 0.5
_TOO_CLOSE = f"closer than {SHORTEST_BASELINE_KM:g} km, where phase noise would pass for a gradient"
# A user's position that is further from the code solution than both of these spoils a gradient.
_POSITION_NOISE_M = 50.0
_MOST_BASELINE_ERROR = 0.1  # as a share of the baseline

# Rows of `store.solved`, or the like for a whole station.
Places = Sequence[Mapping[str, Any]]


class Pair(NamedTuple):
    station_a: str
    station_b: str
    baseline_km: float
    baseline_azimuth_deg: float
    reason: str | None  # why it gives no gradients


def pairs_among(places: Places, longest_km: float) -> Iterator[Pair]:
    """Places must be sorted by station. Simulated stations never pair with real ones."""
    latitude_deg = np.array([place["latitude_deg"] for place in places])
    longitude_deg = np.array([place["longitude_deg"] for place in places])
    for a, b, length_km, azimuth_deg in zip(
        *baselines(latitude_deg, longitude_deg, longest_km), strict=True
    ):
        if places[a]["simulated"] == places[b]["simulated"]:
            baseline_km, azimuth = round(float(length_km), 4), round(float(azimuth_deg), 2)
            reason = _unusable(baseline_km, (places[a], places[b]))
            yield Pair(places[a]["station"], places[b]["station"], baseline_km, azimuth, reason)


def _unusable(baseline_km: float, ends: Places) -> str | None:
    allowed_m = max(_POSITION_NOISE_M, _MOST_BASELINE_ERROR * 1000 * baseline_km)
    for end in ends:
        if (end["user_offset_m"] or 0) > allowed_m:
            return (
                f"your position for {end['station']} is {end['user_offset_m']:,.0f} m from where "
                "its observations put it, so the baseline is wrong"
            )
    return _TOO_CLOSE if baseline_km < SHORTEST_BASELINE_KM else None


def cluster_names(places: Places, pairs: Sequence[Pair]) -> dict[str, str]:
    """For each station, the first of those that a chain of pairs joins it to."""
    names = [place["station"] for place in places]
    number = {name: n for n, name in enumerate(names)}
    ends = np.array([(number[a], number[b]) for a, b, *_ in pairs], dtype=np.int64).reshape(-1, 2)
    return {name: names[n] for name, n in zip(names, clusters(len(names), *ends.T), strict=True)}


def across_date_line(places: Places, cluster_of: Mapping[str, str]) -> set[str]:
    """The stations just east of 180° whose cluster also has one just west of it."""
    western = {cluster_of[place["station"]] for place in places if place["longitude_deg"] > 90}
    return {
        place["station"]
        for place in places
        if place["longitude_deg"] < -90 and cluster_of[place["station"]] in western
    }


class Field(NamedTuple):
    dip_latitude_deg: float
    magnetic_east_deg: float


def magnetic_fields(places: Places) -> list[Field]:
    """At each place, in the year of its `first_day`."""
    found = {}
    for year in {place["first_day"].year for place in places}:
        rows = [row for row, place in enumerate(places) if place["first_day"].year == year]
        north, east = np.array(
            [(places[r]["latitude_deg"], places[r]["longitude_deg"]) for r in rows]
        ).T
        angles_deg = np.round(dip_and_east_deg(north, east, year), 2).T.tolist()
        found |= {row: Field(*angles) for row, angles in zip(rows, angles_deg, strict=True)}
    return [found[row] for row in range(len(places))]
