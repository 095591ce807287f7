"""Which published values make a bias."""

from datetime import datetime

import polars as pl
import pytest

from ionograd.ingest.records import CODE_BIASES, KEPLER
from ionograd.kernels.biases.parameters import BiasParameter
from ionograd.warehouse.solve.biases.published import known_biases

NOON = datetime(2024, 1, 10, 12)
C1_P2 = ("1C", "2W")


def row(product, owner, signals, bias_ns, day=None):
    first, _, second = signals.partition("-")
    return {
        "product": product,
        "agency": f"AG{product}",
        "system": "G",
        "station" if owner == "TEST" else "satellite": owner,
        "first_signal": first,
        "second_signal": second or None,
        "bias_ns": bias_ns,
        "start_time": datetime(2024, 1, day or 1),
        "end_time": datetime(2024, 1, day + 1) if day else datetime(2024, 2, 1),
    }


def known(*rows, codes=C1_P2, group_delay_s=None):
    biases = pl.DataFrame(list(rows), schema={**CODE_BIASES, "product": pl.Int32})
    kepler = pl.DataFrame([{"satellite": "G01", "group_delay_1_s": group_delay_s}], schema=KEPLER)
    return known_biases(biases, kepler, "TEST", NOON).of(BiasParameter("G01", codes, 9.52))


def test_differences_are_chained_in_either_direction():
    found = known(row(1, "G01", "1W-2W", 5), row(1, "G01", "1W-1C", 2), row(1, "TEST", "2W-1C", 10))
    assert (found.bias_ns, found.source) == (5 - 2 - 10, "published")


def test_observable_specific_biases_are_differenced():
    found = known(row(1, "G01", "1C", 4), row(1, "G01", "2W", 7))
    assert (found.bias_ns, found.source) == (-3, "published_satellite")


def test_one_products_satellite_never_meets_anothers_receiver():
    found = known(row(1, "G01", "1C-2W", 5), row(2, "TEST", "1C-2W", 10))
    assert (found.bias_ns, found.source) == (5, "published_satellite")


def test_the_product_with_the_receiver_wins_over_a_fresher_one():
    found = known(
        row(1, "G01", "1C-2W", 5, 10), row(2, "G01", "1C-2W", 6), row(2, "TEST", "1C-2W", 10)
    )
    assert (found.bias_ns, found.note) == (16, "AG2")


def test_p1_c1_comes_from_another_file_or_is_asked_for():
    p1_p2 = (row(1, "G01", "1W-2W", 5), row(1, "TEST", "1W-2W", 10))
    whole, lacking = known(*p1_p2, row(2, "G01", "1W-1C", 2)), known(*p1_p2)
    assert (whole.bias_ns, lacking.bias_ns) == (13, 15)
    assert "P1-C1" in lacking.note
    assert lacking.own_sigma_ns > 3 * whole.own_sigma_ns


def test_a_bias_of_another_day_or_other_bands_is_not_used():
    stale = known(row(1, "G01", "1C-2W", 5, 9))
    assert (stale.source, stale.note) == ("estimated", "no loaded bias file is valid on this day")
    assert known(row(1, "G01", "1W-2W", 5), codes=("1C", "5Q")).source == "estimated"


def test_an_undated_bias_is_not_used():
    undated = row(1, "G01", "1C-2W", 5) | {"start_time": None, "end_time": None}
    assert known(undated).source == "estimated"


def test_the_broadcast_group_delay_stands_in():
    found = known(codes=("1W", "2W"), group_delay_s=-10e-9)
    assert (found.bias_ns, found.source) == (pytest.approx(6.469, abs=1e-3), "broadcast")
