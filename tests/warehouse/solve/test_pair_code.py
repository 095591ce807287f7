"""Real pairs whose receivers' biases drift or differ by satellite, and walls added to them."""

import random
from collections import Counter
from datetime import date, datetime, timedelta
from functools import cache

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.outside import outside
from tests.support.station_days import station_day_inputs
from tests.warehouse.solve.edits import BAND, TIME, edited, with_breaks, with_delay
from tests.warehouse.solve.traces import pair_gradients, trace

pytestmark = pytest.mark.real_data
GRADIENT, HIGH = pl.col("gradient_mm_km"), pl.col("elevation_deg") > 20
# The day, the baseline in km, the two stations' files, and the orbits.
PAIRS = {
    "Hawaii": (
        date(2012, 10, 28),
        20.17,
        *(f"cases/real/hawaii-2012/{name}.gz" for name in ("ahup3020.12o", "ainp3020.12o")),
        "cases/real/hawaii-2012/ainp3020.12n.gz",
    ),
    "Cachoeira": (
        date(2020, 10, 29),
        1.848,
        *(f"data/brazil-2020/CHP{end}00BRA_R_20203030000_01D_30S_MO.crx.gz" for end in "GI"),
        "data/brazil-2020/COD21294.EPH.Z",
    ),
}


@cache
def station(pair, index):
    day, _, *files = PAIRS[pair]
    return station_day_inputs([outside(files[index]), outside(files[2])], day, systems="G")


@cache
def untouched(pair, index):
    return trace(station(pair, index))


def gradients(pair, first):
    return pair_gradients(trace(first), untouched(pair, 1), PAIRS[pair][0])


@cache
def clean(pair):
    return pair_gradients(untouched(pair, 0), untouched(pair, 1), PAIRS[pair][0])


def with_code_bias(inputs, bias_tecu):
    return edited(inputs, code_m=pl.col("code_m") + bias_tecu / 9.5173 * (BAND == "2"))


def test_a_receiver_bias_that_drifts_by_8_tecu_is_no_gradient():
    high = clean("Hawaii").filter(HIGH)
    print(high.select(p99=GRADIENT.abs().quantile(0.99), largest=GRADIENT.abs().max()))
    assert high["gradient_mm_km"].abs().quantile(0.99) < 15
    assert high["gradient_mm_km"].is_null().mean() < 0.01
    passes = high.filter(pl.col("satellite").is_in(["G21", "G25", "G31"]))
    assert passes["gradient_mm_km"].abs().max() < 20


@given(
    pair=st.sampled_from(list(PAIRS)),
    who=st.sampled_from(["G07", "G13", "G22", "G31", 1, 6, 15]),
    bias_tecu=st.floats(-40, 40),
)
@settings(max_examples=16)
def test_a_bias_on_one_satellite_or_from_some_hour_on_is_no_gradient(pair, who, bias_tecu):
    inputs = station(pair, 0)
    where = pl.col("satellite") == who if isinstance(who, str) else TIME.dt.hour() >= who
    if not isinstance(who, str):  # another receiver
        inputs = edited(inputs, setup=where.cast(pl.Int32))
    both = gradients(pair, with_code_bias(inputs, bias_tecu * where)).join(
        clean(pair), on=["satellite", "gps_time"]
    )
    moved = (GRADIENT - pl.col("gradient_mm_km_right")).abs()
    assert both.filter(moved > 25).height <= 20  # ten minutes
    if not isinstance(who, str):
        assert both["suspect"].mean() < 0.01
    assert both.select(moved.count()).item() > 0.8 * both["gradient_mm_km_right"].count()


def added_wall(pair, place, height_mm_km, ramp_min, plateau_min, breaks):
    """The samples on the wall's plateau, and whether the wall is `listed` for review.

    `place` picks a time at which a satellite is high.
    """
    baseline_km = PAIRS[pair][1]
    high = clean(pair).filter(pl.col("elevation_deg") > 35, TIME.dt.hour().is_between(2, 21))
    satellite, middle = high.select("satellite", "gps_time").row(int(place * (high.height - 1)))
    top = [middle + timedelta(minutes=side * plateau_min / 2) for side in (-1, 1)]
    ramp, step = timedelta(minutes=ramp_min), timedelta(seconds=30)
    delays_m = height_mm_km * baseline_km / 1000 * np.array([0, 1, 1, 0])
    inputs = with_delay(station(pair, 0), satellite, [top[0] - ramp, *top, top[1] + ramp], delays_m)
    times = {
        "none": [],
        "one edge": [top[0]],
        "tops": top,
        "feet": [top[0] - ramp + step, top[1] + ramp - step],
    }[breaks]
    rows = gradients(pair, with_breaks(inputs, satellite, times) if times else inputs)
    wall = rows.filter(TIME.is_between(top[0] - ramp, top[1] + ramp), satellite=satellite)
    return wall.with_columns(listed=pl.col("suspect").sum() >= 3).filter(
        TIME.is_between(top[0] + 2 * step, top[1] - 2 * step)
    )


