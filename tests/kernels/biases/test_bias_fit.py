"""The bias kernels on a made-up sky."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from ionograd.kernels.biases.otsuka import otsuka_biases
from ionograd.kernels.biases.parameters import BiasParameter, beidou_generation
from ionograd.kernels.biases.priors import KnownBiases
from ionograd.kernels.biases.solution import best_biases
from ionograd.kernels.biases.vtec_model import BiasSamples
from ionograd.kernels.geometry import slant_factor

BIAS_TECU = np.linspace(-25, 30, 12)
LINES = [BiasParameter(f"G{number + 1:02d}", ("1W", "2W"), 9.52) for number in range(12)]
NOTHING = KnownBiases("TEST", False, [], {})


def sky():
    """Twelve satellites all day over the pole, under 8 TECU, in arcs of four hours."""
    epoch_s, parameter = np.tile(np.arange(0, 86_400, 300), 12), np.repeat(np.arange(12), 288)
    elevation_rad = np.radians(52 + 32 * np.sin(epoch_s / 7000 + parameter))
    levelled_tecu = 8 * slant_factor(elevation_rad, 400e3) + BIAS_TECU[parameter]
    arc, azimuth_rad = 6 * parameter + epoch_s // 14_400, parameter + epoch_s / 20_000
    sigma_tecu = np.full(len(parameter), 0.5)
    sights = epoch_s, parameter, arc, elevation_rad, azimuth_rad
    return BiasSamples(
        *sights,
        levelled_tecu,
        sigma_tecu,
        np.zeros(len(parameter), bool),
        parameter,
        0 * sigma_tecu,
    )


def fitted(samples):
    found = best_biases(samples, LINES, NOTHING, (np.pi / 2, 0))
    return np.array([(each.bias_tecu, each.sigma_tecu) for each in found]).T


def otsuka(samples):
    return otsuka_biases(samples, len(LINES), 400e3)


def test_one_arc_far_below_zero_drags_no_bias_down():
    samples = sky()
    lying = replace(samples, levelled_tecu=samples.levelled_tecu - 45 * (samples.arc == 20))
    assert fitted(samples)[0] == pytest.approx(BIAS_TECU, abs=0.3)
    assert fitted(lying)[0] == pytest.approx(BIAS_TECU, abs=1)


@pytest.mark.parametrize("fit", [fitted, otsuka])
@pytest.mark.parametrize("seen", [11, 0])
def test_a_parameter_without_samples_gets_a_wide_sigma(fit, seen):
    samples = sky()
    bias_tecu, sigma_tecu = fit(samples.take(samples.parameter < seen))
    assert bias_tecu[:seen] == pytest.approx(BIAS_TECU[:seen], abs=0.3)
    assert (np.abs(bias_tecu - BIAS_TECU)[seen:] < 2 * sigma_tecu[seen:]).all()
    assert (sigma_tecu[seen:] < 300).all()


@pytest.mark.parametrize(
    ("satellite", "signals", "year", "generation"),
    [
        ("C11", "2I 6I", 2024, 2),
        ("C21", "2I 6I", 2024, 3),
        ("C11", "2I 6I 1P 5P", 2027, 3),
        ("C02", "2I 6I 7D", 2027, 3),
        ("C09", "2I 6I 7I", 2027, 2),
        ("C21", "2I 7I", 2027, 3),  # RINEX 2 can't tell B2b from B2I
        ("C11", "2I 6I", 2027, None),
    ],
)
def test_beidou_generations_go_by_signals_first(satellite, signals, year, generation):
    assert beidou_generation(satellite, signals.split(), date(year, 1, 1)) == generation


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        ("trimble  4000SSI", True),
        ("AOA ICS-4000Z", True),
        ("AOA ICS-4000Z ACT", False),
        ("", False),
    ],
)
def test_cross_correlating_models(model, expected):
    assert (
        BiasParameter("G01", ("1C", "2W"), 9.52, receiver_model=model).cross_correlates == expected
    )
    assert not BiasParameter("G01", ("1W", "2W"), 9.52, receiver_model=model).cross_correlates
