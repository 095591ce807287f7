"""What receivers and files do besides measuring, and what poor input yields."""

from dataclasses import replace
from datetime import date, datetime, timedelta

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

from ionograd.simulator.network import STUDY_SITES
from ionograd.warehouse import shapes
from ionograd.warehouse.solve.station.arrays import count_samples
from ionograd.warehouse.solve.station.day import solve_station_day
from tests.support.added_slips import choose_slips, outcomes, with_slips
from tests.support.figures import HIGH, KEY, simulated_day
from tests.support.real_days import DAYS, bias_files, real_day, real_inputs
from tests.support.station_days import with_gradients

DAY = date(2013, 6, 15)
NOON = datetime(2013, 6, 15, 12)
TIME, SIGNAL = pl.col("gps_time"), pl.col("signal").cast(pl.String)
CYCLES_PER_M = pl.when(SIGNAL.str.starts_with("1")).then(1575.42e6).otherwise(1227.6e6) / 299792458
SCHEMAS = {
    "stec": shapes.STEC,
    "arcs": shapes.ARCS,
    "biases": shapes.BIASES,
    "station_days": shapes.STATION_DAYS,
    "system_days": shapes.SYSTEM_DAYS,
}


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder, station = tmp_path_factory.mktemp("day"), replace(STUDY_SITES[0], tracks_l5=False)
    return simulated_day(folder, station, DAY, hours=(10, 14), interval_s=15, bubbles=[])[0]


@pytest.fixture(scope="module")
def plain(inputs):
    return solve_station_day(inputs)


