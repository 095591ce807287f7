"""The printed sentences against the printed tables, on all the real data."""

import os
import random
import re
import shutil
from contextlib import closing
from dataclasses import asdict
from datetime import date
from functools import cache

import pytest

from ionograd.dashboards.data.columns import written
from ionograd.dashboards.data.selection import Selection, Vicinity
from ionograd.dashboards.data.source import Snapshot
from ionograd.dashboards.figures.registry import drawing
from ionograd.dashboards.figures.subjects import Filters
from ionograd.dashboards.report.advice import without_advice
from ionograd.warehouse.assessment.question import Question
from ionograd.warehouse.user.reviews import record_review
from tests.dashboards.claims import CLAIMS, NUMBER
from tests.dashboards.reports import number, read_report
from tests.support.using import copy_of, rows, value

pytestmark = pytest.mark.slow

STORM_PEAK = "AMC2-G28-20031030T212630"
CASES = {
    "whole": {},
    "reviewed": {},
    "dates": {"first_day": date(2020, 1, 1), "last_day": date(2024, 1, 10)},
    "one station": {"stations": ("GARL",)},
    "site": {"site": Vicinity(-22.7, -45.0, 50)},
}
DRAWN = [
    pytest.param((name, seed), marks=pytest.mark.lengthy, id=f"{name}-{seed}")
    for seed in range(int(os.environ.get("IONOGRAD_REPORT_SEEDS", "2")))
    for name in ("real_warehouse", "cluster_warehouse")
]


@pytest.fixture(scope="module")
def reviewed_warehouse(real_warehouse, tmp_path_factory):
    """The steepest step and the unresolved pair events are rejected."""
    warehouse = copy_of(real_warehouse, tmp_path_factory.mktemp("reviewed"))
    unresolved = rows(warehouse, "select event_id from events where unresolved")
    for event_id in (STORM_PEAK, *(each for (each,) in unresolved)):
        record_review(warehouse, event_id, "reject", reviewer="test")
    return warehouse


@pytest.fixture(scope="module")
def report_of(real_warehouse, reviewed_warehouse):
    return cache(
        lambda case: read_report(
            reviewed_warehouse if case == "reviewed" else real_warehouse, **CASES[case]
        )
    )


def drawn_report(warehouse, seed):
    """Of some stations or an airport, some dates and a bound, after some reviews."""
    rng = random.Random(seed)
    places = "select station, latitude_deg, longitude_deg, min(day), max(day) from stations"
    places = rows(warehouse, f"{places} join coverage using (station) group by all order by all")
    some = rng.sample(places, rng.randint(1, 3))
    asked = {"bound": rng.choice(["conus", "korea_largest", "gast_d", "120", "800"])}
    if rng.random() < 0.5:
        asked |= dict.fromkeys(rng.choice([["first_day"], ["last_day"]]), rng.choice(some[0][3:]))
    if seed % 2:
        site = Vicinity(*(round(angle, 2) for angle in some[0][1:3]), 100)
        question = Question(**asdict(site), heading_deg=90, periods=(6, 18), **asked)
        asked |= {"site": site, "question": question}
    else:
        asked["stations"] = tuple(sorted(place[0] for place in some))
    steepest = """select event_id from events where station in (select unnest($1))
        qualify row_number() over (partition by method order by -abs(peak_slant_mm_km)) <= 3
        union all (select wall_id from walls where station in (select unnest($1))
            order by slant_low_mm_km desc limit 2) order by all"""
    for (event_id,) in rows(warehouse, steepest, [place[0] for place in some]):
        if verdict := rng.choice(["accept", "reject", "reject", None]):
            record_review(warehouse, event_id, verdict, reviewer="test")
    return read_report(warehouse, **asked)


@pytest.fixture(scope="module", params=[*CASES, *DRAWN])
def report(request, report_of, tmp_path_factory):
    if request.param in CASES:
        return report_of(request.param)
    name, seed = request.param
    warehouse = copy_of(request.getfixturevalue(name), tmp_path_factory.mktemp("drawn"))
    drawn = drawn_report(warehouse, seed)
    shutil.rmtree(warehouse)
    return drawn


def test_every_number_in_a_sentence_is_that_of_its_table(report):
    for section, claims in CLAIMS.items():
        text = report.sentences(section)
        for pattern, expected in claims(report):
            pattern = pattern.replace("#", NUMBER)
            said = [[*map(number, found.groups())] for found in re.finditer(pattern, text)]
            assert expected in (said, ...), (section, pattern, text)
            text = re.sub(pattern, " ", text)
        assert not re.findall(NUMBER, text), (section, text)


def test_the_tables_agree_with_each_other(report):
    counted = sum(report.numbers("steps", "Counted steps"))
    assert counted == sum(report.numbers("study-table", "Steps"))
    assert counted == sum(report.numbers("steepest-steps", "Steps"))
    unresolved = sum(report.numbers("event-counts", "Unresolved"))
    assert max(report.numbers("threat-by-elevation", "Unresolved events"), default=0) <= unresolved
    if largest := report.numbers("threat-by-elevation", "Largest (mm/km)"):
        # A verdict also counts the lower limit of a wall that is over the bound.
        walls = [row for row in report.rows("worst") if row["Against the bound"] == "over"]
        least = [number(row["At least (mm/km)"]) for row in walls]
        assert max(report.numbers("verdicts", "Largest (mm/km)")) == max(largest + least)
    for row in report.rows("worst"):
        assert row["Review"] != "rejected"
        has_page = f'<article id="{row["Event"]}">' in report.html
        assert has_page == (row["Against the bound"] != "under")
    is_exceeded = any(row["Verdict"] == "exceeded" for row in report.rows("verdicts"))
    assert is_exceeded == ("What was measured here exceeds" in report.section("summary"))
    assert is_exceeded or "over" not in {row["Against the bound"] for row in report.rows("worst")}


