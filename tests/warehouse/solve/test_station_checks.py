"""Days that don't fit are withheld with their cause, and days that do are left alone."""

import gzip
from dataclasses import replace
from datetime import date
from functools import cache

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

from ionograd.warehouse.solve.station.arrays import count_samples
from ionograd.warehouse.solve.station.day import solve_station_day, station_fix
from tests.support import misfits
from tests.support.figures import HIGH, KEY
from tests.support.misfits import SATELLITE, SIGNAL, SYSTEM, TIME, hours, only
from tests.support.outside import outside
from tests.support.real_days import DAYS, HARD_DAYS, real_inputs
from tests.support.station_days import station_day_inputs, with_gradients


@cache
def day(name, systems="G", first_h=-2, last_h=26):
    inputs = real_inputs(name, systems=systems)
    return only(inputs, hours(inputs, first_h, last_h))


def all_systems():
    return day("BELE 010 30 s", "GREC", 0, 2)


def converted(name):
    paths = f"cases/made/converters/{name}.rnx.gz", "data/brazil-2020/COD21294.EPH.Z"
    return station_day_inputs(list(map(outside, paths)), date(2020, 10, 29))


class Outcome:
    def __init__(self, inputs):
        self.frames = solve_station_day(inputs)
        self.stec, counts = self.frames["stec"], self.frames["system_days"]
        self.row = self.frames["station_days"].row(0, named=True)
        self.reason, self.note = self.row["withheld"], self.row["note"]
        self.withheld = dict(
            counts.filter(pl.col("withheld") > 0).select("system", "withheld").rows()
        )
        self.systems = set(self.stec.select(SYSTEM).to_series())
        assert counts["observed"].sum() == count_samples(inputs.observations, inputs.day)
        assert counts["solved"].sum() == self.stec.height
        assert bool(self.withheld) == bool(self.reason)

    @property
    def steps(self):
        return with_gradients(self.stec).filter("counted", HIGH)

    def assert_empty(self, *words):
        assert all(self.frames[name].is_empty() for name in ("stec", "arcs", "biases"))
        assert self.reason.startswith("The day is withheld: ")
        assert all(word in self.reason for word in words), self.reason

    def assert_like(self, other):
        assert self.reason is None
        assert_frame_equal(self.stec, other.stec)


@pytest.fixture(scope="module")
def clean():
    return Outcome(converted("clean"))


def test_the_clean_file_has_no_remark(clean):
    assert (clean.reason, clean.note) == (None, None)
    largest = clean.steps.group_by(SYSTEM).agg(pl.col("gradient_mm_km").max())
    assert dict(largest.rows()) == pytest.approx({"G": 202, "R": 117}, abs=2)


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("epochs-split-by-band", None),
        ("wrong-channels", "The GLONASS channel given for 9 satellites is wrong"),
        ("no-channels", "No file gives the GLONASS channel of 9 satellites"),
    ],
)
def test_a_converted_file_gives_what_the_clean_one_does(clean, name, note):
    outcome = Outcome(converted(name))
    outcome.assert_like(clean)
    assert outcome.note.startswith(note) if note else outcome.note is None
    assert_frame_equal(outcome.frames["system_days"], clean.frames["system_days"])


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("phase-sign-reversed", ["sign of the carrier phase is reversed"]),
        ("utc-called-gps", ["18 s early", "UTC is called GPS time", "TIME OF FIRST OBS"]),
        ("hour-late", ["time tags seem to be 1 h late"]),
    ],
)
def test_a_converted_file_is_withheld_with_its_cause(name, words):
    Outcome(converted(name)).assert_empty(*words)


def test_the_remedy_for_utc_works(clean, tmp_path):
    text = gzip.decompress(outside("cases/made/converters/utc-called-gps.rnx.gz").read_bytes())
    mended = text.replace(b"GPS         TIME OF FIRST", b"GLO         TIME OF FIRST")
    (tmp_path / "mended.rnx").write_bytes(mended)
    paths = [tmp_path / "mended.rnx", outside("data/brazil-2020/COD21294.EPH.Z")]
    outcome = Outcome(station_day_inputs(paths, date(2020, 10, 29)))
    assert outcome.reason is None
    assert outcome.steps.height == pytest.approx(clean.steps.height, rel=0.01)