@pytest.fixture(scope="module")
def fast(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fast")
    return simulated_day(folder, STUDY_SITES[0], DAY, hours=(11.5, 12.5), interval_s=1, bubbles=[])[
        0
    ]


def changed(inputs, *conditions, **columns):
    return replace(
        inputs, observations=inputs.observations.filter(True, *conditions).with_columns(**columns)
    )


def checked(inputs):
    """Solves the day, and checks all that holds for any input."""
    solved = solve_station_day(inputs)
    for name, frame in solved.items():
        assert frame.schema == SCHEMAS[name]
        assert all(c.is_finite().all() for c in frame.select(pl.col(pl.Float64)))
    stec, counts = solved["stec"], solved["system_days"]
    assert solved["station_days"].height == 1
    assert counts["observed"].sum() == count_samples(inputs.observations, inputs.day)
    assert counts["solved"].sum() == stec.height == solved["arcs"]["samples"].sum()
    assert stec.select(KEY).equals(stec.select(KEY).unique().sort(KEY))
    assert stec["stec_tecu"].null_count() == 0
    assert (stec["verdict"].is_null() == stec["start_stec_tecu"].is_null()).all()
    return solved


def assert_same_steps(solved, plain):
    both = with_gradients(solved["stec"]).join(with_gradients(plain["stec"]), on=KEY).filter(HIGH)
    assert both.height > 4000
    assert (both["counted"] != both["counted_right"]).sum() <= 2
    both = both.filter("counted", "counted_right")
    assert (both["gradient_mm_km"] - both["gradient_mm_km_right"]).abs().max() < 1


def test_the_order_of_rows_changes_nothing():
    inputs = real_inputs(
        "DGAR", *bias_files("DGAR"), "biases-2024/GFZ0OPSRAP_20240100000_01D_01D_DCB.BIA.gz"
    )
    frames = {
        name: getattr(inputs, name) for name in ("observations", "kepler", "glonass", "code_biases")
    }
    frames["kepler"] = pl.concat([inputs.kepler] * 2)
    frames["code_biases"] = inputs.code_biases.with_columns(-pl.col("product"))
    shuffled = {name: f.sample(fraction=1, shuffle=True, seed=1) for name, f in frames.items()}
    expected = solve_station_day(inputs)
    for name, frame in checked(replace(inputs, **shuffled)).items():
        assert_frame_equal(frame, expected[name], check_exact=True)


def test_arcs_and_steps_cross_midnight():
    solved = real_day("BRAZ 002", *DAYS["BRAZ 001"][1:], *DAYS["BRAZ 003"][1:], systems="G")
    assert set(solved["stec"]["gps_time"].dt.day()) == {2}
    steps = with_gradients(solved["stec"]).filter(HIGH)
    midnight = steps.filter(datetime(2020, 1, 2) == TIME)
    assert midnight.height >= 5
    assert midnight["counted"].all()
    after = steps.filter(datetime(2020, 1, 2, 0, 5) > TIME, datetime(2020, 1, 2) < TIME)
    assert midnight["gradient_mm_km"].max() <= after["gradient_mm_km"].max()
    assert solved["arcs"]["continued"].sum() >= midnight.height
    assert solved["arcs"]["continues"].sum() >= 5


def test_the_day_befores_navigation_solves_nothing():
    today, yesterday = real_inputs("BELE 011", systems="G"), real_inputs("BELE 010", systems="G")
    assert checked(replace(today, kepler=yesterday.kepler))["stec"].is_empty()


@pytest.mark.parametrize("columns", [("code_m",), ("phase_cycles",), ("code_m", "phase_cycles")])
def test_a_millisecond_jump_is_no_slip(inputs, plain, columns):
    jump_m = (TIME >= NOON) * 299_792.458
    jumps = {"code_m": jump_m, "phase_cycles": jump_m * CYCLES_PER_M}
    jumped = {name: pl.col(name) + jumps[name] for name in columns}
    # A clock that really jumps shows in the time tags too, when the samples stay where they were.
    if len(columns) == 2:
        jumped["gps_time"] = TIME + pl.duration(
            milliseconds=(TIME >= NOON).cast(int), time_unit="ns"
        )
    assert_same_steps(checked(changed(inputs, **jumped)), plain)


def test_a_flag_that_is_always_raised_costs_nothing(inputs, plain):
    assert_same_steps(checked(changed(inputs, lost_lock=pl.lit(True))), plain)


def test_a_wild_code_moves_no_level(inputs, plain):
    wild = (TIME == NOON) & (SIGNAL == "2W")
    solved = checked(changed(inputs, code_m=pl.col("code_m") + 5000 * wild))
    assert_same_steps(solved, plain)
    assert (solved["stec"]["stec_tecu"] - plain["stec"]["stec_tecu"]).abs().median() < 0.1


def test_dithered_satellite_clocks_leave_the_other_witnesses_in_charge(inputs):
    cell = inputs.observations.select(pl.struct(KEY).rank("dense")).to_series().to_numpy()
    dither_m = pl.Series(np.random.default_rng(0).normal(0, 0.5, cell.max() + 1)[cell])
    dithered = changed(
        inputs,
        phase_cycles=pl.col("phase_cycles") + dither_m * CYCLES_PER_M,
        code_m=pl.col("code_m") + dither_m,
    )
    stec = checked(dithered)["stec"]
    assert with_gradients(stec).filter(HIGH)["counted"].mean() > 0.99
    outcome = outcomes(dithered, choose_slips(stec, 0, 60, False))["outcome"]
    assert outcome.is_in(["repaired", "rejected"]).all()


@pytest.mark.parametrize("pair", [(1, 0), (1, 1), (4, 5)])
def test_the_same_slip_on_every_satellite_is_not_taken_for_the_clock(inputs, plain, pair):
    steps = plain["stec"].filter(TIME == NOON, HIGH)
    slips = plain["stec"].filter(TIME == NOON).select(*KEY, first=pair[0], second=pair[1])
    outcome = outcomes(inputs, slips).join(steps, on=KEY)["outcome"]
    assert len(outcome) >= 5
    assert outcome.is_in(["repaired", "rejected"]).all()


@pytest.mark.parametrize(("bands", "expected"), [("2", "repaired"), ("", "rejected")])
def test_half_a_cycle_is_repaired_only_where_the_header_allows_it(inputs, plain, bands, expected):
    slips = plain["stec"].filter(TIME == NOON).top_k(1, by="elevation_deg")
    slips = slips.select(*KEY, first=0.0, second=0.5)
    assert outcomes(replace(inputs, half_cycle_bands=bands), slips)["outcome"].item() == expected


def test_half_a_cycle_is_repaired_on_a_band_that_is_flagged_all_day(inputs, plain):
    slips = plain["stec"].filter(TIME == NOON).top_k(1, by="elevation_deg")
    flagged = changed(inputs, lost_lock=pl.when(SIGNAL != "2W").then("lost_lock"))
    outcome = outcomes(flagged, slips.select(*KEY, first=0.0, second=0.5))["outcome"]
    assert outcome.item() == "repaired"


def test_a_repair_restores_the_step_and_a_rejected_step_keeps_its_raw_size(inputs, plain):
    rows = plain["stec"].filter(TIME == NOON).top_k(2, by="elevation_deg")
    slips = rows.select(*KEY, first=pl.Series([5.0, 10.5]), second=0.0)
    both = rows.join(checked(with_slips(inputs, slips))["stec"], on=KEY, maintain_order="left")
    added = both.select(
        pl.col("stec_tecu_right")
        - pl.col("start_stec_tecu_right")
        - pl.col("stec_tecu")
        + pl.col("start_stec_tecu")
    )
    assert both["verdict_right"].to_list() == ["repaired", "slip"]
    assert added.to_series().to_list() == pytest.approx([0, 10.5 * 1.811], abs=0.01)


def test_a_fast_file_is_judged_at_its_own_rate_and_thinned(fast):
    before = checked(fast)
    assert set(before["stec"]["step_s"].drop_nulls()) == {15}
    assert before["system_days"]["between_steps"].item() > 13 * before["stec"].height
    top = before["stec"].filter(TIME == NOON).top_k(1, by="elevation_deg")
    slips = top.select("satellite", TIME - timedelta(seconds=7), first=1, second=1)
    gap = NOON + timedelta(seconds=3) != TIME
    after = checked(changed(with_slips(fast, slips), gap))
    step = after["stec"].join(top, on=KEY, how="semi")
    assert step.select("verdict", "first_slip_cycles").row(0) == ("repaired", 1)
    assert after["stec"]["verdict"].count() == before["stec"]["verdict"].count()


def test_a_file_faster_than_a_second_gives_what_its_whole_seconds_give(fast):
    between = fast.observations.with_columns(TIME + pl.duration(milliseconds=500, time_unit="ns"))
    rows = pl.concat([fast.observations, between.filter(TIME.max() > TIME)])
    doubled = checked(replace(fast, observations=rows.with_columns(interval_s=0.5)))
    assert_frame_equal(doubled["stec"], solve_station_day(fast)["stec"])


@pytest.mark.parametrize(
    ("interval_s", "offset_s", "step_s"), [(10, 0, 20), (5, 2, 15), (30, 13, 30)]
)
def test_a_step_is_the_next_multiple_of_the_interval(fast, interval_s, offset_s, step_s):
    kept = TIME.dt.second() % interval_s == offset_s
    stec = checked(changed(fast, kept, interval_s=float(interval_s)))["stec"]
    assert set(stec["step_s"].drop_nulls()) == {step_s}
    assert stec["verdict"].count() > 0.95 * stec.height


@pytest.mark.parametrize("declared", [True, False])
def test_an_arc_runs_on_where_the_interval_changes(inputs, plain, declared):
    interval_s = pl.when((TIME >= NOON) & declared).then(30.0).otherwise(15.0)
    solved = checked(
        changed(inputs, (TIME < NOON) | (TIME.dt.second() % 30 == 0), interval_s=interval_s)
    )
    assert set(solved["stec"]["step_s"].drop_nulls()) == {15, 30}
    assert solved["stec"]["verdict"].null_count() == plain["stec"]["verdict"].null_count()


def test_each_epoch_covers_its_own_interval(inputs):
    slow = (NOON + timedelta(hours=1) > TIME) & (TIME.dt.second() == 0)
    fast = NOON + timedelta(hours=1) <= TIME
    mixed = changed(inputs, slow | fast, interval_s=pl.when(fast).then(15.0).otherwise(60.0))
    row = checked(mixed)["station_days"].select("epochs_present", "observed_s", "interval_s")
    assert row.row(0) == (180 + 240, 4 * 3600, 60)


def test_a_new_receiver_breaks_arcs_and_gets_its_own_bias(inputs, plain):
    late = TIME >= NOON
    code_m = pl.col("code_m") + 5 * (late & (SIGNAL == "2W"))
    solved = checked(changed(inputs, setup=late.cast(pl.Int32), code_m=code_m))
    assert solved["stec"].filter(TIME == NOON)["verdict"].is_null().all()
    moved_tecu = solved["stec"]["stec_tecu"] - plain["stec"]["stec_tecu"]
    assert moved_tecu.abs().quantile(0.9) < 5  # of the 48 that five metres are


def test_other_signals_step_in_after_a_long_absence(inputs, plain):
    signal = pl.when((TIME >= NOON) & (SIGNAL == "2W")).then(pl.lit("2L")).otherwise(SIGNAL)
    solved = checked(changed(inputs, signal=signal.cast(inputs.observations.schema["signal"])))
    assert set(solved["arcs"]["signals"]) == {"C1C-C2W", "C1C-C2L"}
    assert solved["stec"].height > 0.85 * plain["stec"].height


@pytest.mark.parametrize("off_m", [None, 300, 2e5, 8e6])
def test_an_absent_or_wrong_position_is_solved_from_the_code(inputs, plain, off_m):
    position_m = off_m and tuple(np.add(inputs.position_m, (0, 0, off_m)))
    solved = checked(replace(inputs, position_m=position_m))
    row, true = (each["station_days"].row(0, named=True) for each in (solved, plain))
    assert row["position_source"] == "code"
    assert "code" in row["note"]
    assert row["latitude_deg"] == pytest.approx(true["latitude_deg"], abs=3e-5)
    assert row["height_m"] == pytest.approx(true["height_m"], abs=5)
    assert_same_steps(solved, plain)


def test_a_users_position_is_kept_and_its_distance_noted(inputs, plain):
    position_m = tuple(np.add(inputs.position_m, (0, 0, 2000)))
    solved = checked(replace(inputs, position_m=position_m, position_is_users=True))
    row = solved["station_days"].row(0, named=True)
    assert (row["position_source"], round(row["position_offset_m"], -1)) == ("user", 2000)
    assert "kept" in row["note"]
    assert_same_steps(solved, plain)


def test_corrupt_and_unhealthy_records_cost_nothing(inputs, plain):
    noon = pl.col("toe") == NOON
    odd = pl.col("satellite").str.slice(1).cast(int) % 2 == 1
    kepler = inputs.kepler.with_columns(
        pl.col("mean_anomaly_rad") + (noon & odd),
        pl.col("sqrt_semi_major_axis_sqrt_m") * ~(noon & ~odd),
        healthy=False,
    )
    assert kepler.select(noon.any()).item()
    assert_same_steps(checked(replace(inputs, kepler=kepler)), plain)


@pytest.mark.parametrize(
    ("spoil", "outcome"),
    [
        (lambda i: replace(i, kepler=i.kepler.clear()), "without_orbit"),
        (lambda i: replace(i, kepler=i.kepler.clear(), position_m=None), "without_orbit"),
        (lambda i: changed(i, SIGNAL == "1C"), "without_signals"),
        (lambda i: changed(i, code_m=pl.lit(None, pl.Float64)), "without_signals"),
        (lambda i: changed(i, phase_cycles=pl.lit(None, pl.Float64)), "without_signals"),
    ],
)
def test_what_cannot_be_solved_is_accounted_for(inputs, spoil, outcome):
    counts = checked(spoil(inputs))["system_days"]
    assert counts[outcome].item() == counts["observed"].item() > 0


@given(st.data())
def test_any_scrap_of_a_day_is_solved_without_an_error(inputs, data):
    epochs = data.draw(st.sampled_from([0, 1, 2, 3, 7, 40]))
    spacing_s = data.draw(st.sampled_from([15, 30, 300, 900]))
    rows = inputs.observations.filter(
        TIME.is_in([NOON + timedelta(seconds=spacing_s * k) for k in range(epochs)])
    )
    satellites = rows["satellite"].unique().sort().head(data.draw(st.sampled_from([1, 2, 5, 20])))
    rows = rows.filter(pl.col("satellite").is_in(satellites.to_list()))
    random = np.random.default_rng(data.draw(st.integers(0, 99)))
    share = data.draw(st.sampled_from([0, 0.1, 0.6]))
    for column in ("code_m", "phase_cycles"):
        wild = random.normal(0, 1e7, rows.height) * (random.random(rows.height) < share / 2)
        blank = np.flatnonzero(random.random(rows.height) < share)
        rows = rows.with_columns((rows[column] + wild).scatter(blank, None))
    scrap = replace(
        inputs,
        observations=rows.with_columns(interval_s=float(spacing_s)),
        position_m=data.draw(st.sampled_from([None, inputs.position_m])),
        settings=inputs.settings.changed(
            profile=data.draw(st.sampled_from(["default", "classic"]))
        ),
        day=DAY + timedelta(days=data.draw(st.sampled_from([0, 0, 0, 1]))),
    )
    checked(scrap)


def test_records_of_other_years_change_nothing(inputs, plain):
    moved = (
        inputs.kepler.with_columns(pl.col("toe", "toc").dt.offset_by(by), group_delay_1_s=5e-8)
        for by in ("-116d", "3y")
    )
    solved = checked(replace(inputs, kepler=pl.concat([inputs.kepler, *moved])))
    assert_frame_equal(solved["stec"], plain["stec"])


def test_the_data_outvote_a_wrong_group_delay(inputs, plain):
    satellite = plain["arcs"].top_k(1, by="samples")["satellite"].item()
    wrong = pl.col("group_delay_1_s") + 30e-9 * (pl.col("satellite") == satellite)
    solved = checked(replace(inputs, kepler=inputs.kepler.with_columns(wrong)))
    moved_tecu = solved["biases"]["bias_tecu"] - plain["biases"]["bias_tecu"]
    assert moved_tecu.abs().max() < 2  # of the 55 that 30 ns of group delay are


def test_qzss_is_solved_like_gps(inputs, plain):
    renamed = pl.col("satellite").cast(pl.String).str.replace("G", "J")
    qzss = changed(inputs, satellite=renamed.cast(inputs.observations.schema["satellite"]))
    solved = checked(replace(qzss, kepler=inputs.kepler.with_columns(renamed)))
    assert solved["stec"]["verdict"].equals(plain["stec"]["verdict"])
    assert (solved["stec"]["stec_tecu"] - plain["stec"]["stec_tecu"]).abs().median() < 1


@pytest.mark.parametrize("name", ["CHPG", "BELE 010", "AMC2"])
@pytest.mark.parametrize("lasts_s", [1, 120])
def test_a_wall_added_to_real_data_is_not_a_slip(name, lasts_s):
    inputs = real_inputs(name, systems="G")
    walls = choose_slips(real_day(name, systems="G")["stec"], 0, 100, False).select(KEY)
    walls = walls.with_columns(depth_m=np.random.default_rng(0).uniform(-3, 3, walls.height))
    delay_m = np.zeros(inputs.observations.height)
    time_s = inputs.observations["gps_time"].dt.epoch("ms").to_numpy() / 1000
    for satellite, start, depth_m in walls.with_columns(TIME.dt.epoch("s") - 2).iter_rows():
        own = (inputs.observations["satellite"] == satellite).to_numpy()
        delay_m[own] += depth_m * np.clip((time_s[own] - start) / lasts_s, 0, 1)
    hertz = SIGNAL.str.head(1).replace_strict({"1": 1575.42e6, "2": 1227.6e6, "5": 1176.45e6})
    delay_m = pl.lit(pl.Series(delay_m)) * (1575.42e6 / hertz) ** 2
    phase_cycles = pl.col("phase_cycles") - delay_m * hertz / 299792458
    solved = checked(changed(inputs, code_m=pl.col("code_m") + delay_m, phase_cycles=phase_cycles))
    verdict = walls.join(solved["stec"], on=KEY)["verdict"]
    assert (verdict == "clean").mean() > (0.9 if lasts_s == 1 else 0.99)
    assert not verdict.is_in(["repaired", "slip"]).any()
