"""The indices that go with a simulated ionosphere, in the columns of CelesTrak's CSV."""

from collections.abc import Iterable

import numpy as np

from .chance import generator
from .clock import DAY_S, moment_at
from .ionosphere import Weather
from .layers import THIN_SHELL_F107_SFU
from .rinex import SIMULATED_COMMENT

# ap for each Kp, in thirds from 0 to 9.
_AP = np.array(
    [
        *(0, 2, 3, 4, 5, 6, 7, 9, 12, 15, 18, 22, 27, 32, 39, 48, 56, 67, 80, 94, 111, 132),
        *(154, 179, 207, 236, 300, 400),
    ]
)
_QUIET_THIRDS, _STORM_THIRDS = (0, 8), (18, 27)  # Kp under 3, and from 6 to 9−
_COLUMNS = (
    *("DATE", *(f"KP{number}" for number in range(1, 9)), "KP_SUM"),
    *(*(f"AP{number}" for number in range(1, 9)), "AP_AVG"),
    *("F10.7_OBS", "F10.7_ADJ", "F10.7_DATA_TYPE", "F10.7_OBS_CENTER81"),
)


def space_weather_text(days: Iterable[int], seed: int, weather: Weather) -> bytes:
    flux = f"{weather.f107_sfu or THIN_SHELL_F107_SFU:.1f}"
    lines = [f"# {SIMULATED_COMMENT}", ",".join(_COLUMNS)]
    for day in days:
        lowest, beyond = _STORM_THIRDS if weather.storms else _QUIET_THIRDS
        thirds = generator(seed, "kp", day).integers(lowest, beyond, 8)
        numbers = *(thirds * 10 / 3), thirds.sum() * 10 / 3, *_AP[thirds], _AP[thirds].mean()
        cells = f"{moment_at(day * DAY_S):%Y-%m-%d}", *(f"{number:.0f}" for number in numbers)
        lines.append(",".join([*cells, flux, flux, "OBS", flux]))
    return "\n".join([*lines, ""]).encode()
