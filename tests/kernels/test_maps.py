import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ionograd.kernels.maps import map_tecu, maps_from

HOURS = np.arange(0.0, 25, 2)
LATITUDES = np.arange(87.5, -88, -2.5)


def sun_fixed(hour, latitude, longitude):
    return 30 + latitude / 10 + 20 * np.cos(np.radians(longitude + 15 * hour))


def maps_of(field, hours=HOURS, longitudes=(-180, 180)):
    east = np.arange(longitudes[0], longitudes[1] + 1, 5.0)
    tecu = field(*np.meshgrid(hours, LATITUDES, east, indexing="ij"))
    return maps_from(3600 * hours, LATITUDES, east, tecu)


def at(maps, hour, latitude, longitude):
    return map_tecu(maps, *np.array([[3600.0 * hour], [latitude], [longitude]]))[0]


@pytest.mark.parametrize("longitudes", [(-180, 180), (0, 360), (0, 355)])
@given(st.floats(0, 24), st.floats(-87.5, 87.5), st.floats(-180, 180))
def test_an_ionosphere_that_follows_the_sun_comes_back(longitudes, hour, latitude, longitude):
    """Unturned maps would be out by up to 0.7 TECU."""
    found = at(maps_of(sun_fixed, longitudes=longitudes), hour, latitude, longitude)
    assert found == pytest.approx(sun_fixed(hour, latitude, longitude), abs=0.02)


def test_a_regional_map_serves_up_to_its_edge_and_no_further():
    maps = maps_of(lambda hour, latitude, longitude: hour + longitude, longitudes=(170, 200))
    assert at(maps, 1, 0, -161) == pytest.approx(200)
    assert np.isnan(at(maps, 1, 0, 169))


@pytest.mark.parametrize(("hour", "latitude"), [(-0.01, 0), (24.01, 0), (5, 88), (5, -88)])
def test_nothing_is_extrapolated(hour, latitude):
    assert np.isnan(at(maps_of(sun_fixed), hour, latitude, 0))


def test_a_lost_map_is_not_bridged():
    maps = maps_of(sun_fixed, np.delete(HOURS, 3))
    assert np.isnan([at(maps, hour, 0, 0) for hour in (3, 4, 5, 7, 8)]).tolist() == [0, 0, 1, 1, 0]


def test_a_missing_value_spoils_only_the_cells_around_it():
    maps = maps_of(lambda hour, latitude, longitude: np.where(latitude == 10, np.nan, 7.0))
    assert np.isnan([at(maps, 1, latitude, 3) for latitude in (7.6, 12.4)]).all()
    assert [at(maps, 1, latitude, 3) for latitude in (7.5, 12.5)] == [7, 7]