def test_swapped_bands_cost_only_their_own_system():
    outcome = Outcome(converted("bands-swapped"))
    assert outcome.reason.startswith("GPS is withheld: bands seem to be swapped")
    assert "L2W has the frequency of band 5" in outcome.reason
    assert_frame_equal(outcome.stec, Outcome(only(converted("clean"), SYSTEM == "R")).stec)


def step_errors_tecu(outcome, clean):
    step = pl.col("stec_tecu") - pl.col("start_stec_tecu")
    ours, theirs = (each.steps.select(*KEY, step=step) for each in (outcome, clean))
    both = ours.join(theirs, on=KEY)
    return (both["step"] - both["step_right"]).abs()


def test_no_step_is_counted_over_a_change_of_the_half_cycle_flag(clean):
    inputs = converted("half-cycles-flagged")
    flagged = pl.col("lost_lock").is_null()
    changes = inputs.observations.filter(flagged != flagged.shift().over("satellite", "signal"))
    changes = changes.select("satellite", TIME.cast(pl.Datetime("us")))
    outcome = Outcome(inputs)
    assert changes.height > 100
    assert outcome.stec.join(changes, on=KEY)["verdict"].is_null().all()
    assert step_errors_tecu(outcome, clean).max() < 0.01
    lost = clean.steps.join(outcome.steps, on=KEY, how="anti").join(changes, on=KEY, how="anti")
    assert lost.height < 0.005 * clean.steps.height


def test_a_half_cycle_flag_that_never_changes_costs_nothing(clean):
    """So a squaring receiver writes RINEX 2."""
    inputs = converted("clean")
    lock = pl.col("lost_lock")
    rows = inputs.observations.with_columns(pl.when(lock | (SIGNAL != "2W")).then(lock))
    outcome = Outcome(replace(inputs, observations=rows))
    assert outcome.steps.height >= 0.998 * clean.steps.height


def test_signals_that_take_turns_lose_only_the_steps_at_a_change(clean):
    outcome = Outcome(converted("second-signal-takes-turns"))
    lost = clean.steps.join(outcome.steps, on=KEY, how="anti")
    # Without the other L2 signal as a third witness, a rough step or two are in doubt.
    assert lost.filter(TIME.dt.epoch("s") % 1200 != 0).height <= 4


