"""The small kernels of one station, against plain implementations and known values."""

from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ionograd.kernels.biases.otsuka import otsuka_biases
from ionograd.kernels.biases.vtec_model import BiasSamples
from ionograd.kernels.geometry import slant_factor
from ionograd.kernels.levels.levelling import level_arcs
from ionograd.kernels.orbits.segments import NODE_OFFSETS_S, broadcast_nodes_m, precise_nodes_m
from ionograd.kernels.series import group_medians, running_median
from ionograd.kernels.signals import choose_signals, frequency_hz, tecu_per_m
from ionograd.warehouse.solve.station.arrays import orbit_records
from tests.support.real_days import real_inputs

VALUES = st.lists(st.one_of(st.integers(-50, 50), st.just(np.nan)), min_size=1, max_size=40)


def plain_median(values):
    known = values[~np.isnan(values)]
    return np.median(known) if len(known) else np.nan


@given(VALUES, st.integers(1, 5))
def test_group_medians_skip_what_is_missing(values, groups):
    values = np.array(values, float)
    group = np.arange(len(values)) % groups
    expected = [plain_median(values[group == each]) for each in range(groups + 1)]
    np.testing.assert_array_equal(group_medians(values, group, groups + 1), expected)


@given(VALUES, VALUES)
def test_a_running_median_stays_inside_its_run(first, second):
    runs = [np.array(run, float) for run in (first, second)]
    expected = [
        plain_median(run[max(min(index - 2, len(run) - 5), 0) :][:5])
        for run in runs
        for index in range(len(run))
    ]
    starts = np.concatenate([np.arange(len(run)) == 0 for run in runs])
    np.testing.assert_array_equal(running_median(np.concatenate(runs), starts, 5, 1), expected)


def test_frequencies_give_the_known_constants():
    f1_hz, f2_hz = (np.array(frequency_hz("G", signal)) for signal in ("1C", "2W"))
    assert tecu_per_m(f1_hz, f2_hz) == pytest.approx(9.5173, abs=1e-4)
    assert frequency_hz("R", "1C", -7) == 1598.0625e6
    assert frequency_hz("R", "2P", 6) == 1248.625e6


@pytest.mark.parametrize(
    ("system", "phases", "codes", "expected"),
    [
        ("G", "1C 2W 2L 5Q", "1C 1W 2W 2L 5Q", ("C1W-C2W", ("1C", "2W"), "5Q")),
        ("G", "1C 2W 2X", "1C 2W 2X", ("C1C-C2W", ("1C", "2W"), "2X")),
        ("G", "1C 2W", "1C 2X", ("C1C-C2X", ("1C", "2W"), None)),
        ("G", "1C 2W 5X", "1C 5X", ("C1C-C5X", ("1C", "5X"), "2W")),
        ("C", "1P 2I 5P 6I", "1P 2I 5P 6I", ("C2I-C6I", ("2I", "6I"), "5P")),
    ],
)
def test_signals_are_chosen_by_priority(system, phases, codes, expected):
    present = (dict.fromkeys(names.split(), np.ones(9, bool)) for names in (phases, codes))
    [(choice, _)] = choose_signals(system, np.arange(9) * 30, *present)
    assert (choice.name, choice.phases, choice.third_phase) == expected


def test_the_level_is_the_sine_squared_mean_above_the_mask():
    elevation_rad = np.radians(np.linspace(5, 80, 200))
    code_minus_phase_tecu = 30 + np.random.default_rng(0).normal(0, 2, 200)
    high = elevation_rad >= np.radians(20)
    epoch_s = np.arange(200) * 30
    level_tecu, _ = level_arcs(
        code_minus_phase_tecu, epoch_s * 0, elevation_rad, high, epoch_s, np.full(200, 30)
    )
    expected = np.average(code_minus_phase_tecu[high], weights=np.sin(elevation_rad[high]) ** 2)
    assert level_tecu == pytest.approx([expected])


def test_otsukas_fit_recovers_biases_under_a_uniform_sky():
    epoch_s, line = np.tile(np.arange(0, 86_400, 300), 6), np.repeat(np.arange(6), 288)
    elevation_rad = np.radians(52 + 32 * np.sin(epoch_s / 7000 + line))
    bias_tecu = np.array([-20.0, 3, 8, 40, -5, 0])
    levelled_tecu = (10 + epoch_s // 3600) * slant_factor(elevation_rad, 4e5) + bias_tecu[line]
    unused = np.zeros(len(line))
    columns = epoch_s, line, line, elevation_rad, unused, levelled_tecu, unused
    sights = BiasSamples(*columns, in_flare=unused > 0, satellite=line, roughness_tecu=unused)
    assert otsuka_biases(sights, 6, 4e5)[0] == pytest.approx(bias_tecu, abs=0.1)


def test_a_beidou_geostationary_satellite_stays_over_its_slot():
    records = orbit_records(real_inputs("BELE 010 30 s").kepler, "C", "toe", date(2024, 1, 10))
    centre_s = np.arange(450.0, 86_400, 900)
    x_m, y_m, z_m, _ = broadcast_nodes_m("C", records, np.full(96, 5), centre_s).T
    assert np.degrees(np.arctan2(y_m, x_m)) == pytest.approx(58.75, abs=0.3)
    assert np.abs(np.degrees(z_m / np.hypot(x_m, y_m))).max() < 2.5


def test_sp3_bridges_a_missing_epoch_and_reaches_one_segment_past_its_end():
    records = orbit_records(real_inputs("CHPG").precise, "G", "gps_time", date(2020, 10, 29))
    time_s = records["time_s"]
    fewer = {name: v[(time_s != 18_000) & (time_s <= 43_200)] for name, v in records.items()}
    satellite, centre_s = np.full(3, 5), np.array([18_450.0, 43_650, 44_550])
    whole_m, cut_m = (precise_nodes_m(each, satellite, centre_s) for each in (records, fewer))
    assert whole_m.shape == (3, len(NODE_OFFSETS_S), 4)
    assert np.abs(whole_m - cut_m)[:2].max() < 1
    assert np.isnan(cut_m[2]).all()


@pytest.mark.parametrize("system", "CJ")
def test_successive_broadcast_records_meet_within_metres(system):
    records = orbit_records(real_inputs("BELE 010 30 s").kepler, system, "toe", date(2024, 1, 10))
    hour = records["time_s"] // 3600
    rows = np.flatnonzero((np.diff(hour) == 1) & records["healthy"][1:] & records["healthy"][:-1])
    even_m, odd_m = (
        broadcast_nodes_m(
            system,
            {name: values[hour % 2 == parity] for name, values in records.items()},
            records["satellite"][rows],
            records["time_s"][rows] + 1800,
        )
        for parity in (0, 1)
    )
    assert len(rows) > 50
    assert 0 < np.nanpercentile(np.linalg.norm(even_m - odd_m, axis=2), 90) < 5
