"""Whatever faults are mixed into a day, its result is the clean one, or is withheld or flagged.

`python -m benchmarks.fault_mixes` tries many more, with fresh seeds.
"""

from dataclasses import replace
from datetime import date, datetime

import numpy as np
import pytest

from ionograd.kernels.biases import solution as bias_solution
from ionograd.kernels.biases.check import Refuted
from ionograd.simulator.faults.catalogue import WHOLE, Fault
from ionograd.simulator.network import CLUSTER
from ionograd.simulator.simulate import simulate
from ionograd.warehouse.solve.station import checks as station_checks
from ionograd.warehouse.solve.station import levels as station_sky
from ionograd.warehouse.solve.station.day import solve_station_day
from tests.support.fault_cases import (
    FOUND_BY_LONGER_RUNS,
    MIXED_RECORDINGS,
    WRONG_TAGS_ON_A_MOVING_ANTENNA,
)
from tests.support.fault_mixes import Mix, clean_result, loaded, random_mix, solved
from tests.support.fault_oracle import judge
from tests.support.real_days import real_day
from tests.support.sound_days import REAL, SIMULATED
from tests.support.station_days import station_day_inputs


def assert_sound(mix, result):
    assert not judge(mix, result).failures, str(mix)


@pytest.mark.parametrize("seed", range(20))
def test_a_mix_in_a_simulated_day(seed):
    mix = random_mix(seed, SIMULATED)
    assert_sound(mix, solved(mix))


@pytest.mark.parametrize("seed", range(30))
def test_a_mix_in_a_real_day(seed):
    mix = random_mix(seed, REAL)
    assert clean_result(mix.clean).withheld == ""
    assert_sound(mix, solved(mix))


@pytest.mark.slow
def test_mixes_that_span_several_files(tmp_path):
    mixes = [random_mix(seed, SIMULATED[:1], loaded=True) for seed in range(12)]
    for mix, result in zip(mixes, loaded(mixes, tmp_path), strict=True):
        assert_sound(mix, result)


def real(name):
    return next(source for source in REAL if source.name == name)


@pytest.mark.real_data
def test_a_storm_that_one_satellite_sees_alone_is_not_taken_for_its_bias():
    part, whole = clean_result(Mix(real("GARL 303"), 19)).biases, real_day("GARL 303")["biases"]
    both = part.join(whole, on="satellite")
    error_tecu = both["bias_tecu"] - both["bias_tecu_right"]
    assert error_tecu.max() - error_tecu.min() < 15
    assert (error_tecu.abs() < 4 * both["sigma_tecu"]).all()


def test_a_small_change_of_receiver_does_not_inherit_the_published_bias():
    mix = Mix(SIMULATED[0], 0, (Fault("receiver-swap", -3.3, (0.2, 1)),), published=True)
    result = solved(mix)
    assert_sound(mix, result)
    assert "The receiver changed during the day" in result.note


def test_a_slip_does_not_hide_in_the_short_turn_of_a_signal():
    mix = Mix(SIMULATED[0], 0, (Fault("signals-take-turns", 192, WHOLE),))
    for result in (clean_result(mix.clean), solved(mix)):
        step = result.stec.filter(satellite="G22", gps_time=datetime(2013, 3, 15, 0, 30, 30))
        assert step.select("first_slip_cycles", "second_slip_cycles").row(0) == (3, 4)


@pytest.mark.real_data
def test_a_short_arc_in_a_plume_keeps_the_level_from_which_it_runs_on():
    mix = Mix(real("AMC2"), 19, (Fault("signals-take-turns", 141, (0, 0.91)),))
    rows = solved(mix).stec.filter(satellite="G07", gps_time=datetime(2003, 10, 30, 21, 29, 30))
    assert rows["stec_tecu"].item() == pytest.approx(390, abs=40)


def _refutes_nothing(_evidence, _priors, satellite, _receiver):
    return Refuted(satellite & False, satellite & False, 0.0)


# A guard, what stands in for it, a fault that needs it, and the rule that is then broken.
GUARDS = {
    "bands": (
        (station_checks, "_touched", lambda samples, _: samples.epoch_s < -1e9),
        Fault("swapped-bands", 0, WHOLE),
        "false gradient",
    ),
    "time tags": (
        (station_checks, "_touched", lambda samples, _: samples.epoch_s < -1e9),
        Fault("late-tags", 600, WHOLE),
        "wrong times",
    ),
    "flares": (
        (station_sky, "in_flare", lambda steps: np.zeros(len(steps.epoch_s), bool)),
        Fault("solar-flare", 20, (0.5, 1)),
        "false gradient",
    ),
    "biases": (
        (bias_solution, "refuted_claims", _refutes_nothing),
        Fault("wrong-receiver-bias", 40, WHOLE),
        "false vTEC",
    ),
}


@pytest.mark.parametrize(("patch", "fault", "rule"), GUARDS.values(), ids=GUARDS)
def test_the_oracle_fails_with_a_guard_switched_off(monkeypatch, patch, fault, rule):
    mix = Mix(SIMULATED[0], 12, (fault,), published=True)
    assert_sound(mix, solved(mix))
    monkeypatch.setattr(*patch)
    assert rule in judge(mix, solved(mix)).failures


def test_a_note_on_another_fault_excuses_nothing():
    mix = Mix(SIMULATED[0], 12, (Fault("runaway-code", 100, WHOLE),))
    result = solved(mix)
    shifted = result.stec.with_columns(result.stec["stec_tecu"] + 50)
    other = replace(result, stec=shifted, note="The receiver's bias from CAS differs.")
    assert "false vTEC" in judge(mix, other).failures
    withheld = replace(result, withheld="The day is withheld: the time tags seem to be 1 h late.")
    assert "wrong cause" in judge(mix, withheld).failures


def test_wrong_tags_among_other_satellites_right_ones_are_withheld():
    mix = MIXED_RECORDINGS
    result = solved(mix)
    assert_sound(mix, result)
    assert "alternate between two sets of satellites" in result.withheld


def test_a_bubble_that_holds_a_satellite_s_only_arc_is_not_taken_for_its_bias(tmp_path):
    evening, morning = date(2013, 3, 14), date(2013, 3, 15)
    files = simulate(tmp_path, CLUSTER[:1], [evening], hours=(20, 32), seed=11, interval_s=30)
    biases = solve_station_day(station_day_inputs(files, morning))["biases"]
    (lone,) = biases.filter(satellite="G23").iter_rows(named=True)
    assert lone["bias_tecu"] == pytest.approx(-10.8, abs=2 * lone["sigma_tecu"])  # the truth
    assert lone["sigma_tecu"] < 7


@pytest.mark.parametrize("mix", FOUND_BY_LONGER_RUNS.values(), ids=FOUND_BY_LONGER_RUNS)
def test_what_longer_runs_found(mix):
    assert_sound(mix, solved(mix))


def test_wrong_tags_on_a_moving_antenna_are_named_and_mostly_withheld():
    """A known failure: no one cause fits, so some samples pass with their wrong times."""
    mix = WRONG_TAGS_ON_A_MOVING_ANTENNA
    result = solved(mix)
    assert set(judge(mix, result).failures) <= {"wrong times"}
    assert "the time tags seem to be 1.4 s late" in result.withheld
    assert result.stec.height < clean_result(mix.clean).stec.height / 2
