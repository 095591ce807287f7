import polars as pl

from ionograd.warehouse.assessment.wording import deciding_reason


def test_the_deciding_reason_is_that_of_the_bubbles_and_not_of_the_best_watched_day():
    cells = pl.DataFrame(
        {
            "period": ["06–18", "21–24"],
            "reason": ["2 days watched.", "Plasma bubbles came."],
            "nights": [2, 1],
            "bubble_nights": [0, 1],
        }
    ).with_columns(
        season=pl.lit("december_solstice"),
        verdict=pl.lit("insufficient"),
        **dict.fromkeys(("walls_in_doubt", "unresolved_events", "samples"), pl.lit(0)),
    )
    assert deciding_reason(cells) == "November to January, 21–24 h: Plasma bubbles came."
    assert "06–18 h" in deciding_reason(cells.with_columns(bubble_nights=0))
