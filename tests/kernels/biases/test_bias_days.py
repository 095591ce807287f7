"""Biases from three days together."""

import numpy as np
import pytest

from ionograd.kernels.biases.days import DayBiases, steady_biases

BIAS_TECU = np.array([-20.0, -5, 10, 30, 0, 7])
GROUP = np.array([0, 0, 0, 0, 1, 1])


def day(error_tecu, sigma_tecu=2.0, published=False):
    return DayBiases(BIAS_TECU + error_tecu, np.full(6, sigma_tecu), np.full(6, published))


def errors_tecu(own, *neighbours):
    return steady_biases(own, neighbours, GROUP).bias_tecu - BIAS_TECU


def test_two_days_come_to_one_bias_and_the_surer_day_counts_more():
    calm, stormy = day(1, sigma_tecu=2), day(6, sigma_tecu=4)
    assert errors_tecu(calm, stormy) == pytest.approx(2)
    assert errors_tecu(stormy, calm) == pytest.approx(2)


def test_days_that_agree_share_their_error_and_leave_the_sigma_as_it_is():
    assert steady_biases(day(0), [day(0), day(0)], GROUP).sigma_tecu == pytest.approx(2)


def test_a_published_bias_stays_and_is_carried_over_to_the_next_day():
    published, fitted = day(0, published=True), day(5)
    assert errors_tecu(published, fitted, day(1, published=True)) == pytest.approx(0)
    assert errors_tecu(fitted, published, day(3)) == pytest.approx(0)
    assert steady_biases(fitted, [published], GROUP).carried_over.all()
    assert not steady_biases(published, [fitted], GROUP).carried_over.any()


@pytest.mark.parametrize("published", [False, True])
def test_a_jump_of_one_receiver_bias_parts_the_days_for_its_signals_only(published):
    other = day(np.where(GROUP == 0, 12, 2), published=published)
    found = steady_biases(day(0), [other], GROUP)
    assert found.bias_tecu - BIAS_TECU == pytest.approx(GROUP * (2 if published else 1))
    assert (found.jumped == (GROUP == 0)).all()


@pytest.mark.parametrize("odd_tecu", [np.nan, 40])
def test_a_satellite_that_is_unseen_or_replaced_moves_with_its_receiver(odd_tecu):
    assert errors_tecu(day(0), day(np.array([odd_tecu, 4, 4, 4, 4, 4]))) == pytest.approx(2)


def test_a_neighbour_without_these_signals_changes_nothing():
    assert errors_tecu(day(1), day(np.nan, np.nan)) == pytest.approx(1)
