"""Finding the pending pair-days and having them solved."""

from collections.abc import Collection, Mapping
from datetime import date
from itertools import groupby

from ...solve.network import pairs_among
from ...storage.catalog import records
from ...storage.layers import PAIR, STATION, Unit, digest
from ...storage.parts import Stored, published_units
from ..running.run import Run
from .changes import around, with_neighbours
from .solve_jobs import PairTask, StoredDays, solve_pair
from .solving import solve_pending


def days_around(
    stations: Mapping[Unit, Stored], station: str, day: date
) -> tuple[StoredDays, list[str]]:
    """Where a station's days around this one are stored, and their hashes."""
    units = [unit for near in around(day) if (unit := Unit(station, near)) in stations]
    return [(u, stations[u].part) for u in units], [stations[u].hash for u in units]


def solve_pairs(run: Run, days: Collection[date]) -> set[Unit]:
    """Bring the pair-days of these days up to date, and give those that were solved."""
    draft, settings = run.draft, run.settings
    stations = published_units(draft, STATION, with_neighbours(days))
    solved = records(
        draft.db,
        """from store.solved where samples > 0 and day in (select unnest(?::date[]))
        order by day, station""",
        list(days),
    )
    places = [place for place in solved if Unit(place["station"], place["day"]) in stations]
    tasks = []
    for day, of_day in groupby(places, key=lambda place: place["day"]):
        for pair in pairs_among(list(of_day), settings.pair_distance_km):
            if pair.reason is None:
                days_a, hashes_a = days_around(stations, pair.station_a, day)
                days_b, hashes_b = days_around(stations, pair.station_b, day)
                unit = Unit(pair.station_a, day, pair.station_b)
                name = digest(PAIR.recipe, unit, hashes_a, hashes_b, settings.event_threshold_mm_km)
                baseline = pair.baseline_km, pair.baseline_azimuth_deg
                tasks.append(PairTask(draft.root, unit, name, settings, days_a, days_b, *baseline))
    return set(solve_pending(run, "Solving pair-days", PAIR, days, solve_pair, tasks))
