"""The open hours and their solar flux, on made-up walls."""

from datetime import date, datetime

import polars as pl
import pytest

import ionograd
from ionograd.warehouse.assessment.hours import longest_span, utc_offsets_h
from tests.support import made_up_nights as made_up
from tests.support.using import copy_of

# At 20:10 and 01:40 in Brasília.
WALLS = pl.DataFrame(
    {
        "satellite": "G01",
        "peak_time": [datetime(2013, 3, 5, 23, 10), datetime(2013, 3, 20, 4, 40)],
        "elevation_deg": 50.0,
        "slant_mm_km": 800.0,
    }
)


def assessed(empty_warehouse, folder, flux_sfu, **options):
    warehouse = copy_of(empty_warehouse, folder)
    made_up.watch(warehouse, made_up.days_from(date(2013, 3, 1), 40), WALLS, flux_sfu)
    return ionograd.assess(
        made_up.SITE, 90, warehouse, sigma_vig_mm_km=5, periods=[6, 18], **options
    )


def test_the_open_hours_keep_a_margin_from_the_walls_in_civil_time(empty_warehouse, tmp_path):
    found = assessed(empty_warehouse, tmp_path, 75, timezone="America/Belem")
    assert found.hours.rows() == [("march_equinox", "open", 2.25, 19.5, -3)]
    assert "Open hours, February to April: 02:15 to 19:30 (America/Belem" in found.answer
    assert "margin of 30 minutes" in found.answer
    (caution,) = found.cautions
    assert "up to an F10.7 of 75 sfu, and says little about solar maximum" in caution
    (day,) = found.cells.filter(advice="open").to_dicts()
    assert "This holds up to an F10.7 of 75, and says little" in day["reason"]
    assert day["availability_low"] <= day["availability"] <= day["availability_high"]


def test_a_range_of_flux_takes_no_date_whose_flux_is_not_loaded(empty_warehouse, tmp_path):
    found = assessed(empty_warehouse, tmp_path, None, f107_sfu=(150, 250))
    assert set(found.cells["advice"]) == {"unknown"} and found.hours.is_empty()
    assert "can't tell for which solar flux" in found.cautions[0]
    assert "leaves out 40 days whose F10.7 is not loaded" in found.cells["reason"][0]


def test_a_verdict_holds_for_the_flux_that_enough_nights_reached(empty_warehouse, tmp_path):
    warehouse, days = copy_of(empty_warehouse, tmp_path), made_up.days_from(date(2013, 3, 1), 40)
    made_up.watch(warehouse, days, WALLS)
    query = """select verdict, nights, supported_f107_sfu, max_f107_sfu
    from threat_verdict(-15.93, -47.82, 50, periods := [6, 18], f107_range_sfu := {})
    where season = 'march_equinox' order by start_hour"""
    with made_up.opened(warehouse) as db:
        fluxes = pl.DataFrame({"day": days, "f107_sfu": [80.0] * 30 + [200.0] * 10})
        made_up.put(db, "stg_indices", fluxes)
        assert db.sql(query.format("null")).fetchall()[0] == ("not_exceeded", 40, 80, 200)
        active = db.sql(query.format([150, 250])).fetchall()
    assert [row[:3] for row in active] == [("insufficient", 10, None), ("insufficient", 9, None)]


@pytest.mark.parametrize(
    ("closed", "span"),
    [([], (0, 96)), ([10, 20], (23, 104)), ([0], (3, 94)), (range(4, 96), None), (range(96), None)],
)
def test_the_longest_span_runs_round_midnight(closed, span):
    assert longest_span([quarter not in closed for quarter in range(96)], 2) == span


def test_a_season_in_which_the_clocks_change_has_both_offsets():
    assert utc_offsets_h("Europe/Lisbon", "march_equinox", 2024) == [0, 1]
    assert utc_offsets_h("Europe/Lisbon", "december_solstice", 2024) == [0]
    assert utc_offsets_h("Asia/Kathmandu", "june_solstice", 2024) == [5.75]
