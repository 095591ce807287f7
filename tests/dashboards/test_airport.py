"""What the Airport page and an airport's report say, where a decision is made."""

from datetime import date, datetime

import polars as pl
import pytest

import ionograd
from ionograd.dashboards.data.selection import Vicinity
from ionograd.warehouse.assessment.answer import ranged
from ionograd.warehouse.assessment.question import Question
from ionograd.warehouse.assessment.screener import Spread
from tests.dashboards.reports import read_report
from tests.dashboards.tabs import Tab
from tests.support import made_up_nights as made_up
from tests.support.using import copy_of, value

SITE = (-15.87, -47.92)
PAGE = "airport?lat=-15.87&lon=-47.92&periods=6,18&open=all"


def test_a_what_if_keeps_the_known_exceedance_in_view(cluster_warehouse):
    tab = Tab(cluster_warehouse, f"{PAGE}&slope=160&sigma=2")
    text = tab.text()
    assert "100% at all hours, if that bound and sigma_vig hold But that bound does not" in text
    assert "February to April, 18–06 h:" in text and "is over the bound" in text
    assert "Nothing can be broadcast" in tab.text("exhibit-broadcast")
    assert "Against the bound (160 mm/km)" in text and "conus" not in text
    assert "protection level" in tab.text("exhibit-replay-stanford")


def test_a_what_if_far_from_every_station_stands_alone(cluster_warehouse):
    found = ionograd.assess((48, 11), 90, cluster_warehouse, bound=160, sigma_vig_mm_km=4)
    assert len(found.answer.splitlines()) == 1 and "simulated" not in found.notice


@pytest.mark.parametrize(("sigma_vig_mm_km", "listed"), [(4, 1), (30, 0)])
def test_only_what_fits_the_message_is_to_be_broadcast(tmp_path, sigma_vig_mm_km, listed):
    found = ionograd.assess(SITE, 90, tmp_path, bound=160, sigma_vig_mm_km=sigma_vig_mm_km)
    assert len(found.broadcasts) == listed


@pytest.mark.lengthy
def test_a_thin_sigma_vig_is_not_listed_and_unresolved_events_are_linked(cluster_warehouse):
    tab = Tab(cluster_warehouse, f"{PAGE}&slope=800")
    assert "Nothing can be broadcast" in tab.text("exhibit-broadcast")
    assert "800 mm/km" in tab.text("exhibit-under-bounds")
    assert value(cluster_warehouse, "select count(*) from events where unresolved")
    assert "review?list=unresolved&amp;station=SIM2" in Tab(cluster_warehouse, PAGE).html()


@pytest.mark.lengthy
def test_a_year_of_quiet_nights_is_open_on_the_page_and_in_the_report(lone_warehouse, tmp_path):
    warehouse = copy_of(lone_warehouse, tmp_path)
    wall = {"satellite": "G01", "elevation_deg": 50.0, "slant_mm_km": 60.0}
    walls = pl.DataFrame(wall | {"peak_time": [datetime(2013, 3, 5, 23)]})
    made_up.watch(warehouse, made_up.days_from(date(2013, 1, 1), 365), walls, 170)
    tab = Tab(warehouse, f"{PAGE}&sigma=4")
    advice = "All hours, all seasons: open."
    assert advice in tab.text() and "Open hours, all seasons: all day and night" in tab.text()
    assert tab.text("exhibit-verdicts").count("not exceeded") == 8
    assert "F10.7 170 sfu" in tab.text("exhibit-verdicts")
    question = Question(*SITE, 90, periods=(6, 18), sigma_vig_mm_km=4)
    report = read_report(warehouse, site=Vicinity(*SITE, 100), question=question)
    assert advice in report.section("summary")
    assert "Gradients stayed within the bound" in report.section("summary")
    assert {row["Verdict"] for row in report.rows("verdicts")} == {"not exceeded"}
    assert report.numbers("broadcast", "sigma_vig (mm/km)") == [4] * 8
    assert "<article" not in report.html


def test_a_merged_line_spans_its_cells_and_runs_round_the_day(belem_warehouse):
    found = ionograd.assess((-1.38, -48.48), 90, belem_warehouse)
    assert "03–18 h, November to January: provisional." in found.answer
    assert "too few nights were watched to show how steep" in found.answer
    assert set(found.cells.filter(advice="closed")["advice_bound_mm_km"]) == {850.7}
    spreads = [Spread(0.8, 0.9), Spread(0.7, 0.85)]
    assert ranged([0.851, 0.812], spreads).startswith("80% to 85% (70 to 90%")


def test_no_sigma_vig_passes_unremarked_under_the_site_s_own(belem_warehouse):
    """Two days are too few for any period to keep its own value."""
    found = ionograd.assess((-1.38, -48.48), 90, belem_warehouse, periods=[6, 12, 15, 18])
    measured = found.evidence.nominal["sigma_vig_mm_km"]
    assert measured.min() < measured.max()
    assert set(found.cells["sigma_vig_mm_km"]) == {measured.max()}
    given = ionograd.assess((-1.38, -48.48), 90, belem_warehouse, bound=425, sigma_vig_mm_km=2)
    assert "The given sigma_vig of 2 mm/km is under the 6.5" in given.cautions[0]
