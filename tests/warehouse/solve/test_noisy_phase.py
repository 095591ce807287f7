"""Noise in the carrier phase is no gradient, and real walls are not taken for it."""

from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np
import polars as pl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from ionograd.warehouse.solve.station.day import solve_station_day
from tests.support import misfits
from tests.support.outside import outside
from tests.support.real_days import real_inputs
from tests.support.station_days import station_day_inputs, with_gradients
from tests.warehouse.solve.edits import BAND, TIME, edited

pytestmark = pytest.mark.real_data
GRADIENT = pl.col("gradient_mm_km")


@cache
def hours(name, first, last):
    inputs = real_inputs(name, systems="G")
    rows = inputs.observations.filter(TIME.dt.hour().is_between(first, last, "left"))
    return replace(inputs, observations=rows)


def counted_and_note(inputs):
    solved = solve_station_day(inputs)
    note = solved["station_days"]["note"].item() or ""
    return with_gradients(solved["stec"]).filter("counted"), note


@settings(max_examples=6)
@example(0.3, 4, "2", 0)
@example(0.8, 4, "2", 0)
@example(2, 0, "2", 0)
@given(st.floats(0.02, 2), st.sampled_from([0, 1, 4]), st.sampled_from("12"), st.integers(0, 99))
def test_noise_on_a_quiet_day_is_never_counted_as_a_wall(noise_cycles, noise_m, band, seed):
    inputs = hours("CHPI", 4, 7)
    phase, code = np.random.default_rng(seed).normal(size=(2, inputs.observations.height))
    counted, note = counted_and_note(
        edited(
            inputs,
            phase_cycles=pl.col("phase_cycles") + pl.Series(phase) * noise_cycles * (band == BAND),
            code_m=pl.col("code_m") + pl.Series(code) * noise_m,
        )
    )
    assert (counted["gradient_mm_km"] < 100).all()
    assert ((counted["stec_tecu"] - counted["start_stec_tecu"]).abs() < 2).all()
    if not 0.04 < noise_cycles < 0.2:
        assert ("unfit" in note) == (noise_cycles >= 0.2)


def test_a_phone_counts_no_steep_step_and_is_called_unfit():
    names = "NMBUS_SAMSUNG_S20.20o.gz", "nav_12-14h.rnx.gz"
    paths = [outside(f"cases/real/phone-2020/{name}") for name in names]
    counted, note = counted_and_note(station_day_inputs(paths, date(2020, 10, 30)))
    assert counted["gradient_mm_km"].max() < 50
    assert "The day is unfit for gradients" in note


def test_bubbles_survive_under_clock_dither():
    inputs = hours("BELE 011", 0, 4)
    plain, _ = counted_and_note(inputs)
    dithered, note = counted_and_note(misfits.dithered(inputs, 0))
    assert dithered["gradient_mm_km"].max() == pytest.approx(333, abs=3)
    assert dithered.filter(GRADIENT > 100).height > 0.9 * plain.filter(GRADIENT > 100).height
    assert "unfit" not in note
