import gzip
from datetime import date, datetime

import georinex
import numpy as np
import polars as pl
import pytest
import typer
from hypothesis import given
from hypothesis import strategies as st
from polars.testing import assert_frame_equal
from typer.testing import CliRunner

from ionograd.cli.simulate import simulate as simulate_command
from ionograd.ingest import records
from ionograd.ingest.members import read_members
from ionograd.kernels.constants import GPS_L1_HZ, GPS_L2_HZ, GPS_L5_HZ, LIGHT_SPEED_M_S
from ionograd.kernels.pairs.baselines import baselines
from ionograd.simulator import rinex
from ionograd.simulator.chance import normal
from ionograd.simulator.network import CLUSTER, STUDY_SITES, Station, synthetic_network
from ionograd.simulator.simulate import simulate
from ionograd.simulator.walls import Bubble, Wall

SITE = STUDY_SITES[1]
SATURDAY, SUNDAY = date(2013, 3, 16), date(2013, 3, 17)  # a night of bubbles, and a new GPS week


def content(path):
    return [part for member in read_members(path) for part in member.content]


def observations(paths, code=SITE.code):
    blocks = [block for path in paths if path.name.startswith(code) for block in content(path)]
    return pl.concat(block.rows for block in blocks).sort("satellite", "signal", "gps_time")


def truth(folder, table):
    return pl.read_parquet(folder / "truth" / table)


def test_both_kinds_of_file_are_read_as_simulated(tmp_path):
    navigation, observed = simulate(tmp_path, [SITE], [SUNDAY], hours=(0, 0.1))
    assert rinex.SIMULATED_COMMENT == records.SIMULATED_COMMENT
    assert [product.simulated for product in content(navigation)] == [True]
    (block,) = content(observed)
    assert block.site.simulated
    assert (block.site.station, block.site.marker) == ("SIM2", "SIM2 SIMULATED")


def test_a_seed_gives_the_same_bytes_and_another_seed_other_observations(tmp_path):
    def files(name, seed):
        paths = simulate(tmp_path / name, [SITE], [SUNDAY], seed=seed, hours=(0, 0.2), truth=False)
        return [path.read_bytes() for path in paths]

    first, again, other = files("a", 3), files("b", 3), files("c", 4)
    assert first == again
    assert first[0] == other[0]
    assert first[1] != other[1]
    assert not (tmp_path / "a" / "truth").exists()


def test_observations_do_not_depend_on_the_days_stations_hours_or_interval_asked_for(tmp_path):
    whole_days = observations(simulate(tmp_path / "a", STUDY_SITES[:2], [SATURDAY, SUNDAY]))
    night = observations(
        simulate(tmp_path / "b", [SITE], [SATURDAY], hours=(22, 28), interval_s=30)
    )
    assert truth(tmp_path / "b", "walls").height > 10
    assert truth(tmp_path / "b", "slips").height >= 5
    same_epochs = whole_days.filter(pl.col("gps_time").is_in(night["gps_time"].unique().implode()))
    # The last digit may round the other way.
    assert_frame_equal(
        same_epochs.drop("lost_lock"), night.drop("lost_lock"), rel_tol=0, abs_tol=0.0011
    )