def outcome(plateau, height_mm_km):
    gradient = plateau["gradient_mm_km"]
    if ((gradient - height_mm_km).abs() > 60).any():
        return "wrong"
    if gradient.is_not_null().mean() > 0.5:
        return "found"
    return "listed" if plateau["listed"].all() else "unlisted"


@pytest.mark.slow
@pytest.mark.parametrize("pair", PAIRS)
@pytest.mark.lengthy
def test_an_added_wall_is_found_or_listed(pair):
    chance, counts = random.Random(0), Counter()
    for _ in range(50):
        height_mm_km, ramp_min, plateau_min, breaks = map(
            chance.choice,
            (
                [-500, -300, 300, 400, 800],
                [0.5, 2, 10],
                [4, 12, 30, 70, 120],
                ["none", "one edge", "tops", "feet"],
            ),
        )
        plateau = added_wall(pair, chance.random(), height_mm_km, ramp_min, plateau_min, breaks)
        # Only the code sees such an edge, and over 2 km the wall is about the size of its errors.
        hidden = pair == "Cachoeira" and ramp_min == 0.5 and breaks != "none"
        counts["edge inside a gap" if hidden else "", outcome(plateau, height_mm_km)] += 1
    print(pair, sorted(counts.items()))
    assert {result for hidden, result in counts if not hidden} == {"found", "listed"}
    assert "wrong" not in {result for _, result in counts}


@pytest.mark.parametrize(
    ("place", "height_mm_km", "plateau_min", "breaks"),
    [(0.42, -500, 120, "feet"), (0.807, 300, 70, "one edge"), (0.861, -500, 30, "tops")],
)
def test_the_code_shows_an_edge_that_lies_inside_a_gap(place, height_mm_km, plateau_min, breaks):
    plateau = added_wall("Cachoeira", place, height_mm_km, 0.5, plateau_min, breaks)
    assert outcome(plateau, height_mm_km) == "listed"


def test_a_level_from_the_fitted_sky_gives_no_offset():
    """TEC is restless at both stations, so that only the code can serve."""
    wave_tecu, own = 20 * (TIME.dt.epoch("s") / 180).sin(), pl.col("satellite") == "G13"
    a, b = (
        untouched("Hawaii", index).with_columns(
            pl.col("stec_tecu") + wave_tecu * own,
            pl.col("start_stec_tecu") + wave_tecu.shift() * own,
        )
        for index in (0, 1)
    )
    from_sky = a.with_columns(
        level_source=pl.when(own).then(pl.lit("sky")).otherwise("level_source")
    )
    measured, assumed = (
        set(pair_gradients(each, b, PAIRS["Hawaii"][0]).filter(own, HIGH)["offset_source"])
        for each in (a, from_sky)
    )
    assert (measured, assumed) == ({"code"}, {"unresolved"})


def test_tiny_arcs_of_a_noisy_receiver_give_no_false_gradient():
    day, folder = date(2026, 5, 21), "cases/real/indonesia-2026"
    bako, cang = (
        trace(station_day_inputs([outside(f"{folder}/BIG_CORS_RINEX_20260522_{n}.zip")], day))
        for n in (491, 492)
    )
    rows = pair_gradients(bako, cang, day)
    minutes = TIME.is_between(datetime(2026, 5, 21, 3), datetime(2026, 5, 21, 3, 3))
    tiny = rows.filter(minutes, satellite="G17")
    assert tiny.height >= 3
    assert "code" not in tiny["offset_source"]
    assert rows["gradient_mm_km"].abs().max() < 30
    assert rows.filter(HIGH)["gradient_mm_km"].is_null().mean() < 0.05
