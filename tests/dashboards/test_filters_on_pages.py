"""A page describes one thing: what its controls choose."""

import re

import pytest

from ionograd.dashboards.views import page_threat
from ionograd.warehouse.user.reviews import record_reviews
from tests.dashboards.tabs import Tab
from tests.support.using import command, copy_of, rows, value


def test_a_site_gives_the_sigma_vig_of_its_own_stations(real_warehouse):
    tab = Tab(real_warehouse, "threat?lat=-15.87&lon=-47.92&station=BELE&open=nominal")
    assert "BRAZ" in tab.text("exhibit-sigma-vig")
    assert "BELE" not in tab.text("exhibit-sigma-vig")
    assert "The filter Stations does not apply" in tab.text()


def test_without_a_site_no_place_is_made_up_and_the_worst_events_lead_to_reviews(real_warehouse):
    tab = Tab(real_warehouse, "threat?open=worst")
    assert not re.search(r"km of [\d.]+° [NS]", tab.text())
    links = re.findall(r'href="([^"]+)"', tab.html("exhibit-worst-events"))
    events = rows(real_warehouse, "select event_id from events where method = 'pair'")
    assert len(links) == len(events) > 0
    opened = Tab(real_warehouse, links[0].replace("&amp;", "&"))
    assert (opened.value("Event"),) in events


def test_a_large_network_opens_at_its_best_paired_station(real_warehouse, monkeypatch):
    monkeypatch.setattr(page_threat, "_MOST_PAIR_DAYS", 1)
    assert "takes the 2 stations within 100 km of 22.68° S" in Tab(real_warehouse, "threat").text()


@pytest.mark.parametrize(
    ("address", "named"),
    [
        ("?station=BELE&to=2003-12-31", "dates (up to 2003-12-31)"),
        ("?from=2024-01-01&to=2020-01-01", "From (2024-01-01) lies after To"),
        ("climatology?station=GARL&season=June+solstice", "seasons (May to July)"),
        ("night?at=GARL&system=Galileo", "systems (Galileo)"),
        ("review?list=Rejected&method=pair", "“Rejected” has no event by the method Station pair"),
        ("threat?lat=0&lon=-30", "No station lies within the radius of 100 km. The nearest is"),
        ("threat?lat=-22.7&lon=-45&from=2024-01-01", "dates (from 2024-01-01 on)"),
    ],
)
def test_an_empty_view_names_the_filter_that_emptied_it(real_warehouse, address, named):
    assert named in Tab(real_warehouse, address).text()


def test_the_stations_of_a_chart_are_picked_after_the_filters(real_warehouse):
    tab = Tab(real_warehouse, "climatology?season=June+solstice")
    assert "ANKR" in tab.text("exhibit-tail-probabilities")


@pytest.mark.parametrize(("system", "step_s"), [("G", 15), ("E", 15), ("C", 30)])
def test_the_steepest_step_of_a_night_is_of_the_system_and_not_cut_by_a_date(
    real_warehouse, system, step_s
):
    ((gradient, satellite, at),) = rows(
        real_warehouse,
        """select gradient_mm_km, satellite, gps_time from time_step_gradients
        where station = 'BELE' and night = '2024-01-10' and system = ? and step_s = ?
        order by gradient_mm_km desc limit 1""",
        system,
        step_s,
    )
    tab = Tab(real_warehouse, f"night?at=BELE&night=2024-01-10&to=2024-01-10&system={system}")
    assert re.search(f"was {gradient:.0f} mm/km, on {satellite} at .* \\({at:%T} GPS", tab.text())


def test_nights_and_stations_are_ranked_without_rejected_events(cluster_warehouse, tmp_path):
    warehouse = copy_of(cluster_warehouse, tmp_path)
    before = Tab(warehouse, "night")
    station, evening = before.value("Station"), before.value("Night")
    query = "select event_id from events where method = 'time_step' and station = ? and night = ?"
    events = [event for (event,) in rows(warehouse, query, station, evening)]
    record_reviews(warehouse, dict.fromkeys(events), "reject", reviewer="Ana")
    assert Tab(warehouse, f"night?at={station}").value("Night") != evening
    assert Tab(warehouse, "night").value("Station") != station


def test_a_night_is_found_by_its_evening_and_dates_say_that_they_are_gps_days(belem_warehouse):
    evening = "from=2024-01-09&to=2024-01-09"
    assert "From noon on 2024-01-09" in Tab(belem_warehouse, f"night?{evening}").text()
    tab = Tab(belem_warehouse, f"?{evening}")
    assert "From and To are GPS days" in tab.text()
    assert tab.control("From").label == "From (GPS day)"


def test_the_map_does_not_deny_that_dates_choose_its_stations(real_warehouse):
    assert "Not affected" not in Tab(real_warehouse, "?to=2003-12-31").text("exhibit-station-map")


def test_a_night_zooms_to_the_hour_around_its_steepest_step(real_warehouse):
    tab = Tab(real_warehouse, "night?at=BELE&hours=12,13")
    assert "outside the hours shown" in tab.text()
    start_min, end_min = tab.click("Zoom").value("Local hours")
    hour, minute = map(int, re.search(r"at (\d\d):(\d\d) local", tab.text()).groups())
    assert end_min - start_min == 60
    assert abs((start_min + 30) % 1440 - (60 * hour + minute)) <= 3


def test_data_quality_leads_with_what_status_says(real_warehouse):
    said = command("status", "-w", real_warehouse).stdout.splitlines()
    stations = value(real_warehouse, "select count(*) from stations")
    sentences = said[3 + stations :]
    tab = Tab(real_warehouse, "quality")
    assert tab.text().startswith(sentences[0])
    assert [line for line in sentences if line not in tab.text("status")] == []
    status = tab.text("status")
    assert "E are missing on 5 days (2020-01-01 to 2020-01-03, 2020-10-29, 2026-03-22)" in status
    assert status.index("DELF lost 90% of its observations on 2021-01-01") < status.index("Note on")
    assert "in full use" not in tab.text()


def test_a_chart_is_sent_only_the_data_that_it_draws(real_warehouse):
    """Any other stops the browser as it brings the chart up to date."""
    charts = [chart.proto for chart in Tab(real_warehouse, "").app.get("vega_lite_chart")]
    sent = [(data.name, chart.spec) for chart in charts for data in chart.datasets]
    assert sent
    assert [name for name, spec in sent if f'"{name}"' not in spec] == []
