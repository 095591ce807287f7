"""The URL alone gives the view."""

import os
import random
import re
from unittest.mock import patch

import pytest
import streamlit as st
from playwright.sync_api import expect

from ionograd.dashboards.data.source import Snapshot
from tests.dashboards.tabs import Tab
from tests.dashboards.walking import differences, step_at_random
from tests.support.browsing import PAGES, choose, exhibit, settle, visit

WALK_STEPS = int(os.environ.get("IONOGRAD_WALK_STEPS", "8"))
WALK_SEED = int(os.environ.get("IONOGRAD_WALK_SEED", "1"))


@pytest.mark.lengthy
def test_back_restores_the_filters(page, real_address):
    visit(page, real_address + "climatology?season=December+solstice")
    chart, tags = exhibit(page, "daily-vtec"), page.locator(".stMultiSelect")
    choose(page, "Stations", "BELE")
    expect(chart).not_to_contain_text("BRAZ")
    settle(page)
    address = page.url
    page.get_by_role("link", name="Overview").click()
    expect(page).to_have_url(real_address + "?station=BELE")
    expect(exhibit(page, "station-map")).to_be_visible()
    page.go_back()
    expect(chart).to_contain_text("BELE")
    expect(chart).not_to_contain_text("BRAZ")
    expect(tags).to_contain_text(["BELE", "November to January"])
    assert page.url == address
    page.go_back()
    expect(chart).to_contain_text("BRAZ")
    expect(tags.first).not_to_contain_text("BELE")


@pytest.mark.lengthy
def test_a_new_tab_at_the_url_shows_the_same_view_after_any_walk(page, other_page, real_address):
    chance = random.Random(WALK_SEED)
    visit(page, real_address + chance.choice(list(PAGES.values())))
    for _ in range(WALK_STEPS):
        print(step_at_random(page, chance, real_address), page.url)
        visit(other_page, page.url)
        found = differences(page, other_page)
        assert not found, "\n".join(found)
        assert other_page.url == page.url


def test_another_station_starts_from_its_own_night_and_hours(real_warehouse):
    tab = Tab(real_warehouse, "night?at=AMC2&hours=12:00&hours=19:00&satellite=G11")
    tab.set("Station", "BELE")
    assert tab.parameters == {"at": "BELE"}
    assert tab.text() == Tab(real_warehouse, "night?at=BELE").text()
    assert "outside the hours" not in tab.text()


def test_the_step_is_one_that_the_filters_leave(real_warehouse):
    tab = Tab(real_warehouse, "climatology?station=BELE&season=December+solstice")
    assert tab.control("Step").options == ["15", "30"]
    tab.set("Systems", ["G"])
    assert tab.control("Step").options == ["15"]
    assert "no data" not in tab.text("exhibit-ccdf-by-station-15s").lower()


@pytest.mark.parametrize(
    ("address", "label", "value"),
    [
        ("sql?station=bele", "Stations", ["BELE"]),
        ("sql?Station=BELE,+braz+", "Stations", ["BELE", "BRAZ"]),
        ("night?at=+bele", "Station", "BELE"),
        ("night?at=BELE&hours=21:35,1", "Local hours", (21 * 60 + 35, 25 * 60)),
        # As release 0.1.0 spelled them:
        ("night?at=BELE&hours=20:00&hours=02:00+%2B1", "Local hours", (20 * 60, 26 * 60)),
        ("night?at=BELE&system=GPS&system=Galileo", "Systems", ["G", "E"]),
        ("review?list=All&method=Station+pair", "Methods", ["pair"]),
        ("threat?station=GARL&bound=GAST+D+validation", "Bound", "gast_d"),
        ("threat?station=GARL&time=Night,+18–06&p=1e-05&nominal=false", "Out to", 1e-5),
    ],
)
def test_a_url_is_read_as_people_write_it(real_warehouse, address, label, value):
    tab = Tab(real_warehouse, address)
    assert tab.value(label) == value
    assert tab.text("notices") == ""


def test_a_longitude_over_180_is_west(real_warehouse):
    east, west = (Tab(real_warehouse, f"threat?lat=-15.95&lon={lon}") for lon in (312.12, -47.88))
    assert east.text() == west.text()
    assert "47.88° W" in east.text()


def test_what_a_url_asks_in_vain_is_named_and_goes_with_the_next_change(real_warehouse):
    vain = ["station=NONE", "from=yesterday", "stations=BRAZ", "lat=95", "lon=10", "p=7"]
    tab = Tab(real_warehouse, "threat?station=GARL&" + "&".join(vain))
    assert sorted(re.findall(r"has (\S+),", tab.text("notices"))) == sorted(vain)
    tab.set("Nominal only", False)
    assert tab.parameters == {"station": "GARL", "lon": "10", "nominal": "false", "open": "nominal"}


def test_a_change_stands_although_the_watch_for_a_load_puts_the_old_url_back(real_warehouse):
    tab = Tab(real_warehouse, "threat?lat=0&lon=0")
    with patch.object(type(st.query_params), "from_dict"):
        assert "within the radius of 250 km" in tab.set("Radius", 250).text()


def test_a_section_is_computed_only_while_it_is_open(real_warehouse):
    def queries(address):
        with patch.object(Snapshot, "query", autospec=True, side_effect=Snapshot.query) as query:
            Tab(real_warehouse, address)
        return {call.args[1] for call in query.call_args_list}

    assert not {"ccdf", "bubble_months"} & queries("climatology")
    assert {"ccdf", "bubble_months"} & queries("climatology?open=bubbles") == {"bubble_months"}
    assert "ccdf" in queries("climatology?over=200")  # as links from before there were sections
