"""The stages of a load, in order. Each file declares its stage: see `stage.py`."""

from .bubbles import BUBBLES
from .fronts import FRONTS
from .maps import MAPS
from .pairs import PAIR_STATISTICS, PAIRS
from .sites import SITES
from .space_weather import STORMS
from .stage import Stage, in_one_job
from .stations import STATIONS, WINNERS
from .statistics import STATION_STATISTICS
from .walls import WALLS

STAGES: tuple[Stage, ...] = (
    WINNERS,
    STATIONS,
    SITES,
    STORMS,
    STATION_STATISTICS,
    PAIRS,
    PAIR_STATISTICS,
    FRONTS,
    in_one_job(MAPS, BUBBLES, WALLS),
)
