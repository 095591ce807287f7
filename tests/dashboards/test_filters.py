"""Every exhibit obeys each filter, or says that it doesn't. On all the real data."""

from contextlib import closing
from datetime import date
from functools import partial

import pytest

from ionograd.dashboards.data.selection import Selection, Vicinity
from ionograd.dashboards.data.source import Snapshot
from ionograd.dashboards.figures import (
    bubbles,
    climatology,
    events,
    levels,
    months,
    overview,
    sigma_vig,
    stations,
    steepest,
    threat,
)
from ionograd.dashboards.figures.style import COLOURS
from tests.support.using import rows

EVERYTHING = Selection()
# Each leaves some data, and leaves out some of what every exhibit would show.
FILTERS = {
    "stations": Selection(stations=("BRAZ",)),
    "dates": Selection(first_day=date(2020, 10, 29), last_day=date(2020, 10, 29)),
    "systems": Selection(systems=("E",)),
    "seasons": Selection(seasons=("december_solstice",)),
    "local hours": Selection(hours=(0, 1)),
}
EXHIBITS = {
    "station map": stations.station_map,
    "coverage": overview.coverage_calendar,
    "study table": overview.study_table,
    "steepest steps": steepest.by_length,
    "daily vTEC": climatology.daily_vtec,
    "minute vTEC": levels.minute_vtec,
    "maps": levels.against_maps,
    "CCDF": partial(climatology.ccdf, step_s=30),
    "tail": partial(climatology.tail, thresholds=[100], step_s=30),
    "disturbed nights": climatology.seasons,
    "vTEC by month": months.vtec_by_month_and_hour,
    "steps by month": partial(months.probability_by_month_and_hour, step_s=30, threshold=100),
    "bubble months": bubbles.months,
    "bubble depths": bubbles.depths,
    "deepest bubble": bubbles.deepest,
    "events": events.by_method,
    "sigma_vig": partial(sigma_vig.table, rule=sigma_vig.Rule()),
}


@pytest.fixture(scope="module")
def source(real_warehouse):
    with closing(Snapshot(real_warehouse)) as opened:
        yield opened


@pytest.mark.slow
@pytest.mark.parametrize("name", EXHIBITS)
def test_a_filter_changes_an_exhibit_or_is_said_not_to_apply(source, name):
    whole = EXHIBITS[name](source, EVERYTHING).result.frame
    for words, chosen in FILTERS.items():
        exhibit = EXHIBITS[name](source, chosen)
        assert not exhibit.is_empty, words
        is_ignored = f"The choice of {words} does not apply here" in exhibit.caption
        assert exhibit.result.frame.equals(whole) == is_ignored, words


@pytest.mark.parametrize(
    ("chosen", "condition"),
    [
        (Selection(seasons=("june_solstice",)), "season = 'june_solstice'"),
        (Selection(systems=("C",)), "system = 'C'"),
    ],
)
def test_the_featured_stations_are_picked_after_the_filters(
    source, real_warehouse, chosen, condition
):
    counts = rows(
        real_warehouse,
        f"""select station, count(*) from time_step_gradients
        where step_s = 30 and {condition} group by station""",
    )
    curves = climatology.ccdf(source, chosen, 30).result.frame
    assert set(curves.select("curve", "steps").rows()) == set(counts) != set()


def test_the_tail_table_has_the_chosen_step_alone(source):
    assert climatology.tail(source, EVERYTHING, [100], 15).result.column("station") == ("BELE",)


@pytest.mark.parametrize(
    ("chosen", "cause"),
    [
        (Selection(("BELE",), seasons=("june_solstice",)), "seasons (May to July)"),
        (Selection(("BELE",), systems=("E",)), "step (30 s)"),
        (Selection(("AMC2",), systems=("E",)), "systems (Galileo)"),
        (Selection(("ARUA",), hours=(15,)), "local hours (15)"),
        (Selection(("AMC2",), first_day=date(2020, 1, 1)), "dates (from 2020-01-01 on)"),
    ],
)
def test_an_empty_chart_names_the_filter_that_emptied_it(source, chosen, cause):
    assert (
        climatology.ccdf(source, chosen, 30).when_empty == f"The choice of {cause} leaves no data."
    )


