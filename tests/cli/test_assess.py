import csv
import json
import re
from datetime import date

import numpy as np
import polars as pl
import pytest
from typer.testing import CliRunner

import ionograd
from ionograd.cli.app import app
from ionograd.warehouse.assessment.question import Question
from ionograd.warehouse.assessment.skies import orbits_for
from tests.support.outside import outside
from tests.support.using import command, command_here

BELEM = ["--site=-1.38,-48.48", "--heading", "90"]
GIVEN = [*BELEM, "--bound", "600", "--sigma-vig", "7.8"]
UNCHECKED = re.compile("planning estimate.*Unchecked.*the largest tolerable error")


def availability(warehouse=None, **options):
    given = {"bound": 600, "sigma_vig_mm_km": 7.8} | options
    return ionograd.assess((-1.38, -48.48), 90, warehouse, **given).cells["availability"].item()


def test_a_bound_and_a_sigma_vig_need_no_warehouse(tmp_path):
    text = command("assess", *GIVEN, cwd=tmp_path).stdout
    assert text.splitlines()[-1].startswith("36.8% at all hours")
    assert text.startswith("35% (29 to 58% over the unchecked constants) at all hours")
    assert UNCHECKED.search(text)
    assert list(tmp_path.iterdir()) == []
    assert availability(tmp_path, bound="icao_apac") == pytest.approx(0.368, abs=5e-4)
    assert "--sigma-vig" in command("assess", *BELEM, cwd=tmp_path, expect=1).stderr


def test_two_frequencies_and_galileo_are_what_ifs_that_state_their_assumptions():
    options = {"bound": 850.7, "sigma_vig_mm_km": 7.8, "processing": "dfree", "systems": "e, g"}
    found = ionograd.assess((-1.38, -48.48), 90, **options)
    assert found.cells["availability"].item() == 1
    assert "divergence-free" in found.notice and "Galileo has the errors of GPS" in found.notice
    assert "24 GPS and 24 Galileo" in found.terms


@pytest.mark.real_data
def test_the_standard_galileo_satellites_are_those_of_their_almanac(tmp_path):
    texts = (outside(f"cases/real/almanacs/alm_{name}_ed259.txt") for name in ("gps", "gal"))
    (tmp_path / "both").write_text("\n".join(path.read_text() for path in texts))
    read, _ = orbits_for(Question(0, 0, 0, almanac=tmp_path / "both", systems="E"), tmp_path)
    standard, _ = orbits_for(Question(0, 0, 0, systems="E"), tmp_path)
    # The almanac also lets the nodes drift, by 14 km in a day.
    assert np.linalg.norm(read.position_m - standard.position_m, axis=-1).max() < 20e3


def test_every_format_has_the_epochs_and_the_notice(tmp_path):
    done = command_here("assess", *GIVEN, "--epochs", "--inflation", "targeted", "--format", "csv")
    epochs = list(csv.DictReader(done.stdout.splitlines()))
    assert [int(row["seconds"]) for row in epochs] == list(range(0, 86_400, 300))
    raised = [row for row in epochs if row["inflated_sigma_ground_m"]]
    assert {(row["available"], row["inflated_sigma_vig_mm_km"]) for row in raised} == {
        ("true", "7.8")
    }
    assert all(float(row["vpl_m"]) < float(row["inflated_vpl_m"]) <= 10 for row in raised)
    assert "nan" not in done.stdout.lower().replace("planning", "")
    assert UNCHECKED.search(done.stderr) and UNCHECKED.search(epochs[0]["notice"])
    command_here("assess", *GIVEN, "-o", tmp_path / "a.parquet")
    (cell,) = json.loads(command_here("assess", *GIVEN, "--format", "json").stdout)
    assert pl.read_parquet(tmp_path / "a.parquet").to_dicts() == [cell]
    assert UNCHECKED.search(cell["notice"])


