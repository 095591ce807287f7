import csv
import re
import shutil
import subprocess

import pytest

import ionograd
from ionograd.dashboards.data.selection import Vicinity
from ionograd.dashboards.figures.registry import CHARTS, chart_name
from ionograd.warehouse.assessment.answer import percent
from tests.dashboards.odd_text import FILE_NAME, MARKER, NOTE
from tests.dashboards.reports import read_report
from tests.support.using import command, copy_of, rows, value

pytestmark = pytest.mark.slow

SITE = "-15.87,-47.92"


def opened(page, warehouse, folder, *options):
    command("report", "-w", warehouse, "-o", folder / "report.html", *options)
    page.goto((folder / "report.html").as_uri())
    assert {chart_name(each.get_attribute("id")) for each in page.locator("figure[id]").all()} <= {
        *CHARTS
    }
    return " ".join(page.inner_text("body").split())


def contents_lead_to_their_pages(page):
    if not shutil.which("pdftotext"):
        return
    page.emulate_media(media="print")
    entries = [each.rsplit(maxsplit=1) for each in page.locator("nav li").all_inner_texts()]
    printed = subprocess.run(["pdftotext", "-", "-"], input=page.pdf(), capture_output=True)
    sheets = [sheet.splitlines() for sheet in printed.stdout.decode().split("\f")]
    assert len(entries) > 10
    for title, page_number in entries[1:]:
        (sheet,) = [each for each in sheets if page_number in each and "Contents" not in each]
        assert title in " ".join(sheet[:8])


def test_the_report_on_belem_gives_the_warehouse_s_numbers(page, belem_warehouse, tmp_path):
    text = opened(page, belem_warehouse, tmp_path)
    steepest, steps = rows(
        belem_warehouse, "select max(gradient_mm_km), count(*) from time_step_gradients"
    )[0]
    assert f"largest vertical gradient is {steepest:.0f} mm/km" in text
    assert f"{steps:,} counted steps" in text
    assert "Of 1 station-night watched throughout, 1 was disturbed" in text
    assert "2 nights seen only in part" in text
    assert "only walls can be set against a bound" in text
    assert "too little evidence to say that the bound (CONUS threat model) holds" in text
    assert all(sha256 in text for (sha256,) in rows(belem_warehouse, "select sha256 from files"))
    deepest = value(belem_warehouse, "select max(depth_tecu) from bubbles")
    assert "Of 1 station-night searched through 80% of 19:00 to 02:00, 1 had a bubble" in text
    assert f"The deepest bubble of any night was {deepest:.1f} TECU" in text
    assert "their level has no outside check" in text
    assert "imulated" not in text
    assert re.search(r"18–21 h: Plasma bubbles came on \d nights. Of \d+ walls", text)
    assert "Prepared by" in text and "Approved by" in text
    assert page.locator("article svg.marks").count() == 4 * page.locator("article").count() > 0
    contents_lead_to_their_pages(page)


