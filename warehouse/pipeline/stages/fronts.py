"""Finding the station-days whose pair events need a front, and having those fitted."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from typing import Any

from ...storage.catalog import records
from ...storage.draft import Draft
from ...storage.layers import FRONT, PAIR_MODELS, STATION, Unit, digest
from ...storage.listing import files_of_days, rows_of_days
from ...storage.parts import published_units
from ..running.run import Run
from .changes import with_neighbours
from .pairs import days_around
from .solve_jobs import FrontTask, solve_fronts
from .solving import solve_pending


def find_fronts(run: Run, days: Collection[date]) -> None:
    """Fit a front to each pair event of these days, from every neighbour of its first station."""
    draft = run.draft
    stations = published_units(draft, STATION, with_neighbours(days))
    neighbours = defaultdict(set)
    for station_a, day, station_b in published_units(draft, PAIR_MODELS, days):
        neighbours[station_a, day].add(station_b)
        neighbours[station_b, day].add(station_a)
    tasks = []
    for unit, events in (_pair_events(draft, days) if neighbours else {}).items():
        names = sorted({unit.station, *neighbours[unit.station, unit.day]})
        found = {name: days_around(stations, name, unit.day) for name in names}
        name = digest(FRONT.recipe, unit, events, [hashes for _, hashes in found.values()])
        traces = {station: stored for station, (stored, _) in found.items()}
        tasks.append(FrontTask(draft.root, unit, name, run.settings, events, traces))
    solve_pending(run, "Fitting fronts", FRONT, days, solve_fronts, tasks)


def _pair_events(draft: Draft, days: Collection[date]) -> dict[Unit, list[dict[str, Any]]]:
    files = files_of_days(draft.db, PAIR_MODELS, "pair_event_days", days)
    draft.verify(file["path"] for file in files)
    events = defaultdict(list)
    for row in records(
        draft.db,
        f"""select day, station, satellite, other_station as station_b, start_time, end_time,
            peak_time
        from ({rows_of_days(draft.db, PAIR_MODELS, "pair_event_days", days)})
        where day in (select unnest(?::date[])) order by all""",
        list(days),
    ):
        events[Unit(row.pop("station"), row.pop("day"))].append(row)
    return events
