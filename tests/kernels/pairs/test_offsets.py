"""Pair offsets on made-up series: eight quiet satellites, and one that carries the case."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from ionograd.kernels.pairs.code_level import CodeSeries
from ionograd.kernels.pairs.offsets import OffsetSource, resolve_offsets
from ionograd.kernels.pairs.series import StationSeries, pair_series, tecu_over

MINUTES = np.arange(0, 240, 0.5)
SATELLITES = 9


def solve(
    wall_mm_km,
    *,
    breaks=(),
    doubts=None,
    common_tecu=0.0,
    baseline_km=2.0,
    code_sigma_tecu=0.7,
    seed=0,
    late_s=0,
):
    """The first satellite's gradient, source and suspicion. `common_tecu` is at both stations.

    The second station's epochs are `late_s` later, and `common_tecu` may be a function of minutes.
    """
    chance = np.random.default_rng(seed)
    shape = SATELLITES, len(MINUTES)
    clock_s = (10**6 * np.arange(1, SATELLITES + 1)[:, None] + 60 * MINUTES).astype(int).ravel()
    true_a, true_b = np.tile(30 + 0.1 * MINUTES, (2, SATELLITES, 1))
    common = common_tecu if callable(common_tecu) else lambda _: common_tecu
    true_a[0] += tecu_over(1, baseline_km) * wall_mm_km + common(MINUTES)
    sampled_b = true_b + 0.1 * late_s / 60
    true_b[0] += common(MINUTES)
    sampled_b[0] += common(MINUTES + late_s / 60)

    def station(true_tecu, broken=(), doubts=None):
        change_tecu = np.diff(true_tecu + chance.normal(0, 0.02, shape), prepend=np.nan)
        change_tecu[0, np.isin(MINUTES, broken)] = np.nan
        doubtful = np.zeros(shape, bool)
        for minute, slip_tecu in (doubts or {}).items():
            doubtful[0, minute == MINUTES] = True
            change_tecu[0, minute == MINUTES] += slip_tecu
        steps_s, slant = np.full(len(clock_s), 30), np.full(len(clock_s), 1.2)
        return StationSeries(clock_s, change_tecu.ravel(), doubtful.ravel(), steps_s, slant)

    a, b = station(true_a, breaks, doubts), station(sampled_b)
    pair = pair_series(a, replace(b, clock_s=clock_s + late_s), baseline_km)
    clock_s = pair.clock_s
    level_error_tecu = chance.normal(0, code_sigma_tecu, pair.arc[-1] + 1)[pair.arc]
    code = CodeSeries(
        (true_a - true_b).ravel()[pair.rows_a] + 17 + level_error_tecu,
        *np.full((2, len(clock_s)), code_sigma_tecu / np.sqrt(2)),
        overruled_s=np.zeros(len(clock_s), int),
        epoch_s=clock_s % 10**6,
        group=np.zeros(len(clock_s), int),
        satellite=clock_s // 10**6,
        is_glonass=np.zeros(len(clock_s), bool),
        unlike_codes=np.zeros(len(clock_s), bool),
    )
    found = resolve_offsets(pair, code, baseline_km, 200)
    own = clock_s < 2 * 10**6
    gradient_mm_km = found.difference_tecu[own] / tecu_over(1, baseline_km)
    return gradient_mm_km, found.source[own], found.suspect[own]


def trapezoid(start, ramp, plateau, height=400):
    return np.interp(MINUTES, start + np.cumsum([0, ramp, plateau, ramp]), [0, height, height, 0])


def test_a_quiet_arc_is_zero_whatever_the_receivers_biases():
    gradient, source, suspect = solve(0)
    assert np.abs(gradient).max() < 10
    assert (source == OffsetSource.QUIET).all()
    assert not suspect.any()


def test_the_code_tells_a_long_plateau_from_the_shorter_quiet_part():
    wall = trapezoid(30, 3, 130, height=600)
    np.testing.assert_allclose(solve(wall)[0], wall, atol=10)


@given(
    ramp=st.sampled_from([0.5, 2, 5, 10]),
    plateau=st.integers(2, 70),
    inside=st.sampled_from([0.5, 1, 2]),
    at_foot=st.booleans(),
    height=st.sampled_from([-800, -400, 400, 800]),
    code_sigma_tecu=st.sampled_from([0.7, 5]),
    seed=st.integers(0, 99),
)
def test_a_wall_between_two_breaks_is_right_or_suspect_but_never_quiet(
    ramp, plateau, inside, at_foot, height, code_sigma_tecu, seed
):
    # A ramp that falls wholly within a break leaves no trace but in the code.
    assume(not (at_foot and ramp <= 2 * inside and code_sigma_tecu > 1))
    wall = trapezoid(80, ramp, plateau, height)
    inside += 0 if at_foot else ramp
    breaks = 80 + inside, 80 + 2 * ramp + plateau - inside + 0.5
    gradient, _, suspect = solve(wall, breaks=breaks, code_sigma_tecu=code_sigma_tecu, seed=seed)
    resolved = np.isfinite(gradient)
    np.testing.assert_allclose(gradient[resolved], wall[resolved], atol=40)
    assert (resolved | suspect)[wall == height].all()
    assert resolved[MINUTES < 75].all()


def test_doubtful_steps_are_crossed_only_when_the_quiet_parts_on_both_sides_agree():
    wall = trapezoid(80, 2, 10)
    np.testing.assert_allclose(solve(wall, doubts={83: 0, 91: 0})[0], wall, atol=10)
    gradient, _, suspect = solve(wall, doubts={83: -0.51, 91: 0})
    between = (MINUTES >= 83) & (MINUTES < 91)
    assert np.array_equal(np.isnan(gradient), between)
    assert np.array_equal(suspect, between)


def test_a_brief_quiet_part_at_the_same_level_confirms_a_doubtful_step():
    wall = trapezoid(210, 2, 10)
    np.testing.assert_allclose(solve(wall, doubts={211: 0})[0], wall, atol=10)
    assert np.isnan(solve(wall, doubts={211: 0.51})[0][MINUTES >= 211]).all()


def test_a_plateau_whose_edges_hide_in_breaks_is_not_quiet_even_with_poor_code():
    gradient, _, _ = solve(trapezoid(80, 0.5, 40), breaks=(80.5, 121), code_sigma_tecu=5)
    assert np.array_equal(np.isnan(gradient), (MINUTES > 80) & (MINUTES < 121))


def test_a_wall_that_keeps_pace_with_the_pierce_point_for_a_whole_arc_is_suspect():
    gradient, source, suspect = solve(500)
    assert np.isnan(gradient).all()
    assert (source == OffsetSource.UNRESOLVED).all()
    assert suspect.all()


@pytest.mark.parametrize(
    ("baseline_km", "expected"), [(2, OffsetSource.UNRESOLVED), (40, OffsetSource.CODE)]
)
def test_without_a_quiet_part_the_code_serves_only_on_a_long_baseline(baseline_km, expected):
    restless_tecu = 20 * np.sin(MINUTES / 3)
    gradient, source, suspect = solve(300, common_tecu=restless_tecu, baseline_km=baseline_km)
    assert (source == expected).all()
    if expected == OffsetSource.CODE:
        np.testing.assert_allclose(gradient, 300, atol=10)
    assert suspect.all() == (expected == OffsetSource.UNRESOLVED)


def test_a_steady_gradient_that_the_code_can_measure_is_not_taken_out():
    gradient, source, _ = solve(120, baseline_km=60)
    assert (source == OffsetSource.CODE).all()
    np.testing.assert_allclose(gradient, 120, atol=10)


def test_a_short_calm_arc_is_quiet_only_if_the_code_rules_out_an_event():
    assert np.abs(solve(0, breaks=(100, 110), code_sigma_tecu=0.3)[0]).max() < 10
    gradient, _, suspect = solve(0, breaks=(100, 110), code_sigma_tecu=2)
    assert np.array_equal(np.isnan(gradient), (MINUTES >= 100) & (MINUTES < 110))
    assert not suspect.any()


def test_a_short_arc_between_two_slips_in_a_bubble_takes_its_offset_from_its_neighbours():
    wall, restless_tecu = (
        trapezoid(80, 20, 10),
        20 * np.sin(MINUTES / 3) * (abs(MINUTES - 105) < 28),
    )
    gradient, source, _ = solve(
        wall, breaks=(103, 106), common_tecu=restless_tecu, code_sigma_tecu=1
    )
    np.testing.assert_allclose(gradient, wall, atol=25)
    assert (source[(MINUTES >= 103) & (MINUTES < 106)] == OffsetSource.CONTINUITY).all()


@pytest.mark.parametrize("late_s", [1, 14, 29])
def test_stations_that_share_no_epoch_measure_a_wall_on_a_steep_common_slope(late_s):
    wall_mm_km = np.interp(MINUTES, [100, 102, 110, 112], [0, 400, 400, 0])
    gradient_mm_km, _, suspect = solve(
        wall_mm_km,
        common_tecu=lambda minutes: 15 * np.tanh((minutes - 105) / 5),  # up to 3 TECU/min
        late_s=late_s,
    )
    assert np.abs(gradient_mm_km - wall_mm_km[1:]).max() < 10
    assert not suspect.any()


@given(late_s=st.integers(1, 29), edge=st.floats(100, 101), lasts=st.floats(0.1, 3))
def test_interpolation_across_a_sharp_edge_is_listed_and_never_makes_a_gradient(
    late_s, edge, lasts
):
    gradient_mm_km, source, suspect = solve(
        0,
        common_tecu=lambda minutes: np.interp(minutes, [edge, edge + lasts], [0, 20]),
        late_s=late_s,
    )
    assert np.nanmax(np.abs(gradient_mm_km)) < 40
    assert np.array_equal(np.isnan(gradient_mm_km), source == OffsetSource.UNRESOLVED)
    assert np.isnan(gradient_mm_km).sum() <= 6
    assert suspect.any() or lasts > 0.5 or not 5 < late_s < 25
