from tests.support.parameters_page import PAGE, named_constants, parameters_page

MODULE = """
CLEAN, SLIP = range(2)
Site = tuple[float, float]
_FIRST_S = 60  # beside the first
# Above the second,
# on two lines.
LOW_M, HIGH_M = 1.5, 2 * 3600
_BARE_RAD = np.radians(10)
"""


def test_the_page_of_parameters_is_current():
    """`python -m tests.support.parameters_page` rewrites it, and so does `make docs`."""
    assert PAGE.read_text(encoding="utf-8") == parameters_page()


def test_each_constant_is_listed_with_its_own_comment():
    assert list(named_constants(MODULE)) == [
        ("`_FIRST_S`", "`60`", "beside the first"),
        ("`LOW_M`, `HIGH_M`", "`(1.5, 2 * 3600)`", "Above the second, on two lines."),
        ("`_BARE_RAD`", "`radians(10)`", ""),
    ]
