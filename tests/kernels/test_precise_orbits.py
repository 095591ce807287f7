import numpy as np
import pytest

from ionograd.kernels.constants import EARTH_ROTATION_RAD_S
from ionograd.kernels.orbits.segments import NODE_OFFSETS_S, precise_nodes_m


def circular_orbit_m(time_s):
    along, turned = 2 * np.pi * time_s / 43_082, EARTH_ROTATION_RAD_S * time_s
    in_plane = (np.cos(along) + 0.6j * np.sin(along)) * np.exp(-1j * turned)
    return 26_560e3 * np.stack([in_plane.real, in_plane.imag, 0.8 * np.sin(along)], axis=-1)


@pytest.mark.parametrize("interval_s", [1, 30, 60, 120, 300, 900])
def test_a_table_gives_the_orbit_to_a_centimetre_at_any_interval(interval_s):
    time_s = np.arange(0, 21_601, interval_s, dtype=float)
    records = dict(zip(("x_m", "y_m", "z_m"), circular_orbit_m(time_s).round(3).T, strict=True))
    records |= {
        "satellite": np.ones(len(time_s), int),
        "time_s": time_s,
        "clock_bias_s": 0 * time_s,
    }
    centre_s = np.arange(450.0, 21_600, 900)
    found_m = precise_nodes_m(records, np.ones(len(centre_s), int), centre_s)[..., :3]
    assert np.abs(found_m - circular_orbit_m(centre_s[:, None] + NODE_OFFSETS_S)).max() < 0.01
