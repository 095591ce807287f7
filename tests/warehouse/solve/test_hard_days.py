"""Real days on which the code lies, the receiver struggles, or the ionosphere is extreme."""

from dataclasses import replace
from datetime import datetime

import polars as pl
import pytest

from ionograd.warehouse.solve.biases.one_day import station_biases
from ionograd.warehouse.solve.station import day as station_day
from tests.support import figures
from tests.support.figures import HIGH, VTEC
from tests.support.real_days import HARD_DAYS, real_day, real_inputs


def gps_day(name):
    return real_day(name, systems="G")


def vtec_tecu(name):
    return gps_day(name)["stec"].select(VTEC).to_series()


def test_kourous_runaway_code_makes_no_gradient():
    counted = figures.gps_steps("KOUR").filter("counted")
    g28 = counted.filter(satellite="G28", gps_time=datetime(2003, 10, 28, 3, 10))
    # The rest is the change of the slant factor, which any true level gives too.
    level_mm_km = figures.over_phases_mm_km(g28).item()
    assert g28["gradient_mm_km"].item() - level_mm_km == pytest.approx(63, abs=1)
    assert abs(level_mm_km) < 15
    assert figures.over_phases_mm_km(counted).max() < 40


def test_kourou_keeps_the_steps_that_its_phases_vouch_for():
    sound = figures.gps_steps("KOUR").filter(pl.col("iono_free_residual_m").abs() < 0.04)
    assert sound.height > 20_000
    assert sound["counted"].mean() > 0.99


def test_kourous_arcs_say_that_their_level_is_not_their_codes():
    solved = gps_day("KOUR")
    runaway = pl.col("start_time").is_between(
        datetime(2003, 10, 28, 2), datetime(2003, 10, 28, 3, 10)
    )
    arcs = solved["arcs"].filter(runaway, satellite="G28")
    assert arcs["samples"].sum() > 100
    assert "code" not in arcs["level_source"]
    assert solved["arcs"].filter(level_source="code")["samples"].sum() > 0.9 * solved["stec"].height
    assert solved["biases"]["bias_tecu"].std() < 10
    assert set(solved["biases"]["source"]) == {"broadcast"}
    assert "G28" in solved["station_days"]["note"].item()


@pytest.mark.parametrize("name", [*HARD_DAYS, "ASC1", "GARL 302", "ARUA"])
def test_vtec_is_neither_negative_nor_absurd(name):
    assert -3.5 < vtec_tecu(name).min() < vtec_tecu(name).max() < (200 if "GARL" in name else 170)


@pytest.mark.parametrize("name", ["CANG", "BAKO"])
def test_the_sigmas_of_tiny_arcs_cover_the_jumps_between_them(name):
    scores = figures.short_arc_scores(name)
    assert len(scores) > 100
    assert scores.max() < 4


def test_the_tiny_arcs_of_cang_g17_agree_with_the_next_station_within_their_sigmas():
    cang, bako = (gps_day(name)["stec"].filter(satellite="G17") for name in ("CANG", "BAKO"))
    tiny = cang.filter(pl.len().over("arc") <= 3, HIGH).join(bako, on="gps_time")
    assert tiny.height > 5
    # 95 km apart and with biases of their own, the long arcs differ by some TECU too.
    apart_tecu = (tiny["stec_tecu"] - tiny["stec_tecu_right"]).abs() - 5
    assert (apart_tecu < 3 * tiny["level_sigma_tecu"]).all()


def test_a_bias_that_leaves_sound_tec_negative_is_lowered_with_a_note(monkeypatch):
    def too_high(*arguments):
        biases = station_biases(*arguments)
        return replace(biases, bias_tecu=biases.bias_tecu + 20)

    fair = gps_day("BRAZ 303")
    monkeypatch.setattr(station_day, "station_biases", too_high)
    solved = station_day.solve_station_day(real_inputs("BRAZ 303", systems="G"))
    assert solved["stec"].select(VTEC.min()).item() >= -3
    both = solved["biases"].join(fair["biases"], on="satellite")
    lowered = both.filter(pl.col("note").str.contains("lowered by"))
    assert lowered.height > 5
    assert (lowered["bias_tecu"] < lowered["bias_tecu_right"] + 17).all()
    assert (lowered["sigma_tecu"] > lowered["sigma_tecu_right"]).all()


def test_polar_irregularities_survive():
    counted = figures.with_gradients(real_day("NYA1")["stec"]).filter("counted", HIGH)
    assert counted["gradient_mm_km"].max() == pytest.approx(555, abs=3)
    assert (counted["gradient_mm_km"] > 100).sum() >= 118
    assert not counted["solar_flare"].any()


@pytest.mark.parametrize("hour", [19, 20])
def test_tiny_arcs_in_a_storms_trough_are_not_filled_in_from_the_plume(hour):
    inputs = real_inputs("GARL 303", systems="G")
    evening = inputs.observations.filter(pl.col("gps_time").dt.hour().is_between(hour, hour + 3))
    stec = station_day.solve_station_day(replace(inputs, observations=evening))["stec"]
    start, end = (datetime(2003, 10, 30, 21, minute) for minute in (30, 45))
    trough = stec.filter(pl.col("gps_time").is_between(start, end), satellite="G31")
    assert trough.height > 10
    assert trough["stec_tecu"].max() - trough["stec_tecu"].min() < 100


def test_a_storms_own_tec_keeps_its_codes_level():
    solved = gps_day("GARL 303")
    rows = solved["stec"].filter(HIGH).join(solved["arcs"], on=["satellite", "arc"])
    highest = rows.with_columns(VTEC).top_k(1, by="vtec_tecu").row(0, named=True)
    assert (highest["vtec_tecu"], highest["level_source"]) == (pytest.approx(220, abs=5), "code")


@pytest.mark.parametrize("name", ["BRAZ 303", "ASC1", "ANKR", "CANG"])
def test_random_lies_of_the_code_do_no_harm_that_the_sigmas_hide(name):
    harms = figures.lying_code(name, range(10), sizes_m=(10, 5000))
    assert harms["score"].max() < 4
    assert harms["gradient_mm_km"].max() < 10
    assert harms["others_tecu"].max() < 1
    assert harms["steps_lost"].max() <= 5
    assert harms["slips_counted"].max() == 0


@pytest.mark.parametrize("name", ["ASC1", "KOUR"])
def test_the_flare_of_28_october_2003_is_marked_with_its_decay(name):
    steps = figures.gps_steps(name)
    during = pl.col("gps_time").is_between(datetime(2003, 10, 28, 11), datetime(2003, 10, 28, 12))
    near = pl.col("gps_time").is_between(
        datetime(2003, 10, 28, 10, 55), datetime(2003, 10, 28, 12, 30)
    )
    assert steps.filter(during)["solar_flare"].all()
    assert not steps.filter(~near)["solar_flare"].any()


@pytest.mark.parametrize("name", ["BELE 010", "BRAZ 303", "AMC2", "GARL 303", "DGAR", "CANG"])
def test_sunrise_storms_and_bubbles_are_no_flares(name):
    assert not gps_day(name)["stec"]["solar_flare"].any()
