"""The flare test on simulated rates of TEC, and the Sun's place."""

from datetime import UTC, datetime

import numpy as np
import pytest

from ionograd.kernels.flares import FlareSteps, in_flare
from ionograd.kernels.sun import cos_solar_zenith
from ionograd.simulator.faults.rows import flare_tecu

ONSET_S = 7200


def marked(added_tecu, step_s=30, cos_zenith=lambda satellite: 0.5):
    """The steps' times, satellites and marks. `added_tecu` takes the time and the satellite."""
    satellite, epoch_s = (each.ravel() for each in np.mgrid[:8, step_s:18_000:step_s])
    change_tecu = added_tecu(epoch_s, satellite) - added_tecu(epoch_s - step_s, satellite)
    noise_tecu = np.diff(np.random.default_rng(0).normal(0, 0.02, len(epoch_s) + 1))
    rate = (change_tecu + noise_tecu) / step_s
    same = np.ones(len(epoch_s), int)
    steps = FlareSteps(
        epoch_s, satellite, step_s * same, rate, 0.7 * same, cos_zenith(satellite) * same
    )
    return epoch_s, satellite, in_flare(steps)


def flare(height_tecu, rise_s=180, delay_s=0):
    def added_tecu(time_s, satellite):
        return flare_tecu(time_s - ONSET_S - delay_s * satellite, height_tecu, rise_s)

    return added_tecu


@pytest.mark.parametrize("step_s", [1, 15, 30, 120])
@pytest.mark.parametrize(("height_tecu", "rise_s"), [(1, 120), (4, 600), (20, 240)])
def test_a_flare_is_marked_until_its_decay_is_calm(height_tecu, rise_s, step_s):
    added_tecu = flare(height_tecu, rise_s)
    epoch_s, satellite, marks = marked(added_tecu, step_s)
    per_minute = added_tecu(epoch_s, satellite) - added_tecu(epoch_s - 60, satellite)
    assert marks[np.abs(per_minute) > 0.06].all()
    assert not marks[(epoch_s < ONSET_S - 400) | (epoch_s > ONSET_S + 5400)].any()


def test_only_sunlit_satellites_are_marked_and_the_dark_ones_hide_nothing():
    def lit_only(time_s, satellite):
        return flare(5)(time_s, satellite) * (satellite < 5)

    _, satellite, marks = marked(lit_only, cos_zenith=lambda s: np.where(s < 5, 0.2, -0.4))
    assert set(satellite[marks]) == {0, 1, 2, 3, 4}


@pytest.mark.parametrize(
    "added_tecu",
    [
        lambda time_s, _: 0.6 / 60 * 900 * np.logaddexp(0, (time_s - ONSET_S) / 900),
        flare(50, delay_s=200),
        lambda time_s, _: -10 * np.clip((time_s - ONSET_S) / 600, 0, 1),
        lambda time_s, satellite: flare(20)(time_s, satellite) * (satellite < 5),
    ],
    ids=["sunrise", "a front that crosses the sky", "a fall", "part of the sky"],
)
def test_what_is_no_flare(added_tecu):
    assert not marked(added_tecu)[2].any()


def test_a_common_rise_at_night_is_no_flare():
    assert not marked(flare(10), cos_zenith=lambda _: -0.5)[2].any()


@pytest.mark.parametrize(
    ("time", "latitude_deg", "longitude_deg", "zenith_deg"),
    [
        ((2024, 6, 21, 12), 23.44, 0, 0),
        ((2003, 12, 22, 0), -90, 0, 66.56),
        ((2013, 3, 20, 12), 0, -90, 90),
        ((2020, 6, 21, 0), 78.9, 0, 77.7),
    ],
)
def test_the_sun_stands_where_the_seasons_put_it(time, latitude_deg, longitude_deg, zenith_deg):
    unix_s = np.array(int(datetime(*time, tzinfo=UTC).timestamp()))
    cosine = cos_solar_zenith(unix_s, *np.radians([latitude_deg, longitude_deg]))
    assert np.degrees(np.arccos(cosine)) == pytest.approx(zenith_deg, abs=1)
