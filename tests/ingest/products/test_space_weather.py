from datetime import date

import pytest

from ionograd.ingest.products.formats import product_kind
from ionograd.ingest.records import InputError, Remarks
from tests.support.product_files import read, space_weather, weather_row

TWO_DAYS = space_weather(weather_row(), weather_row("2024-01-13", "INT"))


def test_kp_is_scaled_and_predictions_are_counted_not_read():
    text = TWO_DAYS + weather_row("2024-01-14", "PRD") + "2024-02-01,,,,,,,,,,150,149,PRM,151,152\n"
    tables, remarks = read(text)
    assert tables["space_weather"]["day"].to_list() == [date(2024, 1, 10), date(2024, 1, 13)]
    assert tables["space_weather"].row(0)[1:-1] == pytest.approx((5.3, 2, 14, 186.5, 180.25, 160.5))
    assert remarks == Remarks(notes=["passed over 2 rows of predictions"])


@pytest.mark.parametrize(
    "data",
    [
        TWO_DAYS.replace(",", ";").replace(".5", ",5").replace(".25", ",25").encode(),
        TWO_DAYS.replace(",", "\t").encode("utf-16"),
        ("Space weather\n\n" + TWO_DAYS.lower()).encode(),
        TWO_DAYS.replace("2024-01-10", "10/01/2024").replace("2024-01-13", "13/01/2024").encode(),
        TWO_DAYS.replace("2024-01-10", "1/10/24").replace("2024-01-13", "1/13/24").encode(),
    ],
)
def test_a_copy_saved_by_a_spreadsheet_gives_the_same(data):
    assert product_kind(data) == "space_weather"
    assert read(data)[0]["space_weather"].equals(read(TWO_DAYS)[0]["space_weather"])


def test_a_day_with_a_gap_in_kp_has_no_maximum():
    tables, _ = read(space_weather(weather_row().replace(",53,", ",,")))
    assert tables["space_weather"].select("kp_max", "kp_mean", "ap").rows() == [(None, None, 14)]
    assert tables["space_weather"]["kp"].to_list() == [[0.7, 1, 1.3, 2, None, 3, 1.7, 1]]


def test_a_garbled_row_is_named_and_the_others_are_kept():
    tables, remarks = read(TWO_DAYS + weather_row("2024-02-31"))
    assert tables["space_weather"].height == 2
    assert "line 4: DATE '2024-02-31'" in remarks.damage[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (space_weather(weather_row("01/02/2024")), "day or the month first"),
        (space_weather(weather_row().replace(",53,", ",5.3,")), "not Kp times ten"),
        (TWO_DAYS.replace("F10.7_DATA_TYPE", "X"), "names F10.7_DATA_TYPE"),
    ],
)
def test_an_ambiguous_file_is_refused_with_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)
