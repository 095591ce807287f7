"""The demo's simulated network."""

from collections.abc import Callable
from datetime import date, timedelta
from itertools import chain
from pathlib import Path

from .network import CLUSTER, STUDY_SITES
from .simulate import simulate

STATIONS = tuple(dict.fromkeys(STUDY_SITES + CLUSTER))
# One evening in each season. With the day after it, the night is whole.
_EVENINGS = (date(2013, 3, 14), date(2013, 6, 20), date(2013, 10, 10), date(2013, 12, 13))
DAYS = tuple(evening + timedelta(days=later) for evening in _EVENINGS for later in (0, 1))
AIRPORT = (-15.87, -47.92, 110)  # latitude, longitude and heading, beside the cluster

# A season can open only after 29 nights, so the airport's station watches a whole month.
_MARCH = tuple(date(2013, 3, day) for day in range(1, 32))
_OWN, *_NEIGHBOURS = CLUSTER
_CAMPAIGNS = (
    (STUDY_SITES, DAYS),
    ([_OWN], [day for day in _MARCH if day not in DAYS]),
    (_NEIGHBOURS, DAYS[:2]),
)
_INTERVAL_S = 30
FILE_COUNT = sum((len(stations) + 1) * len(days) for stations, days in _CAMPAIGNS)


def simulate_demo(
    folder: Path | str, on_file: Callable[[Path], object] | None = None
) -> list[Path]:
    """Campaigns that share a day write the same navigation file, which is listed once."""
    files = (
        simulate(folder, stations, days, interval_s=_INTERVAL_S, truth=False, on_file=on_file)
        for stations, days in _CAMPAIGNS
    )
    return list(dict.fromkeys(chain.from_iterable(files)))
