"""The page of evidence shows the event or wall that it names, and what confirms it."""

from contextlib import closing
from datetime import timedelta

import numpy as np
import pytest

from ionograd.dashboards.data.source import Snapshot
from ionograd.dashboards.figures.evidence import evidence_for
from ionograd.warehouse.user.reviews import record_review
from tests.dashboards.tabs import Tab
from tests.support.using import copy_of, dicts, rows, value

STEEPEST = {
    "pair": "select event_id, peak_slant_mm_km from events where method = 'pair'",
    "time_step": "select event_id, peak_slant_mm_km from events where method = 'time_step'",
    "wall": "select wall_id, slant_mm_km from walls",
}


@pytest.fixture(scope="module")
def source(cluster_warehouse):
    with closing(Snapshot(cluster_warehouse)) as opened:
        yield opened


def steepest(warehouse, method):
    query = f"from ({STEEPEST[method]}) as _(id, size) order by abs(size) desc nulls last limit 1"
    return rows(warehouse, query)[0]


@pytest.mark.parametrize("method", STEEPEST)
def test_the_gradient_peaks_at_the_tables_value_and_l1_alone_follows_it(source, method):
    event_id, size_mm_km = steepest(source.warehouse, method)
    page = evidence_for(source, event_id)
    assert not any(figure.is_empty for figure in page.figures)
    trace = page.figures[0].result.frame.drop_nulls()
    (peak_mm_km,) = trace.filter(gps_time=page.event["peak_time"])["slant_mm_km"]
    assert abs(peak_mm_km) == pytest.approx(abs(size_mm_km), abs=0.1)
    slope, _ = np.polyfit(trace["slant_mm_km"], trace["code_carrier_mm_km"], 1)
    assert slope == pytest.approx(1, abs=0.15)
    assert (trace["slant_mm_km"] - trace["code_carrier_mm_km"]).std() > 1  # it is no copy


def test_the_neighbours_are_those_that_tracked_the_satellite(source):
    page = evidence_for(source, steepest(source.warehouse, "wall")[0])
    stations = page.figures[2]
    assert set(stations.result.column("station")) == {"SIM2", "SIMA", "SIMB", "SIMC"}
    assert stations.caption.count(" km)") == 3


def test_a_lone_station_says_that_it_has_no_neighbour(real_warehouse):
    wall_id = value(real_warehouse, "select max(wall_id) from walls where station = 'BELE'")
    with closing(Snapshot(real_warehouse)) as source:
        empty = [figure for figure in evidence_for(source, wall_id).figures if figure.is_empty]
        assert evidence_for(source, "BELE-G01-20240101T000000-W") is None
    assert [figure.when_empty for figure in empty] == [
        "No other station lies within 100 km of BELE."
    ]


def test_a_wall_is_reviewed_on_the_page_and_shows_the_review_of_its_event(
    cluster_warehouse, tmp_path
):
    warehouse = copy_of(cluster_warehouse, tmp_path)
    tab = Tab(warehouse, "review?method=wall&open=neighbours")
    wall_id = value(warehouse, "select arg_max(wall_id, slant_low_mm_km) from walls")
    assert tab.value("Event") == wall_id
    event_id = value(
        warehouse,
        """select event_id from events join walls using (station, satellite)
        where wall_id = ? and method = 'time_step'
            and walls.peak_time between events.start_time and events.end_time""",
        wall_id,
    )
    record_review(warehouse, event_id, "accept", "of the event", "Ana")
    assert "Accepted by Ana: of the event" in tab.set("List", "All").text()
    assert tab.click("Reject", Reviewer="Bo").value("Event").endswith("-W")
    assert "A wall reaches one station after another" in tab.text("exhibit-event-stations")
    assert value(warehouse, "select review from walls where wall_id = ?", wall_id) == "rejected"
    with closing(Snapshot(warehouse)) as source:
        history = evidence_for(source, wall_id).reviews.result.frame
    assert history["reviewer", "state"].rows() == [("Bo", "current"), ("Ana", "superseded")]


def test_no_station_confirms_an_event_through_pairs_with_one_of_its_receivers(cluster_warehouse):
    events = dicts(cluster_warehouse, "from events")
    explained = 0
    for event in events:
        own = {event["station"], event["other_station"]} - {None}
        sights = [
            {each["station"], each["other_station"]} - {None}
            for each in events
            if each["satellite"] == event["satellite"]
            and abs(each["peak_time"] - event["peak_time"]) <= timedelta(minutes=30)
        ]
        others = set().union(*sights) - own
        separate = [
            other
            for other in others
            if not any(all(code in sight for sight in sights if other in sight) for code in own)
        ]
        assert event["other_stations"] == len(separate), event["event_id"]
        explained += len(others) - len(separate)
    assert explained > 0
