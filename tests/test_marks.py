from functools import cache

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import outside as real_data
from tests.support.marks import marks_behind, needed_marks


@cache
def helper():
    return [real_data.outside(name) for name in ["data"]]


@pytest.fixture
def reader():
    return helper


def test_real_data_is_noticed_behind_a_fixture_and_a_helper(request, reader):
    assert request.node.get_closest_marker("real_data")


@given(st.none())
def a_property(_):
    helper()


class Day:
    @property
    def files(self):
        return helper()


def test_real_data_is_noticed_behind_hypothesis_a_class_and_a_table():
    for name in "a_property", "Day", "helper":
        assert marks_behind({"case": [globals()[name]]}) == {"real_data"}


def test_a_test_that_reaches_real_data_unnoticed_fails(request):
    assert needed_marks(request.node) == set()
    with pytest.raises(pytest.fail.Exception, match=r"mark it @pytest\.mark\.real_data"):
        globals()["helper"]()
