"""A night's approaches, from the warehouse to the last sentence."""

import csv
from datetime import datetime

import polars as pl
import pytest
from typer.testing import CliRunner

import ionograd
from ionograd.cli.app import app
from ionograd.simulator.ionosphere import Weather
from ionograd.simulator.network import CLUSTER
from tests.support.flights import agreeing, true_range_errors
from tests.support.using import command_here, value

NIGHT = ["--station", "sim2", "--night", "2013-03-14", "--heading", "90"]


def test_range_errors_are_those_of_a_receiver_that_flies_the_approach(cluster_warehouse):
    found = ionograd.replay("SIM2", "2013-03-14", 60, cluster_warehouse, sigma_vig_mm_km=6)
    sampled = found.ranges.filter(pl.col("gps_time").dt.minute() % 5 == 0)
    compared = true_range_errors(sampled, CLUSTER[0], 60, Weather())
    assert agreeing(compared) >= 0.9
    large = compared.filter(pl.col("true_m").abs() > 1.5).drop_nulls("range_error_m")
    assert len(large) >= 10
    assert (large["range_error_m"] / large["true_m"]).median() == pytest.approx(1, abs=0.15)
    parts = found.ranges.group_by("gps_time").agg(pl.sum("vertical_part_m").abs())
    both = found.approaches.drop_nulls("vertical_error_m").join(parts, on="gps_time")
    assert (both["vertical_error_m"] - both["vertical_part_m"]).abs().max() < 0.01
    assert "Within the limits of the drift" in found.answer and "simulated" in found.notice


def test_every_format_says_that_it_is_an_estimate_and_what_it_assumes(cluster_warehouse):
    wall = value(cluster_warehouse, "select arg_max(wall_id, slant_low_mm_km) from walls")
    asked = "replay", "--event", wall, "--heading", 90, "--sigma-vig", 6, "-w", cluster_warehouse
    *_, notice, _, last = command_here(*asked).stdout.splitlines()
    assert "planning estimate" in notice and f"around {wall}" in last
    done = command_here(*asked, "--processing", "dfree", "--drift", 120, "--format", "csv")
    rows = list(csv.DictReader(done.stdout.splitlines()))
    assert 40 < len(rows) < 90 and {row["drift_source"] for row in rows} == {"given"}
    assert "planning estimate" in rows[0]["notice"] and "divergence-free" in rows[0]["notice"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"station": "NONE"}, "no station 'NONE'"),
        ({"night": "2013-05-01"}, "no GPS data to fly through in the night of 2013-05-01"),
        ({"systems": "G,E"}, "no Galileo data"),
        ({"night": None, "event": "SIM2-W"}, "no event 'SIM2-W'"),
    ],
)
def test_what_the_warehouse_lacks_is_explained(cluster_warehouse, options, words):
    asked = {"station": "SIM2", "night": "2013-03-14"} | options
    with pytest.raises(RuntimeError, match=words):
        ionograd.replay(heading_deg=90, warehouse=cluster_warehouse, **asked)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--heading", "400"], "from 0 to 360"),
        (["--drift", "nan"], "The drift is nan"),
        (["--event", "X"], "a station and a night, or an event"),
        (["--processing", "dual"], "single, dfree, ifree"),
        (["--systems", "R"], "G (GPS), E (Galileo)"),
    ],
)
def test_a_bad_value_is_wrong_usage(options, words):
    done = CliRunner(env={"COLUMNS": "300"}).invoke(app, ["replay", *NIGHT, *options])
    assert (done.exit_code, words in done.stderr) == (2, True)


def test_belem_is_near_a_second_opinion_and_calm_before_dawn(belem_warehouse):
    """A script that shares no code gave 3.2 and 1.7 m, and then 0.2 m."""
    found = ionograd.replay(
        "BELE", "2024-01-10", 90, belem_warehouse, drift_m_s=150, sigma_vig_mm_km=6
    )
    time = pl.col("gps_time")
    every_other = found.approaches.filter(time.dt.minute() % 2 == 0)
    bubbles = every_other.filter(
        time.is_between(datetime(2024, 1, 10, 23, 20), datetime(2024, 1, 11, 4))
    )
    calm = every_other.filter(
        time.is_between(datetime(2024, 1, 11, 5, 30), datetime(2024, 1, 11, 8))
    )
    worst_m = bubbles.select(pl.max("range_error_m", "vertical_error_m")).row(0)
    assert worst_m == pytest.approx((3.2, 1.7), rel=0.2)
    assert calm["vertical_error_m"].max() < 0.35


def test_a_calm_night_needs_a_drift_and_then_has_no_misleading_approach(real_warehouse):
    night = "BRAZ", "2020-01-02", 90, real_warehouse
    with pytest.raises(RuntimeError, match=r"has no drift.*--drift 100"):
        ionograd.replay(*night)
    outcomes = ionograd.replay(*night, drift_m_s=100).approaches["outcome"]
    assert (outcomes == "nominal").mean() > 0.8
    assert set(outcomes) <= {"nominal", "unknown"}


def test_belem_loses_satellites_on_l1_in_the_hours_of_bubbles(belem_warehouse):
    options = {"bound": 425, "sigma_vig_mm_km": 6, "tracked": True, "last_day": "2024-01-10"}
    hours = ionograd.assess((-1.38, -48.48), 90, belem_warehouse, **options).tracked
    lost = dict(
        hours.select("local_hour", pl.col("satellites") - pl.col("tracked_satellites")).rows()
    )
    assert min(lost.values()) >= 0
    assert sum(lost[hour] for hour in (20, 21, 22)) > 1 > 3 * sum(lost[hour] for hour in (4, 5, 6))
