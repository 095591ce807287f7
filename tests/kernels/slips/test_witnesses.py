"""Each statistic on simulated passes: what moves it, by how much, and what doesn't."""

import numpy as np
import pytest

from ionograd.kernels.slips.likelihoods import _ERRORS, _pair_probability
from ionograd.kernels.slips.links import link_samples
from tests.support.synthetic_sky import EPOCHS, synthetic_sky

ROW = 100


@pytest.mark.parametrize(
    ("pair", "tec_tecu", "iono_free_m"),
    [
        ((1, 0), 1.81, 0.484),
        ((0, 1), -2.32, -0.377),
        ((1, 1), -0.51, 0.107),
        ((7, 9), -8.24, -0.006),
    ],
)
def test_a_slip_moves_each_statistic_by_its_textbook_amount(pair, tec_tecu, iono_free_m):
    sky = synthetic_sky(third=True, code_noise_m=0.02).with_slip(ROW, *pair)
    heard = sky.judged().evidence.take(ROW)
    assert heard.tec_jump_tecu == pytest.approx(tec_tecu, abs=0.08)
    assert heard.iono_free_residual_m == pytest.approx(iono_free_m, abs=0.015)
    assert heard.wide_lane_jump_cycles == pytest.approx(pair[0] - pair[1], abs=0.05)
    assert heard.third_frequency_mismatch_tecu == pytest.approx(
        tec_tecu - 1.477 * pair[0], abs=0.08
    )


def test_only_the_tec_statistic_sees_the_ionosphere():
    sky = synthetic_sky(third=True)
    calm, stepped = (s.judged().evidence for s in (sky, sky.with_tec(30 * sky.from_row(ROW))))
    assert stepped.tec_jump_tecu[ROW] == pytest.approx(30, abs=0.1)
    for name in ("iono_free_residual_m", "wide_lane_jump_cycles", "third_frequency_mismatch_tecu"):
        np.testing.assert_allclose(getattr(stepped, name), getattr(calm, name), atol=2e-3)


def test_sigmas_match_the_scatter_of_the_jumps():
    heard = synthetic_sky(phase_noise_m=0.003, code_noise_m=0.5).judged().evidence
    assert 0.8 < np.nanstd(heard.iono_free_residual_m / heard.iono_free_sigma_m) < 1.2
    assert 0.7 < np.nanstd(heard.wide_lane_jump_cycles / heard.wide_lane_sigma_cycles) < 1.2


def test_a_slow_error_of_the_model_goes_into_the_trend():
    sky = synthetic_sky()
    drift_m = 0.01 * sky.samples.epoch_s * (sky.samples.satellite - 3)
    heard = sky.added(phase1_m=drift_m, phase2_m=drift_m).judged().evidence
    assert np.nanmax(np.abs(heard.iono_free_residual_m)) < 0.03


def test_a_lone_satellite_is_heard_only_with_a_borrowed_clock():
    sky = synthetic_sky().with_slip(ROW, 1, 0)
    first = sky.from_row(0)
    lone, others = (
        type(sky)(sky.samples.take(r), sky.modelled_m[r], None) for r in (first, ~first)
    )
    assert np.isnan(lone.judged().evidence.iono_free_residual_m).all()
    residual_m = lone.judged(clock=others.judged().clock).evidence.iono_free_residual_m
    assert residual_m[ROW] == pytest.approx(0.484, abs=0.015)


def test_a_missing_sample_breaks_a_link_and_a_long_gap_starts_a_pass():
    kept = np.setdiff1d(np.arange(EPOCHS), [10, *range(100, 130)])
    links = link_samples(synthetic_sky().samples.take(kept))
    assert kept[~links.linked].tolist() == [0, 11, 130]
    assert kept[links.new_pass].tolist() == [0, 130]


def test_a_change_of_the_half_cycle_flag_breaks_a_link_but_not_the_pass():
    samples = synthetic_sky(satellites=1).samples
    samples.phase_break[ROW] = True
    links = link_samples(samples)
    assert np.flatnonzero(~links.linked).tolist() == [0, ROW]
    assert links.new_pass.sum() == 1


@pytest.mark.parametrize("errors", _ERRORS.values())
def test_each_error_density_integrates_to_one(errors):
    error = np.linspace(-200, 200, 40_001)
    assert errors.density(error, 0.5).sum() * 0.01 == pytest.approx(1, abs=0.003)


def test_the_probabilities_of_all_pairs_sum_to_one():
    assert _pair_probability(*np.mgrid[-300:301, -300:301]).sum() == pytest.approx(1, abs=0.011)