def test_the_steepest_steps_are_those_of_the_tables(report):
    study = report.rows("study-table")
    for step in report.rows("steepest-steps"):
        own = [row for row in study if row["Step (s)"] == step["Step (s)"]]
        top = max(own, key=lambda row: number(row["Without rejected events (mm/km)"]))
        assert (
            f"Over {step['Step (s)']} s steps the largest vertical gradient is "
            f"{top['Without rejected events (mm/km)']} mm/km, on {step['Satellite']} at "
            f"{top['Station']} on {step['Local time'][:10]} at {step['Local time'][11:16]} local"
        ) in report.section("gradients")
    kept = max(report.numbers("study-table", "Without rejected events (mm/km)"))
    assert report.said("gradients", "The steepest step here[a-z ]* is # mm/km") == [kept]


def test_the_reader_meets_no_advice_or_insides_and_one_meaning_of_rejected(report):
    text = report.text.replace(report.section("provenance"), "")
    files = " ".join(cell for row in report.rows("troubled-files") for cell in row.values())
    assert not re.findall(r"--[a-z]+|`|\b(?:Load|Choose|Run) |\s/\w+/|\['", f" {text} {files}")
    prose = text.replace(report.section("method"), "")  # its constants have names, for overriding
    assert set(re.findall(r"\b[a-z]+_[a-z_\d]+\b|conus", prose)) <= {"sigma_vig"}
    assert not re.findall(r"F10\.7 (\d+) to \1\b|March equinox", text)
    assert not re.findall(r"[Rr]ejected steps?|steps? (?:is|was|were) rejected", report.text)


def test_the_first_page_has_no_jargon_and_the_glossary_has_the_rest(report_of):
    report = report_of("whole")
    first_page = report.section("summary").partition("Contents")[0]
    terms = re.findall(r"<div><dt>(.*?)</dt>", report.html)
    for term in ("unresolved", "ROTI", "offset", "sigma_vig", "slant", "TEC", "CCDF", "epoch"):
        assert term not in first_page
        assert term.lower() in " ".join(terms).lower()
    assert report.html.rindex("<h2") == report.html.index('<h2 id="section-glossary"')


def test_a_rejected_step_gives_the_headline_to_the_next(report_of, reviewed_warehouse):
    second = value(
        reviewed_warehouse,
        """select max(gradient_mm_km) from time_step_gradients as steps, events
        where event_id = ? and not (steps.station = events.station
            and steps.satellite = events.satellite and gps_time between start_time and end_time)""",
        STORM_PEAK,
    )
    report = report_of("reviewed")
    assert report.said("summary", "Up to # mm/km.* rejected a reading of #") == [
        round(second),
        1054,
    ]
    assert "<b>1,054" not in report.html
    assert "may hide" not in report.section("threat")


def test_an_afternoon_is_not_called_a_night(report_of):
    report = report_of("whole")
    assert "at AMC2 on 2003-10-30 at 14:40 local time" in report.section("summary")
    assert "The day of 2003-10-30 at AMC2" in report.text
    assert "night of 2003-10-30" not in report.text


def test_only_a_site_that_was_given_is_spoken_of(report_of):
    assert not re.search(r"km of \d", report_of("whole").text)
    assert "Within 50 km of 22.7° S, 45° W: CHPG, CHPI" in report_of("site").text


def test_the_report_and_the_command_draw_the_same_steepest_night(report_of, real_warehouse):
    """The commonest step is 30 s, and the steepest of these dates is one of 15 s."""
    with closing(Snapshot(real_warehouse)) as source:
        drawn = drawing(source, "steepest-night", Filters(Selection(**CASES["dates"])))
    assert drawn.figure.title == "The night of 2024-01-10 at BELE"
    assert drawn.caption in report_of("dates").text


@pytest.mark.parametrize(
    ("share", "text"), [(0, "0.00%"), (2e-5, "< 0.01%"), (0.0014, "0.14%"), (1 - 1e-6, "> 99.99%")]
)
def test_a_small_share_is_not_written_as_none(share, text):
    assert written(share, "rejected_fraction") == text


@pytest.mark.parametrize(
    ("message", "cause"),
    [
        ("It is 1.5 m off. Check the signs, then give --stations again.", "It is 1.5 m off."),
        ("There are more for BELE: see `ionograd status`.", "There are more for BELE."),
        ("Checks failed. Loaded days are kept.", "Checks failed. Loaded days are kept."),
    ],
)
def test_a_message_keeps_its_cause_and_loses_its_remedy(message, cause):
    assert without_advice(message) == cause


def test_belem_s_manifest_has_only_its_own_days(real_warehouse):
    files = {row["File"] for row in read_report(real_warehouse, stations=("BELE",)).rows("inputs")}
    assert {"bele0100.24d.gz", "brdc0100.24n.gz"} <= files
    foreign = rows(
        real_warehouse, "select parse_filename(path) from files where path like '%-2026%'"
    )
    assert foreign and not files & {name for (name,) in foreign}
