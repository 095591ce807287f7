"""Bias files and headers are claims: real days with true ones, and with false ones."""

from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import cache

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ionograd.kernels.constants import LIGHT_SPEED_M_S
from ionograd.warehouse.solve.station.day import solve_station_day
from ionograd.warehouse.solve.station.inputs import Receiver
from tests.support.figures import HIGH, KEY, VTEC, rms
from tests.support.misfits import hours, only
from tests.support.outside import outside
from tests.support.real_days import DAYS, bias_files, real_day, real_inputs
from tests.support.station_days import station_day_inputs

pytestmark = pytest.mark.real_data
SATELLITE = pl.col("satellite").cast(pl.String)
BIAS_NS, IS_RECEIVER = pl.col("bias_ns"), pl.col("station").is_not_null()


@cache
def published(name="BRAZ 001", systems="G"):
    return real_inputs(name, *bias_files(name), systems=systems)


@cache
def reference():
    return solve_station_day(published())


def with_case_file(name, case, **chosen):
    day, *files = DAYS[name]
    paths = [*(outside(f"data/{file}") for file in files), outside(f"cases/made/biases/{case}")]
    return solve_station_day(station_day_inputs(paths, day, **chosen))


def with_biases(inputs, bias_ns):
    return replace(inputs, code_biases=inputs.code_biases.with_columns(bias_ns=bias_ns))


def with_delays(inputs, delay_ns):
    """Delays the codes, and leaves the phases."""
    code_m = pl.col("code_m") + delay_ns * 1e-9 * LIGHT_SPEED_M_S
    return replace(inputs, observations=inputs.observations.with_columns(code_m=code_m))


def satellite_dcb_ns(inputs, first, second):
    rows = inputs.code_biases.filter(~IS_RECEIVER, first_signal=first, second_signal=second)
    return SATELLITE.replace_strict(dict(rows.select("satellite", "bias_ns").rows()), default=0.0)


def vtec_error_tecu(solved, truth):
    ours, true = (each["stec"].filter(HIGH).select(*KEY, VTEC) for each in (solved, truth))
    both = ours.join(true, on=KEY)
    assert both.height > 0.9 * ours.height
    return both.select(SATELLITE, error=pl.col("vtec_tecu") - pl.col("vtec_tecu_right"))


def vtec_tecu(solved):
    return solved["stec"].filter(HIGH).select(VTEC).to_series()


def day_note(solved):
    return solved["station_days"]["note"].item() or ""


def sources(solved):
    return set(solved["biases"]["source"])


def rejected(solved):
    return solved["biases"].filter(pl.col("note").str.contains("rejected"))["satellite"].to_list()


@pytest.mark.parametrize(
    ("name", "files"),
    [
        *((name, bias_files(name)) for name in ("BELE 011 30 s", "BRAZ 303", "CHPG")),
        ("BELE 010 30 s", ["biases-2024/GFZ0OPSRAP_20240100000_01D_01D_DCB.BIA.gz"]),
        *((name, []) for name in ("AMC2", "GARL 303", "KMS3")),
    ],
)
def test_true_claims_stand_also_in_bubbles_and_storms(name, files):
    solved = real_day(name, *files)
    assert any(source != "estimated" for source in sources(solved))
    assert not rejected(solved)
    assert "bias" not in day_note(solved)


@given(hour=st.integers(0, 22), minutes=st.sampled_from([3, 15, 60]))
@settings(max_examples=12)
def test_true_claims_stand_on_short_files(hour, minutes):
    start, inputs = datetime(2020, 10, 29, hour), published("BRAZ 303")
    short = pl.col("gps_time").is_between(start, start + timedelta(minutes=minutes))
    solved = solve_station_day(replace(inputs, observations=inputs.observations.filter(short)))
    assert "published" in sources(solved)
    assert not rejected(solved)


@pytest.mark.parametrize(
    ("case", "gps_source"), [("COD0OPSRAP", "published_satellite"), ("COD0MGXFIN", "estimated")]
)
def test_the_zeros_of_a_clock_analysis_are_no_biases(case, gps_source):
    solved = with_case_file("BRAZ 303", f"{case}-redated-2020303.BIA.gz")
    gps = solved["biases"].filter(SATELLITE.str.starts_with("G"))
    assert vtec_tecu(solved).max() == pytest.approx(43, abs=3)
    assert set(gps["source"]) == {gps_source}
    assert "published" not in sources(solved)
    assert gps["note"].str.contains("zero by convention").all()
    assert "clock analysis" in day_note(solved)