def test_the_phases_hold_the_true_tec_and_slips_on_three_frequencies(tmp_path):
    station = Station("SIML", -15.0, -47.0, 0.0, tracks_l5=True)
    rows = observations(simulate(tmp_path, [station], [SATURDAY], hours=(22, 28)), "SIML")
    keys = ["satellite", "gps_time"]
    rows = (
        rows.cast({"satellite": pl.String, "signal": pl.String, "gps_time": pl.Datetime("us")})
        .with_columns(pl.col("lost_lock").any().over(keys))
        .pivot("signal", index=[*keys, "lost_lock"], values="phase_cycles")
        .join(truth(tmp_path, "samples"), on=keys)
        .join(truth(tmp_path, "slips").drop("station"), on=keys, how="left")
        .sort(keys)
    )
    assert 0.3 < rows["5Q"].is_null().mean() < 0.7
    assert rows["lost_lock"].equals(rows["flagged"].fill_null(False), check_names=False)
    assert 0 < rows["flagged"].mean() < 0.3

    def step_m(signal, slip, frequency_hz):
        return (pl.col(signal).diff() - pl.col(slip).fill_null(0)) * LIGHT_SPEED_M_S / frequency_hz

    for signal, slip, frequency_hz in (
        ("2W", "l2_cycles", GPS_L2_HZ),
        ("5Q", "l5_cycles", GPS_L5_HZ),
    ):
        apart_m = step_m("1C", "l1_cycles", GPS_L1_HZ) - step_m(signal, slip, frequency_hz)
        expected_m = pl.col("stec_tecu").diff() * 40.31e16 * (frequency_hz**-2 - GPS_L1_HZ**-2)
        is_step = pl.col("gps_time").diff().dt.total_seconds() == 15
        error_m = rows.select((apart_m - expected_m).filter(is_step)).to_series()
        assert error_m.std() < 0.006
        assert error_m.abs().max() < 0.045


@pytest.mark.filterwarnings("ignore")
def test_georinex_reads_the_same_numbers(tmp_path):
    station = Station("SIML", -15.0, -47.0, 0.0, tracks_l5=True)
    navigation, observed = simulate(tmp_path, [station], [SUNDAY], hours=(0, 0.05))
    theirs = georinex.load(observed)
    for (satellite, signal), ours in observations([observed], "SIML").group_by(
        "satellite", "signal"
    ):
        np.testing.assert_array_equal(theirs[f"L{signal}"].sel(sv=satellite), ours["phase_cycles"])
        np.testing.assert_array_equal(theirs[f"C{signal}"].sel(sv=satellite), ours["code_m"])
    first_record = tmp_path / "first.rnx"
    first_record.write_bytes(b"\n".join(gzip.decompress(navigation.read_bytes()).split(b"\n")[:12]))
    theirs, ours = georinex.load(first_record), content(navigation)[0].rows.row(0, named=True)
    assert theirs["TGD"].item() == ours["group_delay_1_s"]
    assert theirs["GPSWeek"].item() == 1732


def test_a_given_bubble_has_two_walls_of_the_given_slope(tmp_path):
    bubble = Bubble(datetime(2013, 3, 17, 1), -16, -48, 150, 90, 40, 300, floor_km=120)
    request = [SITE], [SUNDAY]
    simulate(tmp_path / "with", *request, hours=(0, 3), bubbles=[bubble])
    simulate(tmp_path / "without", *request, hours=(0, 3), bubbles=[])
    samples = truth(tmp_path / "with", "samples")
    added_m = 0.16241 * (samples["vtec_tecu"] - truth(tmp_path / "without", "samples")["vtec_tecu"])
    east_km = 6771 * np.cos(np.radians(16)) * (samples["ipp_longitude_deg"] + 48).radians()
    ahead_km = east_km - 0.15 * (samples["gps_time"] - bubble.time).dt.total_seconds()
    expected_m = np.interp(ahead_km, [-180, -140, -20, 20], [12, 0, 0, 12])
    np.testing.assert_allclose(added_m, expected_m, atol=0.005)
    walls = truth(tmp_path / "with", "walls")
    assert set(walls["slope_mm_km"].sign()) == {-1, 1}
    np.testing.assert_allclose(walls["depth_m"], 12)
    assert truth(tmp_path / "without", "walls").is_empty()


def test_a_large_network_pairs_only_within_its_clusters():
    def lengths_km(stations):
        places = np.array([(one.latitude_deg, one.longitude_deg) for one in stations])
        return baselines(*places.T, 100).length_km

    network = synthetic_network(400)
    assert len({station.code for station in network}) == 400
    assert len(lengths_km(network)) == 100 * 6
    assert network[:30] == synthetic_network(30)
    assert all(10 < length_km < 40 for length_km in lengths_km(CLUSTER))


