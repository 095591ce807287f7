"""A solar flare, from the file to the tables."""

import pytest

import ionograd
from tests.support.outside import outside


@pytest.fixture(scope="module")
def flare_day(tmp_path_factory):
    """Ascension Island on 28 October 2003: a flare at 11:00, and bubbles after sunset."""
    folder = tmp_path_factory.mktemp("flare") / "warehouse"
    files = [outside(f"data/storm-2003/{name}") for name in ("asc13010.03o.gz", "brdc3010.03n.gz")]
    ionograd.load(files, folder)
    with ionograd.connect(folder) as connection:
        yield connection


def test_the_flares_events_are_marked_and_the_bubbles_are_not(flare_day):
    counts = flare_day.sql(
        "select hour(peak_time) = 11, solar_flare, count(*) from events group by all order by all"
    ).fetchall()
    assert [row[:2] for row in counts] == [(False, False), (True, True)]
    assert min(row[2] for row in counts) >= 5


def test_the_days_steep_gradients_are_all_marked(flare_day):
    query = """
        select solar_flare, max(gradient_mm_km) from time_step_gradients
        where local_time_h between 6 and 18 group by all
    """
    largest_mm_km = dict(flare_day.sql(query).fetchall())
    assert largest_mm_km[False] < 60
    assert largest_mm_km[True] > 300


def test_the_counts_and_the_macros_can_leave_out_the_flare(flare_day):
    steep = "select count_if(solar_flare), count(*) from time_step_gradients"
    ((in_flare, steps),) = flare_day.sql(f"{steep} where gradient_mm_km > 100").fetchall()
    assert 10 < in_flare < steps
    for query in (
        "select sum(steps - flare_steps) from gradient_counts where low_mm_km >= 100",
        "select exceeding from tail_probability(100, include_flares := false)",
        """select exceeding from ccdf(include_flares := false)
        where season = 'all' and local_hour is null and threshold_mm_km = 100""",
    ):
        assert flare_day.sql(query).fetchall() == [(steps - in_flare,)]
    joined = """select exceeding from tail_probability(100, hours := [9, 10, 11], at_step_s := 60,
        include_flares := ?)"""
    with_flare, without = (flare_day.execute(joined, [on]).fetchone()[0] for on in (True, False))
    assert with_flare > without == 0