def test_a_receiver_value_that_is_20_ns_off_is_fitted_and_the_other_systems_keep_theirs():
    solved = with_case_file("BELE 010 30 s", "CAS-2024010-wrong-receiver.BIA.gz", systems="GE")
    by_system = solved["biases"].group_by(SATELLITE.str.head(1)).agg(pl.col("source").unique())
    assert dict(by_system.rows()) == {"G": ["published_satellite"], "E": ["published"]}
    assert vtec_tecu(solved).max() == pytest.approx(67, abs=4)
    assert vtec_tecu(solved).min() > -1
    assert {name[0] for name in rejected(solved)} == {"G"}
    assert float(day_note(solved).split(" by ")[1].split()[0]) == pytest.approx(-20, abs=2)


@given(
    error_ns=st.floats(0, 4).map(lambda power: 10**power),
    sign=st.sampled_from([-1, 1]),
    satellite=st.sampled_from([None, None, "G05", "G13", "G27"]),
)
@settings(max_examples=20)
def test_a_wrong_value_of_any_size_is_harmless_or_rejected(error_ns, sign, satellite):
    wrong = (satellite == SATELLITE).fill_null(False) if satellite else IS_RECEIVER
    wrong &= pl.col("second_signal") == "2W"
    solved = solve_station_day(with_biases(published(), BIAS_NS + sign * error_ns * wrong))
    if error_ns > 4 or rejected(solved):
        everyone = solved["biases"]["satellite"].to_list()
        assert rejected(solved) == ([satellite] if satellite else everyone)
        assert (satellite or "receiver") in day_note(solved)
        assert vtec_error_tecu(solved, reference())["error"].abs().max() < 3
    assert vtec_tecu(solved).min() > -4


def test_receiver_values_that_are_all_wrong_alike_do_not_vouch_for_each_other():
    inputs = published("BELE 010 30 s", "GEC")
    across_bands = pl.col("first_signal").str.head(1) != pl.col("second_signal").str.head(1)
    solved = solve_station_day(with_biases(inputs, BIAS_NS + 15 * (IS_RECEIVER & across_bands)))
    assert "published" not in sources(solved)
    without = replace(inputs, code_biases=inputs.code_biases.filter(~IS_RECEIVER))
    assert rms(vtec_error_tecu(solved, solve_station_day(without))["error"]) < 0.1


def test_a_file_with_every_sign_reversed_is_set_aside():
    solved = solve_station_day(with_biases(published(), -BIAS_NS))
    assert sources(solved) == {"estimated"}
    assert "satellites of GPS" in day_note(solved)
    assert rms(vtec_error_tecu(solved, reference())["error"]) < 2


def test_a_wrong_group_delay_is_rejected():
    inputs = real_inputs("GARL 304")
    delay_s = pl.col("group_delay_1_s") + 30e-9 * (pl.col("satellite") == "G05")
    solved = solve_station_day(replace(inputs, kepler=inputs.kepler.with_columns(delay_s)))
    assert rejected(solved) == ["G05"]
    assert vtec_error_tecu(solved, real_day("GARL 304"))["error"].abs().max() < 2


def test_a_real_cross_correlating_receiver_follows_the_group_delays_without_p1_c1():
    named = real_day("GARL 304")
    unnamed = solve_station_day(replace(real_inputs("GARL 304"), receivers=()))
    assert named["biases"]["note"].str.contains("cross-correlating").all()
    assert not day_note(named)
    assert named["biases"]["sigma_tecu"].mean() < unnamed["biases"]["sigma_tecu"].mean()
    assert rms(vtec_error_tecu(named, unnamed)["error"]) < 1


@pytest.mark.parametrize("model", ["TRIMBLE 4000SSE", "Rogue SNR-8000", "TRIMBLE NETR9"])
@pytest.mark.parametrize("cross_correlates", [True, False])
def test_the_data_tell_cross_correlation_whatever_the_header_names(model, cross_correlates):
    inputs = replace(published(), receivers=(Receiver(model, "", ""),))
    # P2 = C1 + (P2 − P1)
    on_p2 = (pl.col("signal") == "2W") & cross_correlates
    solved = solve_station_day(with_delays(inputs, -satellite_dcb_ns(inputs, "1W", "1C") * on_p2))
    assert vtec_error_tecu(solved, reference())["error"].abs().max() < 0.1
    assert bool(day_note(solved)) == (cross_correlates == (model == "TRIMBLE NETR9"))


