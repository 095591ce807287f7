"""The printed sentences against the printed tables, on all the real data."""

import re
from contextlib import closing
from datetime import date
from functools import cache

import pytest

from ionograd.dashboards.data.columns import written
from ionograd.dashboards.data.selection import Selection, Vicinity
from ionograd.dashboards.data.source import Snapshot
from ionograd.dashboards.figures.registry import drawing
from ionograd.dashboards.figures.subjects import Filters
from ionograd.dashboards.report.advice import without_advice
from ionograd.warehouse.user.reviews import record_review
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


@pytest.fixture(params=CASES)
def report(request, report_of):
    return report_of(request.param)


def test_the_amount_of_data_is_that_of_the_tables(report):
    days = report.numbers("station-coverage", "Days")
    assert report.said("summary", "# days? of data, added up over #") == [sum(days), len(days)]
    assert report.said("data", "# station-days? from # station") == [sum(days), len(days)]
    counted = sum(report.numbers("steps", "Counted steps"))
    assert report.said("data", "gave # counted steps") == [counted]
    assert counted == sum(report.numbers("study-table", "Steps"))
    assert counted == sum(report.numbers("steepest-steps", "Steps"))
    observed, lost = (sum(report.numbers("systems", n)) for n in ("Observed", "Without orbit"))
    said = report.said("data", r"Of # observations, # \([^)]*\) had no orbit")
    assert said == ([observed, lost] if lost else None)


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
    every = max(report.numbers("study-table", "Largest gradient (mm/km)"))
    assert report.said("summary", "Up to # mm/km") == [kept]
    assert report.said("gradients", "The steepest step here[a-z ]* is # mm/km") == [kept]
    assert report.said("summary", "rejected a reading of #") == ([every] if every > kept else None)
    doubtful = max(report.numbers("doubtful-tail", "Largest doubtful (mm/km)"))
    said = report.said("summary", "A doubtful reading of #")
    assert said == ([doubtful] if doubtful > kept else None)


def test_the_nights_are_those_of_the_tables(report):
    watched, disturbed, in_part = (
        sum(report.numbers("nights-by-season", heading))
        for heading in ("Observed nights", "Disturbed nights", "Part nights disturbed")
    )
    whole = [watched, disturbed] if watched else None
    assert report.said("summary", "Of # nights? watched throughout, #") == whole
    assert report.said("seasons", "Of # station-nights? watched throughout, #") == whole
    assert report.said("seasons", "showed on # night") == ([in_part] if in_part else None)
    searched, with_bubbles = (
        sum(report.numbers("bubbles-by-month", heading))
        for heading in ("Nights observed", "Nights with bubbles")
    )
    said = report.said("bubbles", "Of # station-nights? searched .*? 02:00, # had")
    assert said == ([searched, with_bubbles] if searched else None)


def test_the_events_are_those_of_the_tables(report):
    def total(heading):
        return sum(report.numbers("event-counts", heading))

    tally = [total(heading) for heading in ("Accepted", "Rejected", "Awaiting review")]
    assert report.said("events", "Accepted: #; rejected: #; awaiting review: #") == tally
    assert sum(report.said("events", "# pair events? and # time-step")) == total("Events")
    unresolved = total("Unresolved")
    assert report.said("threat", "In all, # unresolved") == ([unresolved] if unresolved else None)
    assert max(report.numbers("threat-by-elevation", "Unresolved events"), default=0) <= unresolved
    assert ("may hide a steeper" in report.section("summary")) == (unresolved > 0)


def test_the_threat_is_that_of_the_tables(report):
    largest = report.numbers("threat-by-elevation", "Largest (mm/km)")
    top = [max(largest)] if largest else None
    assert report.said("summary", "between two stations is # mm/km") == top
    assert report.said("threat", "rejected events aside, is # mm/km") == top
    assert {row["Verdict"] for row in report.rows("verdicts")} == {"too little evidence"}
    assert "There is too little data to say" in report.section("summary")
    if top:
        assert [max(report.numbers("verdicts", "Largest (mm/km)"))] == top
        with_data = [days for days in report.numbers("pairs", "Days") if days]
        assert report.said("summary", "that of # pair") == [len(with_data)]
    least = report.numbers("steepest-walls", "At least (mm/km)")
    for section in ("summary", "threat"):
        assert report.said(section, "had at least # mm/km") == ([max(least)] if least else None)


def test_sigma_vig_is_stated_only_from_a_row_with_enough_samples(report):
    enough = [row for row in report.rows("sigma-vig") if row["Enough samples"] == "yes"]
    values = [number(row["sigma_vig (mm/km)"]) for row in enough]
    said = report.said("nominal", "The largest sigma_vig[a-z ]* is # mm/km")
    assert said == ([max(values)] if values else None)


def test_the_discarded_steps_are_those_of_the_tables(report):
    slips, doubtful = (sum(report.numbers("steps", n)) for n in ("Slips", "Doubtful steps"))
    said = report.said("rejected", "# were discarded: # slips and # doubtful")
    assert said == [slips + doubtful, slips, doubtful]
    for row in report.rows("doubtful-tail"):
        if row["Threshold (mm/km)"] == "200":
            before, after = row["Probability"], row["With doubtful steps"]
            change = f"stay at {before}" if before == after else f"go from {before} to {after}"
            assert re.search(
                f"doubtful {row['Step (s)']} s step is {row['Largest doubtful (mm/km)']} mm/km. "
                f"If [^.]* would {change}",
                report.section("rejected"),
            )


def test_the_reader_gets_no_advice_and_one_meaning_of_rejected(report):
    assert not re.findall(r"--[a-z]+|`|\b(?:Load|Choose|Run) ", report.text)
    assert not re.findall(r"[Rr]ejected steps?|steps? (?:is|was|were) rejected", report.text)


def test_the_first_page_has_no_jargon_and_the_glossary_has_the_rest(report_of):
    report = report_of("whole")
    first_page = report.section("summary").partition("The sections that follow")[0]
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
    assert "km of" not in report_of("whole").text.replace("per km of ground", "")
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