@given(st.integers(0, 10**11), st.integers(0, 10**6))
def test_hashed_noise_is_standard_and_unrelated_between_labels_and_neighbours(first, seed):
    counters = first + 450 * np.arange(20_000)
    one, other = normal(counters, seed, "a"), normal(counters, seed, "b")
    assert abs(one.mean()) < 0.035
    assert one.std() == pytest.approx(1, abs=0.03)
    assert abs(np.corrcoef(one, other)[0, 1]) < 0.035
    assert abs(np.corrcoef(one[1:], one[:-1])[0, 1]) < 0.035


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        ({"interval_s": 7}, "divides 60"),
        ({"systems": "GJ"}, "one or more of G"),
        ({"f107_sfu": float("nan")}, "Use 60 to 300"),
        ({"hours": (5, 3)}, "no span"),
        ({"hours": (0, 30)}, "no span"),
        ({"days": [date(1970, 1, 1)]}, "can't be simulated"),
        ({"stations": [SITE, Station("SIM2", 0, 0, 0)]}, "share the code SIM2"),
    ],
)
def test_a_senseless_request_is_refused_before_anything_is_written(tmp_path, request_, message):
    with pytest.raises(ValueError, match=message):
        simulate(tmp_path, **{"stations": [SITE], "days": [SUNDAY]} | request_)
    assert not list(tmp_path.iterdir())


def test_senseless_stations_and_walls_are_refused():
    with pytest.raises(ValueError, match="four capitals"):
        Station("../x", 0, 0, 0)
    with pytest.raises(ValueError, match="not on the map"):
        Station("SIMX", 100, 0, 0)
    with pytest.raises(ValueError, match="width above zero"):
        Wall(datetime(2013, 1, 1), 0, 0, 100, 90, 0, 400)


def run_command(*arguments):
    app = typer.Typer()
    app.command()(simulate_command)
    return CliRunner().invoke(app, list(map(str, arguments)))


def test_the_command_writes_the_days_and_network_asked_for(tmp_path):
    options = "--network 2 --from 2020-02-29 --days 1 --interval 60 --no-truth"
    assert run_command(tmp_path, *options.split()).exit_code == 0
    assert sorted(path.name for path in tmp_path.rglob("*.*")) == [
        "SIMN00SIM_U_20200600000_01D_GN.rnx.gz",
        "Z00000SIM_U_20200600000_01D_60S_GO.rnx.gz",
        "Z00100SIM_U_20200600000_01D_60S_GO.rnx.gz",
    ]


def test_the_command_takes_systems_flux_and_storms_beside_a_fault(tmp_path):
    options = "--network 1 --days 1 --interval 60 --no-truth --systems R --f107 90 --storms"
    assert run_command(tmp_path, *options.split(), "--fault", "second-antenna").exit_code == 0
    weather, observed, _ = (
        content(path)[0] for path in sorted(tmp_path.rglob("*.gz")) if "_RN" not in path.name
    )
    assert set(weather.rows["f107_sfu"]) == {90} and weather.rows["kp_max"].min() >= 6
    assert dict(observed.site.glonass_channels)["R10"] == -7


@pytest.mark.parametrize(
    "options", ["--network mars", "--network 0", "--interval 0", "--from 9999-12-31"]
)
def test_the_command_calls_a_wrong_option_wrong_usage(tmp_path, options):
    assert run_command(tmp_path, *options.split()).exit_code == 2


def test_the_command_says_when_it_cannot_write(tmp_path):
    (tmp_path / "rinex").write_text("in the way")
    result = run_command(tmp_path)
    assert result.exit_code == 1
    assert "Choose another folder" in result.output