@pytest.mark.lengthy
def test_users_text_stays_text_in_the_report_and_its_assets(page, odd_warehouse, tmp_path):
    text = opened(page, odd_warehouse, tmp_path, "--assets", tmp_path / "assets")
    assert all(odd in text for odd in (MARKER, FILE_NAME, NOTE, "Simulated data"))
    assert page.locator("#live, script, link, img, iframe").count() == 0
    cells = {
        cell
        for path in (tmp_path / "assets").glob("*.csv")
        for row in csv.reader(path.read_text(encoding="utf-8").splitlines())
        for cell in row
    }
    assert {f"'{MARKER}", f"'{NOTE}"} <= cells
    assert not [cell for cell in cells if cell.startswith(("=", "@"))]
    drawings = list((tmp_path / "assets").glob("*.svg"))
    assert len(drawings) == page.locator("svg.marks").count() > 10
    for drawing in drawings:
        assert "Simulated data" in drawing.read_text(encoding="utf-8")
        assert drawing.with_suffix(".png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.lengthy
def test_an_airport_s_report_changes_when_its_worst_event_is_rejected(cluster_warehouse, tmp_path):
    warehouse = copy_of(cluster_warehouse, tmp_path)
    site = Vicinity(*min(rows(warehouse, "select latitude_deg, longitude_deg from stations")), 50)

    def largest_mm_km():
        report = read_report(warehouse, site=site)
        with_rejected = report.numbers("threat-by-elevation", "With rejected events (mm/km)")
        assert max(with_rejected) == pytest.approx(steepest[0][1], abs=0.51)
        return report.said("threat", "rejected events aside, is # mm/km")[0]

    steepest = rows(
        warehouse,
        """select event_id, abs(peak_slant_mm_km) as peak from events
        where method = 'pair' and not unresolved order by peak desc limit 2""",
    )
    assert largest_mm_km() == pytest.approx(steepest[0][1], abs=0.51)
    command("review", steepest[0][0], "reject", "--reviewer", "test", "-w", warehouse)
    assert largest_mm_km() == pytest.approx(steepest[1][1], abs=0.51)


def test_the_summary_gives_the_bound_at_the_event_s_own_elevation(cluster_warehouse):
    ((elevation_deg,),) = rows(
        cluster_warehouse, "select arg_max(elevation_deg, abs(gradient_mm_km)) from pair_gradients"
    )
    assert 15 < elevation_deg < 65  # where the CONUS bound rises by 1 mm/km a degree
    said = read_report(cluster_warehouse).said("summary", "the bound at its elevation is #")
    assert said == [round(375 + elevation_deg - 15)]


@pytest.mark.lengthy
def test_a_bound_is_exceeded_though_no_sample_reaches_the_event_threshold(
    cluster_warehouse, tmp_path
):
    warehouse = copy_of(cluster_warehouse, tmp_path)
    command("rebuild", "--event-threshold", "3000", "-w", warehouse)
    assert value(warehouse, "select count(*) from events where not unresolved") == 0
    assert ") is exceeded" in read_report(warehouse, bound="korea_largest").text


@pytest.mark.lengthy
def test_two_nights_under_a_bound_do_not_read_as_a_bound_that_holds(
    page, cluster_warehouse, tmp_path
):
    options = ["--bound", "2000", "--station", "sim2", "--from", "2013-03-14", "--to", "2013-03-16"]
    text = opened(page, cluster_warehouse, tmp_path, *options)
    assert "Stations asked for SIM2 Days asked for from 2013-03-14 to 2013-03-16" in text
    assert "There is too little evidence to say that the bound (2,000 mm/km) holds" in text
    assert "2 nights watched of 29 needed" in text
    assert "not exceeded" not in text


@pytest.mark.lengthy
def test_the_airport_section_gives_the_answer_of_assess(page, cluster_warehouse, tmp_path):
    found = ionograd.assess(SITE, 90, cluster_warehouse, periods=[6, 18])
    options = [f"--site={SITE}", "--heading", 90, "--periods", "6,18", "--assets", tmp_path / "a"]
    text = opened(page, cluster_warehouse, tmp_path, *options)
    assert page.locator(".advice li").all_inner_texts() == found.answer.splitlines()
    assert "the ring is 100 km from it" in page.locator("#airport-map").inner_text()
    contents_lead_to_their_pages(page)
    assert all(reason in text for reason in found.cells["reason"])
    (share,) = found.cells["availability"].drop_nulls()
    assert f"closed{percent(share)}" in page.locator("#availability svg").text_content()
    assert "Nothing can be broadcast" in text
    for name in ("availability.svg", "availability.csv", "inflation.svg", "under-bounds.csv"):
        (asset,) = (tmp_path / "a").glob(f"*-[0-9][0-9]-{name}")
        assert "planning estimate" in asset.read_text(encoding="utf-8")


@pytest.mark.lengthy
def test_a_mistyped_position_is_named_beside_the_verdict(page, mistyped_warehouse, tmp_path):
    opened(page, mistyped_warehouse, tmp_path, "--station", "SIM2")
    for verdict in (".conclusion", "#section-threat + .finding"):
        caution = page.locator(f"{verdict} + .warning").inner_text()
        assert re.fullmatch("Caution: SIMA.*position.*baselines are wrong.", caution)


@pytest.mark.lengthy
def test_the_summary_names_a_station_without_a_sigma_vig(belem_warehouse, cluster_files, tmp_path):
    warehouse = copy_of(belem_warehouse, tmp_path)
    ionograd.load([*(cluster_files / "rinex").glob("SIM[2N]*")], warehouse)
    assert "No data under this rule: SIM2." in read_report(warehouse).text


def test_an_empty_warehouse_gives_a_report_that_claims_nothing(page, empty_warehouse, tmp_path):
    assert "says nothing about the ionosphere" in opened(page, empty_warehouse, tmp_path)


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        (["--site=48,11"], 1, "The nearest is SIM"),
        (["--site=north"], 2, "no position"),
        (["--station", "x'; --"], 1, "has no station"),
        (["--bound", "mars"], 1, "conus"),
        (["--radius", "5"], 2, "--site"),
        (["--heading", "90"], 2, "--site"),
        (["--site=-16,-48", "--clock", "utc"], 2, "--heading"),
        (["--evidence", "pairs"], 2, "--heading"),
        (["--verify", __file__], 1, "holds no record"),
        (["--verify", __file__, "--bound", "500"], 2, "takes the options from the report"),
    ],
)
def test_a_mistake_is_explained_and_writes_nothing(
    cluster_warehouse, tmp_path, options, status, words
):
    done = command("report", "-w", cluster_warehouse, *options, expect=status, cwd=tmp_path)
    assert words in done.stderr
    assert list(tmp_path.iterdir()) == []