def test_the_listed_constants_can_be_edited_and_given_back(tmp_path):
    table = tmp_path / "constants.csv"
    command_here("assess", "--list-constants", "-o", table)
    assert availability(constants=table) == availability()
    table.write_text(table.read_text("utf-8").replace("tel_m,28.8", "tel_m,57.6"), "utf-8")
    assert availability(constants=table) == availability(bound=300)
    notice = ionograd.assess("0,0", 0, bound=1, sigma_vig_mm_km=4, constants=table).notice
    assert notice.endswith("Overridden: tel_m = 57.6.")
    assert "tolerable" not in notice and notice.count("_") == 1


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("constant,value\ntel,30", "line 2: constant 'tel' is not known. Did you mean tel_m"),
        ("constant,value\nval_m,-1", "line 2: value '-1' is not between 1 and 100"),
        ("constant,value\nval_m,", "line 2: val_m has no value"),
        ("constant,value\nval_m,9\nval_m,8", "line 3: .* another value"),
        ("constant,value\nreceivers,2.5", "Use 2, 3 or 4"),
        ("constant,value\nephemeris_bound,0.5", "Use 0 or 1"),
        ("val_m = 9", "header row like: constant,value"),
    ],
)
def test_a_bad_override_is_explained(tmp_path, text, words):
    (tmp_path / "ours.csv").write_text(text)
    with pytest.raises(RuntimeError, match=f"ours.csv: .*{words}"):
        availability(constants=tmp_path / "ours.csv")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--site=91,0"], "no position"),
        (["--site=SBBE"], "no position"),
        (["--heading", "nan"], "The heading is nan"),
        (["--heading", "361"], "from 0 to 360"),
        (["--radius", "0"], "over 0 km"),
        (["--bound", "-5"], "The bound is -5"),
        (["--sigma-vig", "4e-6"], "Give mm/km"),
        (["--inflation", "best"], "sigma_vig, targeted"),
        (["--periods", "6,18:20"], "quarter hours"),
        (["--periods", "dusk"], "no list of periods"),
        (["--clock", "brt"], "local, utc, sunset"),
        (["--timezone", "belem"], "no time zone 'belem'. Give its IANA name, like America/Belem"),
        (["--timezone", "../UTC"], "no time zone"),
        (["--f107", "250,150"], "no range of F10.7"),
        (["--f107", "high"], "as in 150,250"),
        (["--day", "2020-01-01", "--almanac", __file__], "Give one of them"),
    ],
)
def test_a_bad_value_is_wrong_usage(options, words):
    done = CliRunner(env={"COLUMNS": "300"}).invoke(app, ["assess", *GIVEN, *options])
    assert done.exit_code == 2
    assert words in done.stderr


def test_an_unknown_bound_and_a_file_that_is_no_almanac_are_explained(tmp_path):
    with pytest.raises(RuntimeError, match=r"no bound 'mars'.*conus"):
        availability(tmp_path, bound="mars")
    assert "not a YUMA" in command_here("assess", *GIVEN, "--almanac", __file__, expect=1).stderr


def test_a_users_bound_brings_its_depth_and_must_cover_the_sky(cluster_files, tmp_path):
    table = tmp_path / "bounds.csv"
    table.write_text("bound,mm_km,max_depth_m,low_elevation_deg\nshallow,900,8.5,\nhigh,400,,15\n")
    ionograd.load(min((cluster_files / "rinex").glob("*_GN.*")), tmp_path / "w", bounds=table)
    assert availability(tmp_path / "w", bound="shallow") == availability(bound=425)
    with pytest.raises(RuntimeError, match="no value from 5° to 15°"):
        availability(tmp_path / "w", bound="high")


@pytest.mark.real_data
def test_a_loaded_day_has_the_sky_of_that_weeks_almanac(tmp_path):
    ionograd.load(outside("data/brasilia-2020/COD20866.EPH.Z"), tmp_path)
    almanac = outside("cases/real/almanacs/almyuma_01jan2020.txt")
    loaded, _ = orbits_for(Question(0, 0, 0, day=date(2020, 1, 4)), tmp_path)
    predicted, _ = orbits_for(Question(0, 0, 0, almanac=almanac), tmp_path)
    # The almanac applies from 19:56:48 on the 3rd, so its epoch 49 is 108 s, or 350 km, late.
    common = np.isin(loaded.satellite, predicted.satellite)
    apart_m = loaded.position_m[:239, common] - predicted.position_m[49:]
    assert np.linalg.norm(apart_m, axis=-1).max() < 400e3
    assert availability(almanac=almanac) > availability()
    with pytest.raises(RuntimeError, match="don't cover 2020-01-05"):
        availability(tmp_path, day="2020-01-05")


@pytest.mark.real_data
def test_a_satellite_that_a_navigation_file_calls_unhealthy_is_left_out(belem_warehouse):
    text = command_here("assess", *GIVEN, "--day", "2024-01-10", "-w", belem_warehouse).stdout
    assert "the 30 GPS satellites of 2024-01-10" in text


@pytest.mark.parametrize(("inflation", "share"), [("sigma_vig", "35.4%"), ("targeted", "81.2%")])
def test_a_what_if_at_brasilia_under_each_inflation(inflation, share):
    given = "--site=-15.87,-47.92", "--heading", "110", "--bound", "600", "--sigma-vig", "7"
    text = command_here("assess", *given, "--inflation", inflation).stdout
    assert text.splitlines()[-1] == f"{share} at all hours, if that bound and sigma_vig hold"
