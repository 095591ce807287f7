"""`report --verify`, and the command that a report records."""

import re
import shlex
from datetime import date
from unittest.mock import patch

import pytest

import ionograd
from ionograd.dashboards.report import document
from ionograd.dashboards.report.record import Printed, differ_by_rounding, with_record
from ionograd.simulator.network import STUDY_SITES
from ionograd.simulator.simulate import simulate
from ionograd.warehouse.user.reviews import record_review
from tests.support.using import command_here, copy_of, value


@pytest.fixture(autouse=True)
def _no_pictures():
    with patch.object(document, "svg", return_value=""):
        yield


@pytest.mark.slow
def test_a_report_outlives_an_unrelated_load_but_no_review(lone_warehouse, tmp_path):
    warehouse, file = copy_of(lone_warehouse, tmp_path), tmp_path / "r.html"

    def verified(expect):
        return command_here("report", "--verify", file, "-w", warehouse, expect=expect).stdout

    command_here("report", "--station", "sim2", "-o", file, "-w", warehouse)
    simulate(tmp_path / "far", STUDY_SITES[:1], [date(2013, 9, 1)], hours=(22, 24))
    ionograd.load(tmp_path / "far" / "rinex", warehouse)
    assert verified(0) == f"The warehouse still gives {file}.\n"
    wall = value(warehouse, "select arg_max(wall_id, slant_low_mm_km) from walls")
    record_review(warehouse, wall, "reject", reviewer="test")
    said = verified(1)
    assert re.search(f"New: the review of {wall[:8]}.* by test.*: rejected", said)
    assert "highest lower limit" in said


@pytest.mark.slow
@pytest.mark.lengthy
def test_an_airport_s_report_names_the_load_that_changed_it(
    lone_warehouse, cluster_files, tmp_path
):
    warehouse, file = copy_of(lone_warehouse, tmp_path), tmp_path / "r.html"
    (tmp_path / "constants.csv").write_text("constant,value\ntel_m,25\n")
    options = "--site=-15.8712345,-47.92 --heading=90 --from=2013-03-14 --bound=500 --periods=6,18"
    own = "--constants", tmp_path / "constants.csv", "--timezone", "America/Belem"
    command_here("report", *options.split(), *own, "-o", file, "-w", warehouse)
    html = file.read_text(encoding="utf-8")
    (line,) = [each for each in Printed.of(html).passages["provenance"] if "Command" in each]
    assert shlex.split(line)[4:] == [
        *options.split(),
        "--constants=constants.csv",
        "--timezone=America/Belem",
    ]
    assert str(tmp_path) not in html
    asked = "report", "--verify", file, "-w", warehouse
    command_here(*asked)
    neighbour = sorted((cluster_files / "rinex").glob("SIMA*"))
    ionograd.load(neighbour, warehouse)
    said = command_here(*asked, expect=1).stdout
    assert all(f"New: the file {path.name}" in said for path in neighbour)
    assert "now: Within 100 km of 15.8712° S, 47.92° W: SIM2, SIMA" in said


def test_a_report_that_was_edited_or_damaged_is_refused(empty_warehouse, tmp_path):
    file, warehouse = tmp_path / "r.html", copy_of(empty_warehouse, tmp_path)
    command_here("report", "-o", file, "-w", warehouse)
    html, asked = file.read_text(encoding="utf-8"), ("report", "--verify", file, "-w", warehouse)
    command_here(*asked)
    file.write_text(html.replace("says nothing", "says much"), encoding="utf-8")
    assert "was edited" in command_here(*asked, expect=1).stdout
    file.write_text(with_record("<head></head>", {"request": []}), encoding="utf-8")
    assert "is damaged" in command_here(*asked, expect=1).stderr


@pytest.mark.parametrize(
    ("then", "now", "is_rounding"),
    [
        ("up to 999 mm/km.", "up to 1,000 mm/km.", True),
        ("86,250 steps | −0.1 | 9.9×10⁻⁴", "86,253 steps | 0.0 | 1.0×10⁻³", True),
        ("6.5 mm/km", "6.7 mm/km", False),
        ("2.8×10⁻³", "2.8×10⁻⁴", False),
        ("on G14 at 21:34", "on G15 at 21:34", False),
        ("on 2024-01-10 at 21:34", "on 2024-01-11 at 21:34", False),
        ("6.5 | yes", "6.5 | no", False),
    ],
)
def test_only_a_last_digit_passes_for_rounding(then, now, is_rounding):
    assert differ_by_rounding(then, now) == is_rounding
