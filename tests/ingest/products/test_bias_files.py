from datetime import datetime, timedelta

import pytest

from ionograd.ingest.records import InputError, Remarks
from tests.support.product_files import (
    bias_row,
    bias_sinex,
    dcb,
    ionex,
    ionex_satellite,
    ionex_station,
    labelled,
    read,
)

DAY = (datetime(2024, 1, 10), datetime(2024, 1, 11))
JANUARY = (datetime(2024, 1, 1), datetime(2024, 2, 1))


def biases(text):
    tables, remarks = read(text)
    assert remarks == Remarks()
    return tables["code_biases"]


def spans(text):
    return read(text)[0]["code_biases"].select("start_time", "end_time").unique().rows()


def test_sinex_gives_satellite_receiver_and_observable_specific_biases():
    text = bias_sinex(
        bias_row(),
        bias_row(prn="E", station="abcd00XYZ", second="C5Q"),
        bias_row("OSB", "R02", "ABCD", "C1P", ""),
    )
    assert biases(text).rows() == [
        ("TST", "G", "G01", None, "1C", "2W", *DAY, -7.25, 0.125),
        ("TST", "E", None, "ABCD", "1C", "5Q", *DAY, -7.25, 0.125),
        ("TST", "R", "R02", "ABCD", "1P", None, *DAY, -7.25, 0.125),
    ]


def test_sinex_rows_that_are_not_code_biases_are_counted():
    text = bias_sinex(
        bias_row("ISB", "G", "ABCD"),
        bias_row("OSB", first="L1C", second=""),
        bias_row(prn="I02"),
        bias_row(first="C1", second="C5"),
        bias_row().rstrip() + "   0.5000   0.1000\n",
    )
    tables, remarks = read(text)
    assert (tables, remarks.damage) == ({}, [])
    assert "1 NavIC, 1 drifting, 1 inter-system, 1 phase, 1 without a" in remarks.notes[0]


def test_the_draft_layout_with_domes_numbers_and_short_years_gives_the_same():
    row = bias_row("DCB", "G", "ABCD 12345M001", span="24:010:00000 24:011:00000")
    assert biases(bias_sinex(row)).equals(biases(bias_sinex(bias_row(prn="G", station="ABCD"))))


@pytest.mark.parametrize(
    ("span", "expected"),
    [
        ("2024:010:00000 2024:010:86399", DAY),
        ("2024:010:00000 2024:010:86400", DAY),
        ("2024:010:00000 0000:000:00000", (DAY[0], datetime(2200, 1, 1))),
        ("0000:000:00000 0000:000:00000", (None, None)),
    ],
)
def test_a_sinex_span_ends_exclusively_and_may_be_open(span, expected):
    assert spans(bias_sinex(bias_row(span=span))) == [expected]


def test_a_sinex_span_in_utc_becomes_gps_time():
    later = tuple(time + timedelta(seconds=18) for time in DAY)
    assert spans(bias_sinex(bias_row(), time_system="UTC")) == [later]


@pytest.mark.parametrize(
    "row",
    [
        bias_row(unit="m"),
        bias_row(value=float("nan")),
        bias_row(second=""),
        bias_row(span="2024:400:00000 2024:401:00000"),
        bias_row(prn="G"),
    ],
)
def test_a_sinex_row_that_cannot_be_trusted_is_damage(row):
    tables, remarks = read(bias_sinex(bias_row(prn="G02"), row))
    assert tables["code_biases"]["satellite"].to_list() == ["G02"]
    assert "line 9" in remarks.damage[0]


def test_dcb_text_names_p_codes_by_system():
    assert biases(dcb()).rows() == [
        ("COD", "G", "G01", None, "1W", "2W", *JANUARY, -7.25, 0.125),
        ("COD", "R", "R02", None, "1P", "2P", *JANUARY, 1.5, 0.125),
        ("COD", "G", None, "ABCD", "1W", "2W", *JANUARY, 3.5, 0.125),
        ("COD", "R", None, "ABCD", "1P", "2P", *JANUARY, -12.0, 0.125),
    ]


