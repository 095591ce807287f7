import polars as pl
import pytest

from tests.support.using import assert_same_within_a_digit

ROWS = pl.DataFrame({"arc": [1, 2], "stec_tecu": [20.0, 30.0], "iono_free_residual_m": 0.012})


def test_results_of_two_machines_may_differ_in_the_last_stored_digit():
    other = ROWS.with_columns(pl.col("stec_tecu") + 0.0001, iono_free_residual_m=0.013)
    assert_same_within_a_digit(ROWS, other.reverse())


@pytest.mark.parametrize(("column", "by"), [("stec_tecu", 0.0002), ("stec_tecu", None), ("arc", 1)])
def test_they_may_differ_in_nothing_more(column, by):
    with pytest.raises(AssertionError):
        assert_same_within_a_digit(ROWS, ROWS.with_columns(pl.col(column) + by))