def test_the_two_month_charts_have_the_same_cells_and_mix_no_stations(source, real_warehouse):
    chosen = Selection(("BELE", "BRAZ"), at_step_s=30)
    vtec = months.vtec_by_month_and_hour(source, chosen, 30).drawn["cells"]
    steep = months.probability_by_month_and_hour(source, chosen, 30, 100).drawn["cells"]
    assert vtec.select("row", "local_hour").equals(steep.select("row", "local_hour"))
    assert set(vtec["row"]) == {"BELE Oct 2020", "BELE Jan 2024", "BRAZ Jan 2020", "BRAZ Oct 2020"}
    ((mean_tecu,),) = rows(
        real_warehouse,
        """select avg(vtec_tecu) from tec where station = 'BELE' and year(day) = 2024
        and above_mask and well_levelled and floor(local_time_h) = 14""",
    )
    (cell_tecu,) = vtec.filter(row="BELE Jan 2024", local_hour=14)["mean_vtec_tecu"]
    assert cell_tecu == pytest.approx(mean_tecu, abs=0.01)


def test_a_threat_model_takes_no_pair_that_merely_lies_between_the_chosen_stations(source):
    """Any circle around these three holds the pair CHPG-CHPI too."""
    model = threat.Threat(source, None, Selection(("ASC1", "DELF", "GARL")))
    assert model.members == "ASC1, DELF or GARL"
    assert model.worst["worst_baseline_km"] == pytest.approx(35.3, abs=0.1)
    assert set(model.verdicts["shortest_baseline_km"].drop_nulls().round()) == {35}


@pytest.mark.parametrize(
    ("chosen", "site", "said"),
    [
        (Selection(first_day=date(2024, 1, 1)), None, "have no data from 2024-01-01 on"),
        (Selection(("BELE",)), None, "there is no baseline"),
        (EVERYTHING, Vicinity(0, 0, 10), "No station lies within the radius"),
        (Selection(("DELF",)), None, "no short baseline: the shortest is 35 km"),
    ],
)
def test_a_threat_model_says_why_it_is_empty_or_weak(source, chosen, site, said):
    (warning,) = threat.Threat(source, site, chosen).warnings
    assert said in warning


def test_an_event_that_spans_two_periods_counts_once_in_its_band(cluster_warehouse):
    with closing(Snapshot(cluster_warehouse)) as source:
        model = threat.Threat(source, None, EVERYTHING, "100")
        bands, cells = threat.threat_table(model).result.frame, model.cells.frame
    ((expected,),) = rows(
        cluster_warehouse,
        """select count(distinct (event_id, least((elevation_deg - 5) / 10, 6).floor()))
        from store.event_samples where method = 'pair'""",
    )
    counts = [
        each["events_over_bound"].sum() + each["unresolved_events"].sum() for each in (bands, cells)
    ]
    assert counts[0] == expected < counts[1]


def test_the_depths_of_bubbles_are_drawn_for_the_stations_with_the_deepest(source, monkeypatch):
    monkeypatch.setattr(bubbles, "COLOURS", COLOURS[:2])
    query = "select station from bubbles group by station order by max(depth_tecu) desc"
    first, second, *others = (code for (code,) in rows(source.warehouse, query))
    figure = bubbles.depths(source, EVERYTHING)
    assert set(figure.drawn["known"]["station"]) == {first, second}
    assert others and all(code in figure.caption for code in others)


@pytest.mark.parametrize("by", ["station", "season"])
def test_a_station_with_steps_of_another_length_is_named_as_left_out(source, by):
    chosen = Selection(("BELE", "DGAR"))
    assert "with no steps of 15 s: DGAR." in climatology.ccdf(source, chosen, 15, by).caption
    assert "Left out" not in climatology.ccdf(source, chosen, 30, by).caption