def test_joined_dcb_files_keep_their_own_signals_and_months():
    rows = biases(dcb() + dcb("YEAR 2023, MONTH 12", "P1-C1")).filter(satellite="G01")
    assert rows.select("second_signal", "end_time").rows() == [
        ("2W", JANUARY[1]),
        ("1C", JANUARY[0]),
    ]


@pytest.mark.parametrize(
    ("title", "span"),
    [
        ("MONTHLY SOLUTION, YEAR-MONTH 24-01", JANUARY),
        ("30-DAY SOLUTION, ENDING D031, 2024", (datetime(2024, 1, 2), JANUARY[1])),
        ("30-DAY SOLUTION, ENDING DAY 31, 2024", (datetime(2024, 1, 2), JANUARY[1])),
        (
            "30-DAY SOLUTION, ENDING DAY 31, YEAR 2  03-FEB-24 10:00",
            (datetime(2024, 1, 2), JANUARY[1]),
        ),
        ("SOLUTION FOR DAY 010, 2024", DAY),
        ("UNTITLED 03-FEB-24 10:00", (None, None)),
    ],
)
def test_a_dcb_span_comes_from_the_title(title, span):
    assert spans(dcb(title)) == [span]


def test_dcb_codes_that_name_no_signal_are_counted():
    tables, remarks = read(dcb(codes="LC"))
    assert tables == {}
    assert "2 G LC" in remarks.notes[0]


def test_ionex_biases_use_the_signals_that_comments_state():
    text = ionex(
        ionex_satellite(" 01"),
        ionex_station("   WXYZ"),
        labelled("Reference observables for ABCD 12345M001 (G): C1C-C2W", "COMMENT"),
        ionex_station(),
        ionex_station("R  ABCD 12345M001"),
        labelled("Reference observables for GALILEO: C1X-C5X", "COMMENT"),
        ionex_satellite("E11"),
    )
    assert biases(text)[:, :6].rows() == [
        ("TST", "G", "G01", None, "1W", "2W"),
        ("TST", "G", None, "WXYZ", "1W", "2W"),
        ("TST", "G", None, "ABCD", "1C", "2W"),
        ("TST", "R", None, "ABCD", "1P", "2P"),
        ("TST", "E", "E11", None, "1X", "5X"),
    ]


def test_ionex_biases_without_known_signals_are_not_guessed():
    tables, remarks = read(ionex(ionex_satellite("E11")))
    assert tables == {}
    assert "1 E without stated signals" in remarks.notes[0]


def test_ionex_biases_cover_the_whole_day_of_their_maps():
    assert spans(ionex(ionex_satellite(), first=(2024, 1, 10, 1), last=(2024, 1, 10, 23))) == [DAY]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ionex(ionex_satellite(), first=(2024, 13, 1, 0)), "have no date"),
        (ionex(ionex_satellite())[:-30], "no END OF HEADER"),
        (bias_sinex(bias_row()).replace("1.00", "2.00"), "version is '2.00'"),
        (bias_sinex(bias_row())[:120], "cut off"),
    ],
)
def test_a_file_that_cannot_be_used_is_refused_with_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def short_dcb(codes):
    title = f"CODE'S MONTHLY GNSS {codes} DCB SOLUTION, YEAR-MONTH 24-01"
    return (
        f"{title}\nPRN     VALUE (NS)  RMS (NS)\nG01    -1.584     0.010\nG02     2.765     0.012\n"
    )


def test_a_dcb_file_with_a_short_header_takes_its_codes_from_its_title():
    assert biases((short_dcb("P1-P2") + short_dcb("P1-C1")).rstrip()).rows() == [
        ("COD", "G", satellite, None, "1W", second, *JANUARY, *values)
        for second in ("2W", "1C")
        for satellite, values in (("G01", (-1.584, 0.01)), ("G02", (2.765, 0.012)))
    ]
    tables, remarks = read(short_dcb("P1-P2")[:-13])
    assert (len(tables["code_biases"]), len(remarks.damage)) == (1, 1)
    with pytest.raises(InputError, match="between which codes"):
        read(short_dcb(""))
