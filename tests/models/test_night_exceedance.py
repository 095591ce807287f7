"""How rare a steep night is, on nightly maxima of known rates."""

import duckdb
import numpy as np
import polars as pl
import pytest

from tests.support import made_up_nights as made_up
from tests.support.using import copy_of, dicts, rows

SEASON = "december_solstice"


@pytest.fixture(scope="module")
def db(empty_warehouse, tmp_path_factory):
    with made_up.opened(copy_of(empty_warehouse, tmp_path_factory.mktemp("nights"))) as opened:
        yield opened


def cell(found, season, threshold_mm_km, f107_class="all"):
    (row,) = found.filter(
        season=season, threshold_mm_km=threshold_mm_km, f107_class=f107_class
    ).to_dicts()
    return row


def test_shares_have_exact_limits_and_seasons_count_by_their_length(db):
    """The limits are those of the published tables for 3 of 10 and for 0 of 10."""
    seasons = [SEASON] * 10 + [name for name in made_up.SEASON_DAYS if name != SEASON] * 50
    nights = pl.DataFrame({"season": seasons, "best_mm_km": [300.0] * 3 + [0.0] * 157})
    found = made_up.exceedance(db, nights, [200, 400])
    some, none = cell(found, SEASON, 200), cell(found, SEASON, 400)
    assert (some["share_low"], some["share_high"]) == pytest.approx((0.0667, 0.6525), abs=1e-4)
    assert (none["share"], none["share_high"]) == pytest.approx((0, 0.3085), abs=1e-4)
    assert not none["extrapolated"] and "too few were steep" in none["note"]
    assert cell(found, "all", 200)["nights_per_year"] == pytest.approx(0.3 * 92)
    # Ten nights stand for a quarter of the year, so the year is worth 99 even nights.
    assert cell(found, "all", 400)["share_high"] == pytest.approx(1 - 0.025 ** (1 / 99))
    unwatched = cell(found, "all", 200, "low")
    assert (unwatched["share"], unwatched["share_low"], unwatched["share_high"]) == (None, 0, 1)


def test_doubtful_and_partly_watched_nights_widen_the_limits_and_leave_the_share(db):
    nights = pl.DataFrame(
        {
            "season": SEASON,
            "low_mm_km": [150.0, 100, 0, 300] + [0] * 7,
            "best_mm_km": [250.0, 150, 0, 400] + [0] * 7,
            "ceiling_mm_km": [400.0, 300, np.inf, 500] + [0] * 7,
            "is_watched": [True] * 3 + [False] + [True] * 7,
        }
    )
    found = cell(made_up.exceedance(db, nights, [200]), SEASON, 200)
    assert (found["share"], found["share_low"], found["part_nights_exceeding"]) == (0.1, 0, 1)
    assert found["share_high"] == pytest.approx(0.6921, abs=1e-4)  # of 4 in 11


def test_the_limits_of_the_ten_year_level_hold_the_truth(db):
    three_years = dict.fromkeys(made_up.SEASON_DAYS, 274)
    nights = made_up.drawn_records(np.random.default_rng(1), 40, three_years, 0.1)
    found = made_up.exceedance(db, nights, [made_up.true_level_mm_km(10, 0.1)]).filter(season="all")
    assert made_up.held(found, 0.1 / 365.25) >= 0.9
    beyond = found.filter("extrapolated")
    assert len(beyond) > 20 and set(beyond["nights_exceeding"]) == {0}
    assert beyond["nights_per_year_high"].median() < 1
    assert "An extrapolation" in beyond["note"][0]


def test_a_record_of_exact_quantiles_gives_back_its_ten_year_level(db):
    """Half of 1,200 nights have an exponential maximum, so 1,826 do in ten years."""
    steepest = 50 - 100 * np.log((np.arange(600) + 0.5) / 600)
    seasons = list(made_up.SEASON_DAYS) * 300
    nights = pl.DataFrame({"season": seasons, "best_mm_km": np.r_[steepest, np.zeros(600)]})
    found = cell(made_up.exceedance(db, nights, [801]), "all", 801)
    assert found["extrapolated"] and found["nights_per_year"] == pytest.approx(0.1, rel=0.3)


def test_a_loaded_night_counts_with_its_steepest_wall_or_pair_gradient(cluster_warehouse):
    steepest = rows(
        cluster_warehouse,
        "select max(abs(gradient_mm_km)) from pair_gradients group by night order by 1",
    )
    between_mm_km = (steepest[0][0] + steepest[1][0]) / 2
    (found,) = dicts(
        cluster_warehouse,
        f"""from night_exceedance(-15.93, -47.82, thresholds_mm_km := [{between_mm_km}],
            from_hour := 19, to_hour := 23.5, evidence := 'pairs')
        where season = 'march_equinox' and f107_class = 'unknown'""",
    )
    assert (found["nights"], found["nights_exceeding"]) == (2, 1)
    assert "F10.7 is not loaded for 2 watched nights" in found["note"]


def test_a_threshold_under_the_least_wall_is_refused(db):
    with pytest.raises(duckdb.Error, match="from 50 mm/km"):
        made_up.exceedance(db, pl.DataFrame({"season": [SEASON], "best_mm_km": [0.0]}), [20])
