"""The slip test on simulated passes."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ionograd.kernels.slips.verdicts import CLEAN, DOUBTFUL, REPAIRED, SLIP
from tests.support.synthetic_sky import EPOCHS, synthetic_sky

ROW = 100
CYCLES = st.integers(-200, 200) | st.integers(-5, 5)


def not_clean(sky, **options):
    """Row: (verdict, first cycles, second cycles)."""
    verdicts = sky.judged(**options).verdicts
    columns = (verdicts.verdict, verdicts.first_cycles, verdicts.second_cycles)
    rows = np.flatnonzero(verdicts.verdict != CLEAN)
    return {row: tuple(column[row] for column in columns) for row in rows}


def in_bubble(sky, seed=0):
    steps_tecu = np.random.default_rng(seed).normal(0, 1, len(sky.tec_tecu))
    return sky.with_tec(np.cumsum(steps_tecu * sky.from_row(60) * ~sky.from_row(160)))


@settings(max_examples=40, deadline=None, derandomize=True)
@given(CYCLES, CYCLES, st.integers(10, EPOCHS - 10), st.booleans())
def test_any_slip_under_a_calm_sky_is_found_and_never_repaired_wrongly(first, second, row, third):
    found = not_clean(synthetic_sky(row, third=third).with_slip(row, first, second))
    assert set(found) == ({row} if first or second else set())
    assert all(pair == [first, second] for kind, *pair in found.values() if kind == REPAIRED)


@pytest.mark.parametrize("pair", [(1, 0), (0, 1), (1, 1), (4, 5), (7, 9), (9, 7), (77, 60)])
def test_the_pairs_that_one_statistic_misses_are_repaired_by_the_others(pair):
    assert not_clean(synthetic_sky().with_slip(ROW, *pair)) == {ROW: (REPAIRED, *pair)}


@pytest.mark.parametrize("depth_tecu", [3, 20, 150])
def test_a_bubble_wall_is_not_a_slip(depth_tecu):
    sky = synthetic_sky()
    wall_tecu = depth_tecu / 2 * np.tanh((np.arange(len(sky.tec_tecu)) - ROW) / 1.5)
    assert not_clean(in_bubble(sky.with_tec(wall_tecu))) == {}


@pytest.mark.parametrize("pair", [(1, 0), (1, 1), (3, 4), (7, 9)])
def test_a_slip_inside_a_bubble_is_caught(pair):
    assert ROW in not_clean(in_bubble(synthetic_sky()).with_slip(ROW, *pair))


def test_tec_alone_raises_a_doubt_at_most():
    sky = synthetic_sky(satellites=1, code_noise_m=3)
    found = not_clean(sky.with_tec(1.81 * sky.from_row(ROW)))
    assert found[ROW][0] == DOUBTFUL


def test_two_slips_within_one_window_of_the_wide_lane_are_told_apart():
    sky = synthetic_sky().with_slip(ROW, 7, 9).with_slip(ROW + 6, -4, -5)
    assert not_clean(sky) == {ROW: (REPAIRED, 7, 9), ROW + 6: (REPAIRED, -4, -5)}


def test_half_a_cycle_is_repaired_only_where_the_receiver_declares_half_cycles():
    sky = synthetic_sky(code_noise_m=0.05).with_slip(ROW, 0, 0.5)
    assert not_clean(sky)[ROW][0] == SLIP
    assert not_clean(sky, units=(1.0, 0.5)) == {ROW: (REPAIRED, 0, 0.5)}


def test_a_slip_of_the_third_signal_alone_leaves_the_link_clean():
    assert not_clean(synthetic_sky(third=True).with_slip(ROW, 0, 0, 3)) == {}


@pytest.mark.parametrize("names", [("code1_m", "code2_m"), ("phase1_m", "phase2_m")])
def test_a_millisecond_reset_of_the_receiver_is_no_slip(names):
    sky = synthetic_sky()
    reset_m = 299_792.458 * (sky.samples.epoch_s >= 3000)
    assert not_clean(in_bubble(sky).added(**dict.fromkeys(names, reset_m))) == {}


@pytest.mark.parametrize("power", [0, 1, 2])
@pytest.mark.parametrize("name", ["code1_m", "code2_m"])
def test_code_that_runs_away_in_a_bubble_flags_no_link(name, power):
    sky = in_bubble(synthetic_sky(phase_noise_m=0.004))
    error_m = 8 * np.cumsum(sky.from_row(ROW)) ** power * sky.from_row(ROW) * ~sky.from_row(130)
    assert not_clean(sky.added(**{name: error_m})) == not_clean(sky) == {}


def test_a_slip_under_runaway_code_is_caught_and_not_repaired():
    sky = synthetic_sky().with_slip(ROW, 1, 0)
    error_m = 3.0 * np.cumsum(sky.from_row(ROW - 15)) * sky.from_row(0) * ~sky.from_row(ROW + 15)
    assert not_clean(sky.added(code2_m=error_m))[ROW][0] == SLIP


def test_an_epoch_at_which_every_phase_leaps_by_kilometres_is_not_clean():
    sky = synthetic_sky()
    leap_m = 9000.0 * (sky.samples.satellite - 3.3) * (sky.samples.epoch_s == 30 * ROW)
    assert {ROW, ROW + 1} <= set(not_clean(sky.added(phase1_m=leap_m, phase2_m=leap_m)))


def test_the_flag_counts_only_where_it_is_rare():
    sky = in_bubble(synthetic_sky(phase_noise_m=0.004)).with_slip(ROW, 1, 1)
    index = np.arange(len(sky.tec_tecu))
    never, once, always = (
        replace(sky, samples=replace(sky.samples, lost_lock=flag)).judged().verdicts.log10_odds[ROW]
        for flag in (index < 0, index == ROW, index >= 0)
    )
    assert always == never
    assert once > never + 1