@pytest.mark.parametrize("turn_s", [300, 2400])
def test_turns_of_any_length_are_followed(turn_s):
    inputs = only(day("CHPG", "G", 0, 4), SIGNAL.is_in(["1C", "2W"]))
    turns = misfits.relabelled(inputs, {"2W": "2L"}, TIME.dt.epoch("s") // turn_s % 2 == 1)
    plain, outcome = Outcome(inputs), Outcome(turns)
    lost = plain.steps.join(outcome.steps, on=KEY, how="anti")
    assert lost.filter(TIME.dt.epoch("s") % turn_s != 0).height < 0.005 * plain.steps.height
    assert step_errors_tecu(outcome, plain).max() < 0.01


def test_ankaras_glonass_is_solved_without_a_given_channel():
    outcome = Outcome(day("ANKR", "GR"))
    counts = outcome.frames["system_days"].filter(system="R").row(0, named=True)
    assert (outcome.reason, counts["without_orbit"]) == (None, 0)
    assert counts["solved"] > 0.9 * counts["observed"]
    assert outcome.steps["gradient_mm_km"].max() < 15


@pytest.mark.parametrize("name", ["KMS3", "BELE 010 30 s"])
def test_the_data_outvote_wrong_channels_in_navigation(name):
    inputs = day(name, "GREC", 0, 2) if name != "KMS3" else day(name, "GR")
    wrong = inputs.glonass.with_columns(pl.col("channel") + (SATELLITE < "R13").cast(pl.Int8))
    outcome = Outcome(replace(inputs, glonass=wrong))
    right = Outcome(inputs)
    assert outcome.steps.height == right.steps.height
    assert step_errors_tecu(outcome, right).max() < 0.001
    assert "is wrong" in outcome.note


def test_a_channel_that_nothing_gives_is_not_blamed_on_the_orbits():
    inputs = converted("no-channels")
    outcome = Outcome(only(inputs, hours(inputs, 0, 0.01)))
    counts = outcome.frames["system_days"].filter(system="R").row(0, named=True)
    assert counts["without_signals"] == counts["observed"] > 0
    assert "Load a GLONASS navigation file" in outcome.note


@pytest.mark.parametrize(
    ("late_s", "words"),
    [
        (1, "1.0 s late"),
        (-13, "13 s early, as when UTC is called GPS time"),
        (13, "as when GPS time is called UTC"),
        (100, "1 min 40 s late"),
        (-3 * 3600, "3 h early"),
        (12 * 3600, "12 h late"),
    ],
)
@pytest.mark.parametrize("has_position", [True, False])
def test_an_offset_of_any_size_is_measured(late_s, words, has_position):
    inputs = misfits.tagged_late(day("AMC2"), late_s)
    outcome = Outcome(inputs if has_position else replace(inputs, position_m=None))
    outcome.assert_empty(words)
    assert outcome.note is None
    assert outcome.row["position_source"] == ("header" if has_position else None)


def test_a_system_with_too_few_satellites_to_tell_shares_the_others_fault():
    galileo = Outcome(all_systems()).steps.filter(SYSTEM == "E")["satellite"][0]
    inputs = only(all_systems(), (SYSTEM == "G") | (galileo == SATELLITE))
    assert "E" in Outcome(inputs).systems
    Outcome(misfits.tagged_late(inputs, -18)).assert_empty("UTC")


def test_a_wrong_date_is_withheld_though_unexplained():
    late = misfits.tagged_late(day("GARL 302"), 86_400)
    inputs = replace(day("GARL 303"), observations=late.observations)
    Outcome(inputs).assert_empty("no one cause", "date", "week rollover")


@pytest.mark.parametrize(
    ("system", "spoil", "words"),
    [
        ("G", lambda i, w: misfits.tagged_late(i, -18, w), "while other systems fit"),
        ("C", lambda i, w: misfits.tagged_late(i, -14, w), "14 s early"),
        ("R", misfits.sign_reversed, "sign"),
        ("R", lambda i, w: misfits.relabelled(i, {"2P": "3X", "2C": "3Q"}, w), "of band 2"),
        ("E", lambda i, w: misfits.relabelled(i, {"5X": "7X", "7X": "5X"}, w), "of band 7"),
        ("C", lambda i, w: misfits.relabelled(i, {"2I": "1P"}, w), "L1P has the frequency"),
        ("G", lambda i, w: misfits.relabelled(i, {"1C": "2W", "2W": "1C"}, w), "L1C has the"),
    ],
)
def test_a_withheld_system_leaves_the_others_as_if_it_were_absent(system, spoil, words):
    inputs = all_systems()
    outcome = Outcome(spoil(inputs, system == SYSTEM))
    assert set(outcome.withheld) == {system}
    assert words in outcome.reason
    assert_frame_equal(outcome.stec, Outcome(only(inputs, system != SYSTEM)).stec)


FAULTS = {
    "time tags": lambda i, first, last: misfits.tagged_late(i, -3, hours(i, first, last)),
    "sign": lambda i, first, last: misfits.sign_reversed(i, hours(i, first, last)),
    "bands": lambda i, first, last: misfits.relabelled(i, {"2W": "5X"}, hours(i, first, last)),
    "moving": lambda i, first, last: misfits.circling(i, 1.5, first, last),
}


@pytest.mark.parametrize("cause", FAULTS)
@pytest.mark.parametrize(("first_h", "last_h"), [(5, 6), (2, 20)])
def test_a_fault_in_part_of_a_day_costs_that_part(cause, first_h, last_h):
    inputs = day("ASC1")
    outcome = Outcome(FAULTS[cause](inputs, first_h, last_h))
    assert outcome.reason.startswith("GPS is withheld from ")
    assert cause in outcome.reason
    assert outcome.row["position_offset_m"] < 10
    assert outcome.stec.filter(hours(inputs, first_h + 0.01, last_h)).is_empty()
    rest = Outcome(only(inputs, ~hours(inputs, first_h, last_h)))
    assert outcome.stec.height == pytest.approx(rest.stec.height, abs=30)
    assert step_errors_tecu(outcome, rest).max() < 0.01


@pytest.mark.parametrize("cause", ["time tags", "sign", "bands"])
@pytest.mark.parametrize("margin_h", [(-2, 0), (24, 26)])
def test_a_fault_in_a_neighbouring_day_withholds_nothing(cause, margin_h):
    inputs = real_inputs("BRAZ 002", *DAYS["BRAZ 001"][1:], *DAYS["BRAZ 003"][1:], systems="G")
    inputs = only(inputs, ~hours(inputs, 1, 23), SIGNAL.is_in(["1C", "2W"]))
    outcome = Outcome(FAULTS[cause](inputs, *margin_h))
    outcome.assert_like(Outcome(only(inputs, ~hours(inputs, *margin_h))))
    assert "neighbouring day" in outcome.note


@pytest.mark.parametrize("speed_m_s", [0.015, 0.05, 30])
def test_a_moving_antenna_is_withheld(speed_m_s):
    outcome = Outcome(misfits.circling(all_systems(), speed_m_s))
    outcome.assert_empty(f"moving, at about {speed_m_s} m/s")


def test_an_antenna_that_was_carried_elsewhere_keeps_its_main_site():
    inputs = day("AMC2")
    outcome = Outcome(misfits.moved(inputs, lambda time_s: (time_s[:, None] < 7200) * [0, 0, 2e3]))
    assert outcome.reason.startswith("GPS is withheld from 00:00:00 to 01:59:30")
    assert "2,000 m" in outcome.reason
    assert outcome.row["position_source"] == "header"


def test_an_antenna_that_was_carried_across_an_airport_keeps_its_main_site():
    inputs = day("AMC2", "G", 0, 6)
    outcome = Outcome(misfits.moved(inputs, lambda time_s: (time_s[:, None] < 9000) * [200, 0, 0]))
    assert outcome.reason.startswith("GPS is withheld from 00:00:00 to 02:29:30")
    assert "200 m" in outcome.reason
    assert outcome.note is None


@pytest.mark.parametrize("names", [{"2W": "5X", "5X": "2W"}, {"2W": "1C", "1C": "2W"}])
def test_bands_that_are_swapped_for_two_epochs_between_the_screened_steps_are_withheld(names):
    inputs = only(day("BELE 010 30 s", "G", 14, 16), SIGNAL.is_in(["1C", "2W", "5X"]))
    brief = hours(inputs, 15 + 80 / 3600, 15 + 130 / 3600)
    outcome = Outcome(misfits.relabelled(inputs, names, brief))
    assert outcome.reason.startswith("GPS is withheld from 15:01:30 to 15:02:00: bands")
    assert outcome.stec.filter(brief).is_empty()


def test_swapped_codes_are_withheld():
    Outcome(misfits.codes_swapped(day("ANKR"), "1W", "2W")).assert_empty("codes of the two bands")


def test_phases_in_metres_are_withheld():
    inputs = day("ASC1")
    wavelength_m = pl.when(SIGNAL == "2W").then(0.2442).otherwise(0.1903)
    rows = inputs.observations.with_columns(pl.col("phase_cycles") * wavelength_m)
    Outcome(replace(inputs, observations=rows)).assert_empty("Check the header", "cycles")


def test_a_phase_that_drifts_from_the_other_on_all_satellites_is_withheld():
    inputs = day("ASC1")
    scale = 1 + 0.001 * (SIGNAL == "2W")
    rows = inputs.observations.with_columns(pl.col("phase_cycles") * scale)
    Outcome(replace(inputs, observations=rows)).assert_empty("do not follow one range")


def test_a_receiver_that_slips_all_the_time_is_normal():
    inputs, random = day("ASC1", "G", 0, 6), np.random.default_rng(0)
    size = inputs.observations.height
    slips = random.integers(-300, 300, size) * (random.random(size) < 0.1)
    rows = inputs.observations.with_columns(
        pl.col("phase_cycles") + slips, pl.col("code_m") + random.normal(0, 5, size)
    )
    assert Outcome(replace(inputs, observations=rows)).reason is None


def test_the_code_position_comes_from_the_part_of_the_day_that_fits():
    inputs = day("ASC1")
    fix = station_fix(FAULTS["time tags"](inputs, 2, 20))
    assert np.linalg.norm(fix.position_m - inputs.position_m) < 10


def test_one_satellite_with_a_reversed_phase_costs_only_itself():
    inputs = day("AMC2")
    outcome = Outcome(misfits.sign_reversed(inputs, (SATELLITE == "G05") & (SIGNAL == "2W")))
    assert outcome.reason.startswith("G05 is withheld")
    assert_frame_equal(outcome.stec, Outcome(only(inputs, SATELLITE != "G05")).stec)


@pytest.mark.parametrize("name", [*HARD_DAYS, "AMC2", "ASC1", "GARL 303", "DELF", "ZEGV", "SMST"])
def test_a_hard_but_sound_day_is_left_alone(name):
    assert Outcome(day(name)).reason is None


@pytest.mark.parametrize("name", ["AMC2", "KOUR"])
@pytest.mark.parametrize("sigma_m", [2, 23, 45])
def test_selective_availability_is_normal(name, sigma_m):
    assert Outcome(misfits.dithered(day(name), sigma_m, sigma_m)).reason is None


def test_an_offset_shows_through_selective_availability():
    Outcome(misfits.tagged_late(misfits.dithered(day("AMC2"), 0), 1)).assert_empty("1.0 s late")


def test_orbits_without_clocks_are_normal_and_still_show_an_offset():
    inputs = day("CHPG", "G", 0, 4)
    inputs = replace(inputs, precise=inputs.precise.with_columns(pl.col("clock_bias_s") * None))
    assert Outcome(inputs).reason is None
    Outcome(misfits.tagged_late(inputs, -18)).assert_empty("UTC")


def test_orbits_that_end_hours_before_the_observations_are_normal():
    inputs = day("NYA1", "GE")
    kepler = inputs.kepler.filter(pl.col("toe").dt.hour().is_between(10, 11))
    assert Outcome(replace(inputs, kepler=kepler)).reason is None


def test_one_satellite_under_anothers_orbit_is_normal():
    inputs = day("AMC2")
    kepler = inputs.kepler.with_columns(pl.col("mean_anomaly_rad") + 0.3 * (SATELLITE == "G28"))
    assert Outcome(replace(inputs, kepler=kepler)).reason is None


@pytest.mark.real_data
@settings(max_examples=25)
@given(st.integers(0, 2**32))
def test_no_scrap_of_a_good_day_is_withheld(seed):
    random, inputs = np.random.default_rng(seed), day("KOUR")
    first_h = random.uniform(0, 8)
    inputs = only(inputs, hours(inputs, first_h, first_h + random.choice([0.03, 0.2, 1, 3])))
    satellites = inputs.observations["satellite"].unique().sort().to_list()
    kept = random.permutation(satellites)[: random.choice([3, 4, 5, 12])].tolist()
    position_m = np.add(inputs.position_m, random.normal(0, random.choice([1, 300, 1e5]), 3))
    inputs = replace(only(inputs, SATELLITE.is_in(kept)), position_m=tuple(position_m))
    assert Outcome(inputs).reason is None
