import csv
import re

import pytest
from markupsafe import escape
from playwright.sync_api import expect

import ionograd
from ionograd.dashboards.figures.registry import CHARTS, chart_name
from ionograd.dashboards.server import access_for
from tests.dashboards.odd_text import FILE_NAME, MARKER, NOTE
from tests.dashboards.tabs import Tab
from tests.support.browsing import PAGES, exhibit, serving, settle, visit
from tests.support.using import command, copy_of, rows, value


@pytest.fixture(scope="module")
def warehouse(odd_warehouse, tmp_path_factory):
    return copy_of(odd_warehouse, tmp_path_factory.mktemp("pages"))


@pytest.fixture(scope="module")
def address(browser, warehouse):
    with serving(warehouse) as served:
        yield served


def downloaded(page, button):
    with page.expect_download() as download:
        page.get_by_role("button", name=button).click()
    assert download.value.suggested_filename.endswith("-simulated.csv")
    return list(csv.DictReader(download.value.path().read_text(encoding="utf-8").splitlines()))


@pytest.mark.parametrize("theme", ["light", "dark"])
@pytest.mark.lengthy
def test_every_page_fits_a_phone_in_the_theme_of_the_system(page, address, theme):
    page.emulate_media(color_scheme=theme)
    page.set_viewport_size({"width": 390, "height": 800})
    for title in PAGES if theme == "light" else ["Overview"]:
        page.goto(f"{address}{PAGES[title]}?open=all")
        expect(page.locator("h1")).to_have_text(title)
        settle(page)
        check_page(page, title)
        assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth") <= 390
        widths = page.locator(".rows td:is(.path, .reason)").evaluate_all(
            "cells => cells.map(cell => cell.offsetWidth)"
        )
        assert min(widths, default=390) > 200
        if title == "Overview":
            ink = exhibit(page, "daily-vtec").locator(".role-axis-title text").first
            assert is_light(page.locator(".stApp"), "backgroundColor") == (theme == "light")
            assert is_light(ink, "fill") == (theme == "dark")


def is_light(element, style):
    colour = element.evaluate(f"element => getComputedStyle(element).{style}")
    return min(map(int, re.findall(r"\d+", colour)[:3])) > 127


def check_page(page, title):
    expect(page.locator(".banner")).to_contain_text("Simulated data")
    assert "could not be read" not in page.inner_text("body")
    assert title == "SQL" or page.get_by_test_id("stVegaLiteChart").count() > 0
    assert page.locator("#live").count() == 0
    charts = page.locator("[class*=st-key-exhibit-]", has=page.get_by_test_id("stVegaLiteChart"))
    for chart in charts.all():
        assert chart_name(re.search(r"exhibit-(\S+)", chart.get_attribute("class"))[1]) in CHARTS


def test_real_data_gives_the_three_figures_of_the_study(page, belem_warehouse):
    with serving(belem_warehouse) as served:
        visit(page, served)
        for name in ("station-map", "daily-vtec", "ccdf-by-station-15s"):
            expect(exhibit(page, name).locator("svg.marks")).to_contain_text("BELE")
        expect(page.locator(".cards")).to_contain_text(re.compile(r"33[34] mm/km"))
        assert page.locator(".banner").count() == 0


def test_a_chart_offers_its_data_and_sql_that_gives_them(page, address, warehouse):
    visit(page, address)
    exhibit(page, "daily-vtec").get_by_role("button", name="SQL and data").first.click()
    shown = downloaded(page, "Download daily-vtec.csv")
    asked = rows(
        warehouse, page.get_by_test_id("stPopoverBody").locator("code.language-sql").inner_text()
    )
    assert [float(row["max_vtec_tecu"]) for row in shown] == [row[2] for row in asked] != []
    assert all(row["notice"].startswith("Simulated data") for row in shown)


@pytest.mark.lengthy
def test_a_thinned_chart_gives_a_whole_download(page, address, warehouse):
    visit(page, address + "night?at=SIM2&night=2013-03-14&hours=12,36&open=roti")
    exhibit(page, "night-tracks").get_by_role("button", name="SQL and data").first.click()
    steps = "select count(*) from time_step_gradients where station = 'SIM2' and night = ?"
    expected = value(warehouse, steps, "2013-03-14")
    assert len(downloaded(page, "Download night-tracks.csv")) == expected > 4000