@pytest.mark.parametrize(
    ("p1_c1", "p1_p2", "declared", "remark"),
    [
        (1, 0, "G", "only P1-C1"),
        (1, 1, "G", "the data agree"),
        (0, 0, "G", "still show"),
        (1, 0.5, "G", "all their biases are fitted"),
        (1, 1, "", "codes are uncorrected"),
    ],
)
def test_corrected_codes_are_not_corrected_twice(p1_c1, p1_p2, declared, remark):
    inputs = replace(published(), receivers=(Receiver("", "", declared),))
    delay_ns = p1_c1 * satellite_dcb_ns(inputs, "1W", "1C") * (pl.col("signal") == "1C")
    delay_ns += p1_p2 * satellite_dcb_ns(inputs, "1W", "2W") * (pl.col("signal") == "2W")
    solved = solve_station_day(with_delays(inputs, delay_ns))
    assert rms(vtec_error_tecu(solved, reference())["error"]) < 2
    assert remark in day_note(solved)


def test_a_receiver_swapped_for_one_of_the_same_model_gets_its_own_bias():
    folder = outside("cases/made/swapped-receiver")
    swapped, steady = (
        solve_station_day(station_day_inputs(sorted(folder.iterdir()), date(2013, 3, 15), code))
        for code in ("RSER", "REF0")
    )
    assert vtec_error_tecu(swapped, steady)["error"].abs().max() < 2


def test_a_published_receiver_bias_holds_only_until_the_swap():
    later = pl.col("gps_time").dt.hour() >= 14
    inputs = with_delays(published(), 12 * (later & (pl.col("signal") == "2W")))
    inputs = replace(
        inputs,
        observations=inputs.observations.with_columns(setup=later.cast(pl.Int32)),
        receivers=(Receiver("TRIMBLE NETR9", "1", ""), Receiver("TRIMBLE NETR9", "2", "")),
    )
    solved = solve_station_day(inputs)
    assert rms(vtec_error_tecu(solved, reference())["error"]) < 2
    assert "receiver's bias" in day_note(solved)


def test_beidou_3_under_a_low_number_shares_the_receiver_bias_of_its_generation():
    """Belém's C21 and C22 become C15 and C17, and BeiDou-3 is delayed by 30 ns more."""
    inputs = real_inputs("BELE 010 30 s", systems="GC")
    third = (SATELLITE > "C18") & SATELLITE.str.starts_with("C")
    inputs = with_delays(inputs, 30 * (third & (pl.col("signal") == "6I")))
    b1c = inputs.observations.filter(third, signal="2I").with_columns(
        signal=pl.lit("1P", inputs.observations.schema["signal"]), phase_cycles=None
    )
    rows = pl.concat([inputs.observations, b1c], how="vertical_relaxed")
    inputs = replace(inputs, observations=rows.sort("satellite", "signal", "gps_time"))
    renamed = SATELLITE.replace({"C21": "C15", "C22": "C17"})
    rows = rows.with_columns(renamed.cast(rows.schema["satellite"]))
    renumbered = replace(
        inputs,
        observations=rows.sort("satellite", "signal", "gps_time"),
        kepler=inputs.kepler.with_columns(renamed),
    )
    before = solve_station_day(inputs)["biases"].with_columns(renamed).sort("satellite")
    after = solve_station_day(renumbered)["biases"].sort(SATELLITE)
    assert {"C15", "C17"} <= set(after["satellite"])
    assert after["source"].equals(before["source"])
    np.testing.assert_allclose(after["bias_tecu"], before["bias_tecu"], atol=0.2)


def half_hour_scores(name):
    """The errors over their sigmas of the biases of every fourth half hour, against the day's."""
    inputs, whole = real_inputs(name, systems="G"), real_day(name, systems="G")["biases"]
    parts = pl.concat(
        solve_station_day(only(inputs, hours(inputs, first_h, first_h + 0.5)))["biases"]
        for first_h in range(0, 24, 2)
    ).join(whole, on=["satellite", "signals"])
    return (parts["bias_tecu"] - parts["bias_tecu_right"]) / parts["sigma_tecu"]


def test_the_sigmas_of_a_short_file_allow_for_the_equatorial_crest():
    scores = {name: half_hour_scores(name) for name in ("AINP", "CANG", "KOUR")}
    print({name: round((own**2).mean() ** 0.5, 1) for name, own in scores.items()})
    assert 0.5 < (pl.concat(scores.values()) ** 2).mean() ** 0.5 < 2
