"""Levels from the code, the pass and the sky, on simulated arcs."""

from types import SimpleNamespace

import numpy as np
import pytest

from ionograd.kernels.geometry import slant_factor
from ionograd.kernels.levels.code_checks import check_code, range_residuals
from ionograd.kernels.levels.level_fit import CODE, PASS, SKY, ArcEvidence, fit_levels
from ionograd.kernels.levels.levelling import level_arcs
from ionograd.kernels.levels.predicted_vtec import CalibratedRows
from tests.support.synthetic_sky import EPOCHS, synthetic_sky

SATELLITE, EPOCH = np.divmod(np.arange(8 * EPOCHS), EPOCHS)
FIRST = SATELLITE == 0
HIGH_RAD = np.full(len(EPOCH), np.radians(50))


def first_level(error_tecu):
    """Of the first of eight arcs, whose true level is zero."""
    noise_tecu = np.random.default_rng(0).normal(0, 3, len(EPOCH))
    timing = (EPOCH * 30, np.full(len(EPOCH), 30))
    levels = level_arcs(noise_tecu + FIRST * error_tecu, SATELLITE, HIGH_RAD, EPOCH >= 0, *timing)
    return levels[0][0], levels[1][0]


@pytest.mark.parametrize("size_tecu", [15, 5000])
def test_a_short_stray_stretch_leaves_the_level_alone(size_tecu):
    level_tecu, sigma_tecu = first_level(size_tecu * (EPOCH >= 200))
    assert abs(level_tecu) < 0.5 < sigma_tecu < 1


@pytest.mark.parametrize("size_tecu", [30, 5000])
@pytest.mark.parametrize("shape", [EPOCH / EPOCHS, (EPOCH / EPOCHS) ** 2, EPOCH > 100])
def test_code_that_disagrees_with_itself_gives_a_sigma_that_covers_its_error(shape, size_tecu):
    level_tecu, sigma_tecu = first_level(size_tecu * shape)
    assert abs(level_tecu) < 2 * sigma_tecu


def faulty(sky, system="G", model_error_m=0.0):
    range_m = np.cumsum(sky.modelled_m) + model_error_m
    ranges = range_residuals(system, sky.samples, range_m)
    return check_code(ranges, sky.samples, SATELLITE, HIGH_RAD).faulty


def test_the_range_shows_code_that_is_steadily_wrong_and_is_blind_to_a_storm():
    sky = synthetic_sky()
    assert (faulty(sky.added(code2_m=20.0 * FIRST)) == FIRST).all()
    assert not faulty(sky.with_tec(600.0 * FIRST)).any()


def test_dithered_clocks_and_beidous_group_delays_are_no_lies():
    sky = synthetic_sky()
    assert not faulty(sky, model_error_m=33 * np.sin(EPOCH / 3 + SATELLITE**2)).any()
    assert not faulty(sky, "C", model_error_m=30.0 * FIRST).any()


def test_orbits_without_clocks_accuse_no_code():
    assert not faulty(synthetic_sky(), model_error_m=1e4 * SATELLITE + 9e5 * FIRST).any()


def fitted(added_tecu, sigma_tecu=1.0, largest_error_tecu=np.nan, among=SATELLITE >= 0, cuts=()):
    """With so much added to the first satellite's slant TEC, whose pass is cut into arcs.

    Its links say that TEC runs on over each cut, within 1 TECU.
    """
    elevation_rad = np.radians(50 + 30 * np.sin(EPOCH / 150 + SATELLITE))
    stec_tecu = (30 + EPOCH / 20) * slant_factor(elevation_rad, 400e3) + FIRST * added_tecu
    arc = SATELLITE + np.searchsorted(cuts, np.arange(len(EPOCH)), "right")
    angles_rad = elevation_rad, SATELLITE * 2.4 + EPOCH / 400
    rows = CalibratedRows(EPOCH * 30, SATELLITE, arc, *angles_rad, stec_tecu, 0 * EPOCH + 0.02)
    arcs, own = arc[among][-1] + 1, len(cuts) + 1
    evidence = ArcEvidence(
        *(np.full(arcs, each) for each in (1.0, largest_error_tecu, 0.0, np.inf))
    )
    evidence.code_sigma_tecu[:own], evidence.link_sigma_tecu[1:own] = sigma_tecu, 1
    evidence.link_tecu[1:own] = [stec_tecu[cut - 1] - stec_tecu[cut] for cut in cuts]
    levels, excess_tecu = fit_levels(rows.take(among), evidence)
    assert (levels.source[own:] == CODE).all()
    assert not levels.shift_tecu[own:].any()
    return SimpleNamespace(**vars(levels), excess_tecu=excess_tecu)


def test_an_arc_without_code_takes_its_level_from_the_arcs_beside_it():
    levels = fitted(1e6 * (EPOCH // 20 == 5), [1, np.nan, 1], cuts=(100, 120))
    assert levels.source[:3].tolist() == [CODE, PASS, CODE]
    assert levels.shift_tecu[:3] == pytest.approx([0, -1e6, 0], abs=0.3)
    assert levels.sigma_tecu[1] == pytest.approx(1, abs=0.1)


def test_a_short_arc_inside_a_plume_follows_its_pass_and_not_the_other_satellites():
    plume_tecu = 40 * np.exp(-(((EPOCH - 110) / 20) ** 2))
    assert fitted(plume_tecu, cuts=(108, 112)).shift_tecu[:3] == pytest.approx(0, abs=1.5)


@pytest.mark.parametrize(
    ("error_tecu", "sigma_tecu"),
    [(1e6, np.nan), (25, 20.0), (-45, 1.0), (40, 1.0), (3000, 1.0)],
    ids=["missing", "poor", "negative", "far", "very far"],
)
def test_the_other_satellites_give_a_level_where_the_arcs_own_is_of_no_use(error_tecu, sigma_tecu):
    levels = fitted(error_tecu, sigma_tecu)
    assert levels.source[0] == SKY
    assert abs(error_tecu + levels.shift_tecu[0]) < levels.sigma_tecu[0] / 3 < 8 / 3


def test_a_plume_that_one_satellite_passes_through_keeps_its_level():
    levels = fitted(190 * np.exp(-(((EPOCH - 150) / 40) ** 2)))
    assert (levels.source[0], levels.shift_tecu[0]) == (CODE, 0)


@pytest.mark.parametrize(("added_tecu", "source"), [(-33, CODE), (60, CODE), (3000, SKY)])
def test_the_range_clears_an_arc_inside_a_bubble_or_on_a_plateau(added_tecu, source):
    assert fitted(added_tecu).source[0] == SKY
    assert fitted(added_tecu, largest_error_tecu=15).source[0] == source


def test_a_precise_arc_that_dips_below_zero_has_too_large_a_bias():
    levels = fitted(-50.0 * (EPOCH < 30))
    assert (levels.source[0], levels.shift_tecu[0]) == (CODE, 0)
    assert 10 < levels.excess_tecu[0] < 20


def test_another_arc_that_dips_below_zero_is_raised_and_its_sigma_says_by_how_much():
    levels = fitted(-50.0 * (EPOCH < 30), sigma_tecu=4)
    assert levels.source[0] == SKY
    assert 10 < levels.shift_tecu[0] < levels.sigma_tecu[0] < 20


def test_with_no_other_satellite_an_arc_without_code_has_a_wide_sigma():
    assert fitted(1e6, np.nan, among=FIRST).sigma_tecu[0] > 30