def test_the_airport_page_gives_the_answer_of_assess_and_follows_its_inputs(
    page, address, warehouse
):
    visit(page, address + "airport?lat=-15.87&lon=-47.92&heading=110&periods=6,18:30&open=all")
    found = ionograd.assess((-15.87, -47.92), 110, warehouse, periods=[6, 18.5])
    assert (
        f"{page.locator('.answer').first.inner_text()} {page.inner_text('.further')}".split()
        == found.answer.split()
    )
    expect(exhibit(page, "verdicts")).to_contain_text("18:30–06")
    expect(exhibit(page, "inflation").locator("svg.marks")).to_contain_text("planning estimate")
    page.get_by_role("textbox", name="Periods start at").fill("dusk")
    page.keyboard.press("Enter")
    expect(page.locator(".empty", has_text="no list of periods")).to_be_visible()


@pytest.mark.lengthy
def test_a_mistyped_position_is_named_wherever_its_numbers_are(mistyped_warehouse):
    found = ionograd.assess((-15.93, -47.82), 90, mistyped_warehouse, periods=[12])
    assert re.search("Caution: SIMA.*position", str(found))
    for path in ("review?station=SIM2", "threat", "airport?periods=12"):
        assert f"Caution: {found.cautions[0]}" in Tab(mistyped_warehouse, path).text()
    assert "Caution" not in Tab(mistyped_warehouse, "review?from=2013-04-01").text()


@pytest.mark.lengthy
def test_a_review_reaches_sql_and_the_next_event_comes_up(page, address, warehouse):
    visit(page, address + "review")
    page.get_by_role("textbox", name="Note").fill(NOTE)
    page.get_by_role("textbox", name="Reviewer").fill("test")
    page.get_by_role("button", name="Reject").click()
    expect(page.locator(".done")).to_contain_text("is rejected")
    settle(page)
    ((event, note),) = rows(warehouse, "select event_id, note from reviews where reviewer = 'test'")
    assert note == NOTE
    assert value(warehouse, "select review from events where event_id = ?", event) == "rejected"
    expect(page.get_by_role("combobox", name="Event")).not_to_have_value(event)
    expect(page.get_by_role("textbox", name="Note")).to_have_value("")

    visit(page, f"{address}review?event={event}")
    expect(exhibit(page, "history")).to_contain_text(NOTE)
    assert page.locator("#live").count() == 0


def test_the_console_answers_refuses_and_exports_text_as_text(page, address):
    def run(query):
        page.get_by_role("textbox", name="Query").fill(query)
        page.get_by_role("button", name="Run").click()

    visit(page, address + "sql")
    run("drop view stec")
    expect(page.locator(".warning")).to_contain_text("one SELECT")
    run("select marker, -1.5 as number from stations where station = 'SIM2'")
    expect(page.get_by_text("1 row.")).to_be_visible()
    assert downloaded(page, "Download CSV") == [{"marker": f"'{MARKER}", "number": "-1.5"}]


def test_a_file_name_stays_text(warehouse):
    assert str(escape(FILE_NAME)) in Tab(warehouse, "quality?open=files").html("exhibit-files")


@pytest.mark.lengthy
def test_empty_pages_say_what_to_do_and_fill_after_a_load(
    page, empty_warehouse, cluster_files, tmp_path
):
    warehouse = copy_of(empty_warehouse, tmp_path)
    for path in [*PAGES.values()][:-1]:
        assert "ionograd load" in Tab(warehouse, path).text()
    with serving(warehouse) as served:
        visit(page, served)
        expect(page.locator(".empty")).to_contain_text("ionograd load")
        ionograd.load(min((cluster_files / "rinex").glob("SIM2*")), warehouse)
        expect(exhibit(page, "station-map")).to_contain_text("SIM2")


@pytest.mark.parametrize(
    ("host", "asked", "allowed"),
    [
        ("127.0.0.1", False, True),
        ("::1", False, True),
        ("localhost", False, True),
        ("0.0.0.0", False, False),
        ("lab.example", False, False),
        ("0.0.0.0", True, True),
    ],
)
def test_beyond_loopback_reviews_and_the_console_are_off_unless_asked_for(
    tmp_path, host, asked, allowed
):
    access = access_for(tmp_path, host, asked, asked)
    assert (access.reviews, access.console) == (allowed, allowed)


def test_a_port_in_use_is_explained(address, warehouse):
    port = address.rstrip("/").rpartition(":")[2]
    assert "--port" in command("dashboard", "-w", warehouse, "--port", port, expect=1).stderr
