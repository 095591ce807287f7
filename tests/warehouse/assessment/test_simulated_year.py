"""From simulated files to the answer. Five nights a season do, if half the nights may exceed."""

import re
import shutil

import polars as pl
import pytest

import ionograd
from ionograd.warehouse.user.reviews import record_review
from tests.support.simulated_year import CLOSED, PERIODS, SITE, simulate_year
from tests.support.using import copy_of, dicts, rows

pytestmark = pytest.mark.slow
LENIENT = {"night_share": 0.5}
CIRCLE = f"{SITE[0]}, {SITE[1]}, 50"


@pytest.fixture(scope="module")
def unreviewed(once):
    def build(folder):
        ionograd.load(simulate_year(folder / "files", nights=5), folder / "warehouse")
        shutil.rmtree(folder / "files")

    return once("year", build) / "warehouse"


@pytest.fixture(scope="module")
def year(unreviewed, tmp_path_factory):
    warehouse = copy_of(unreviewed, tmp_path_factory.mktemp("year"))
    for (event,) in rows(warehouse, "select event_id from events where unresolved"):
        record_review(warehouse, event, "reject", reviewer="test")
    return warehouse


def assessed(warehouse, **options):
    return ionograd.assess(
        SITE, 90, warehouse, **{"periods": PERIODS, "constants": LENIENT} | options
    )


def cells_of(frame):
    return set(frame.select("season", "period").rows())


def test_the_answer_closes_the_cells_with_bubbles_and_no_others(year):
    found = assessed(year)
    observed = found.cells.filter(pl.col("period") != "02–17")
    assert cells_of(observed.filter(advice="closed")) == CLOSED
    others = observed.filter(pl.col("advice") != "closed")
    assert set(others.select("advice", "claim").rows()) == {("open", "estimate")}
    assert cells_of(observed.filter(pl.col("availability") < 0.5)) == CLOSED
    assert cells_of(observed.filter(pl.col("availability") < 0.99)) == CLOSED
    outcomes = [line.partition(".")[0] for line in found.answer.splitlines()]
    assert outcomes[:6] == [
        "20–23 h, February to April: closed",
        "23–02 h, November to January: closed",
        "17–20 h, all seasons: open",
        "20–23 h, May to January: open",
        "23–02 h, February to October: open",
        "02–17 h, all seasons: unknown",
    ]
    assert "simulated" in found.notice


def test_a_closed_cell_is_screened_under_its_largest_gradient_plus_the_margin(year):
    cells = assessed(year, evidence="pairs").cells
    cell = cells.filter(season="march_equinox", period="20–23").row(0, named=True)
    assert cell["claim"] == "estimate"
    ((largest_mm_km,),) = rows(
        year, "select max(abs(gradient_mm_km)) from pair_gradients where season = 'march_equinox'"
    )
    assert 0 <= cell["bound_mm_km"] - 1.1 * largest_mm_km < 10
    alone = assessed(None, bound=cell["bound_mm_km"], sigma_vig_mm_km=cell["sigma_vig_mm_km"])
    assert alone.cells["availability"].to_list() == [cell["availability"]]


def test_five_nights_support_no_claim_by_default(year):
    cells = assessed(year, constants=None).cells
    assert cells_of(cells.filter(claim="at_most")) == CLOSED
    others = cells.filter(pl.col("claim") != "at_most")
    assert set(others.select("verdict", "availability").rows()) == {("insufficient", None)}
    assert (others["availability_under_icao_apac"] < others["availability_under_conus"]).all()


def test_a_given_bound_that_is_exceeded_is_not_claimed(year):
    found = assessed(year, bound=450)
    unclaimed = found.cells.filter(pl.col("availability").is_null(), pl.col("period") != "02–17")
    assert cells_of(unclaimed) == CLOSED
    assert "20–23 h, February to April: closed." in found.answer


def test_an_unresolved_event_holds_back_a_verdict_only_if_it_could_be_over(unreviewed, year):
    def verdicts(warehouse, bound):
        arguments = f"{CIRCLE}, {bound}, {list(PERIODS)}, night_share := 0.5, evidence := 'pairs'"
        return dicts(warehouse, f"from threat_verdict({arguments}) where nights")

    ((limit_mm_km,),) = rows(unreviewed, "select max(limit_mm_km) from pair_gradients")
    assert {cell["verdict"] for cell in verdicts(unreviewed, 1.1 * limit_mm_km)} == {"not_exceeded"}
    bound = int(limit_mm_km) - 1
    before, after = verdicts(unreviewed, bound), verdicts(year, bound)
    assert {(cell["verdict"], cell["unresolved_events"] > 0) for cell in before} == {
        ("insufficient", True),
        ("not_exceeded", False),
    }
    anything_opens = LENIENT | {"open_availability": 0}
    answer = assessed(unreviewed, bound=bound, evidence="pairs", constants=anything_opens).answer
    assert re.search(r"provisional\..* Review the \d+ unresolved event", answer)
    assert {(cell["verdict"], cell["nights"]) for cell in after} == {("not_exceeded", 5)}
    assert {round(cell["share_limit"], 3) for cell in after} == {0.451}
    assert {cell["season"]: cell["disturbed_nights"] for cell in after} == {
        "march_equinox": 2,
        "june_solstice": 0,
        "september_equinox": 0,
        "december_solstice": 2,
    }


@pytest.mark.parametrize(("clock", "periods"), [("utc", [23.25, 2.25]), ("sunset", [1.75, 4.75])])
def test_other_clocks_find_the_same_evening(year, clock, periods):
    """In early March the sun sets there at 18:25, and UTC is 3.2 h ahead."""
    query = f"""select start_hour::double
    from threat_verdict({CIRCLE}, 'conus', {periods}, '{clock}')
    where season = 'march_equinox' and verdict = 'exceeded'"""
    assert rows(year, query) == [(periods[0],)]


def test_sigma_vig_leaves_out_disturbed_nights_and_asks_for_whole_periods(year):
    query = f"from site_sigma_vig({CIRCLE}, {list(PERIODS)}, night_share := 0.5)"
    periods = {row["period"]: row for row in dicts(year, query)}
    night, day = periods["20–23"], periods["02–17"]
    assert (night["days"], night["days_left_out"], night["broadcastable"]) == (16, 4, True)
    assert night["sigma_vig_mm_km"] < 15
    assert day["samples"] > 10_000
    assert (day["days"], day["broadcastable"]) == (0, False)
    assert "SIM2" in day["reason"] and "SIME" in day["reason"]
