import math
from datetime import datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ionograd.ingest.products.formats import read_products
from ionograd.ingest.records import KEPLER_ELEMENTS, SIMULATED_COMMENT, InputError, Remarks
from tests.support.product_files import (
    KEPLER_FIELDS,
    WEDNESDAY,
    glonass,
    kepler,
    navigation,
    read,
    record,
)


def keplers(*records, **header):
    tables, remarks = read(navigation(*records, **header))
    assert remarks == Remarks()
    return tables["kepler"]


ANY_VALUE = st.floats(-1e3, 1e3).map(lambda value: float(f"{value:.12E}") * (abs(value) > 1e-90))
BOUNDED = ("sqrt_semi_major_axis_sqrt_m", "eccentricity", "toe_of_week_s", "inclination_rad")


@given(
    values=st.fixed_dictionaries({n: ANY_VALUE for n in KEPLER_ELEMENTS if n not in BOUNDED}),
    time=st.datetimes(datetime(1981, 1, 1), datetime(2079, 1, 1)),
    prn=st.integers(1, 32),
    version=st.sampled_from([2.11, 3.04, 4.0]),
    exponent=st.sampled_from("DEde"),
)
def test_every_element_comes_back_from_its_own_place(values, time, prn, version, exponent):
    time = time.replace(microsecond=0)
    heading = f"> EPH G{prn:02} LNAV\n" if version == 4 else ""
    text = kepler(prn if version < 3 else f"G{prn:02}", time, exponent, **values)
    row = keplers(heading + text, version=version).row(0, named=True)
    assert (row["satellite"], row["toc"]) == (f"G{prn:02}", time)
    assert {n: row[n] for n in KEPLER_ELEMENTS} == {
        n: (KEPLER_FIELDS | values)[n] for n in KEPLER_ELEMENTS
    }


@pytest.mark.parametrize("week", [2296, 2296 % 1024, 2295, 0, None])
def test_the_week_number_cannot_misplace_a_record(week):
    assert keplers(kepler(week=week))["toe"].to_list() == [WEDNESDAY]


@pytest.mark.parametrize(
    ("toc", "toe_of_week_s", "toe"),
    [
        (datetime(2024, 1, 13, 23, 59, 44), 0, datetime(2024, 1, 14)),
        (datetime(2024, 1, 14), 604_784, datetime(2024, 1, 13, 23, 59, 44)),
    ],
)
def test_toe_may_lie_in_the_week_next_to_the_clock_epoch(toc, toe_of_week_s, toe):
    assert keplers(kepler(time=toc, toe_of_week_s=toe_of_week_s))["toe"].to_list() == [toe]


def test_beidou_times_move_to_gps_time_but_its_second_of_week_stays():
    rows = keplers(kepler("C05"), kepler("C06"), kepler("C59"))
    later = WEDNESDAY + timedelta(seconds=14)
    assert rows.select("toe", "toc", "toe_of_week_s").unique().rows() == [(later, later, 266400)]
    assert rows["message"].to_list() == ["D2", "D1", "D2"]


def test_both_galileo_messages_of_one_epoch_are_kept():
    rows = keplers(kepler("E11", sources=517), kepler("E11", sources=258))
    assert rows.select("message", "group_delay_2_s").rows() == [("INAV", 7e-9), ("FNAV", None)]


def test_the_gps_clock_issue_is_not_a_group_delay():
    assert keplers(kepler()).select("^group_delay.*$").rows() == [(5e-9, None)]


@pytest.mark.parametrize(
    ("satellite", "health", "healthy"),
    [("G01", 0, True), ("G01", 1, False), ("J02", 1, True), ("J02", 16, True), ("J02", 63, False)],
)
def test_an_unhealthy_record_is_kept_and_marked(satellite, health, healthy):
    assert keplers(kepler(satellite, health=health))["healthy"].to_list() == [healthy]


def test_backup_fields_may_be_filled_blank_or_absent():
    filled = record("G01", WEDNESDAY, [*KEPLER_FIELDS.values(), 4, 0, 0])
    blank = kepler(flag=None, week=None, issue=None, accuracy=None)
    assert keplers(filled).equals(keplers(kepler()))
    assert keplers(blank).equals(keplers(kepler()))


def test_numbers_may_lack_a_leading_zero_and_satellites_may_be_blank_padded():
    text = kepler("G 1").replace(" 5.153500000000E+03", "  .515350000000D+04")
    assert keplers(text).equals(keplers(kepler()))


@pytest.mark.parametrize("fifth_line", [False, True])
def test_glonass_comes_in_metres_and_gps_time(fifth_line):
    tables, remarks = read(navigation(glonass(fifth_line=fifth_line), kepler()))
    row = tables["glonass"].row(0)
    assert row[:6] == ("R01", WEDNESDAY + timedelta(seconds=18), True, -4, 1e-5, 2e-12)
    state = (15000500, -14000250, 15200125, 2500, 1500, -1100, 1e-6, 2e-6, -3e-6)
    assert row[6:] == pytest.approx(state, rel=1e-12)
    assert (tables["kepler"].height, remarks) == (1, Remarks())


@pytest.mark.parametrize(("written", "channel"), [(252, -4), (21, 21), (99, None), (None, None)])
def test_a_glonass_channel_is_a_possible_one_or_null(written, channel):
    tables, _ = read(navigation(glonass(channel=written)))
    assert tables["glonass"]["channel"].to_list() == [channel]


@pytest.mark.parametrize(
    ("kind", "satellite"), [("N: GPS NAV DATA", "G07"), ("E: GALILEO NAV", "E07"), ("J", "J07")]
)
def test_rinex_2_takes_its_system_from_the_file_type(kind, satellite):
    assert keplers(kepler(7), version=2.12, kind=kind)["satellite"].to_list() == [satellite]


def test_unused_systems_and_record_types_are_counted_and_stop_nothing():
    text = navigation(
        "> STO G01 LNAV\n    2024 01 10 00 00 00 GPUT\n     1.000000000000E+00\n",
        "> EPH G01 CNAV\n" + record("G01", WEDNESDAY, [1.0] * 35),
        "> EPH S20 SBAS\n" + glonass("S20"),
        "> EPH I02 LNAV\n" + kepler("I02"),
        "> EPH G02 LNAV\n" + kepler("G02"),
        version=4,
    )
    tables, remarks = read(text)
    assert tables["kepler"]["satellite"].to_list() == ["G02"]
    assert not remarks.damage
    assert "(1 CNAV, 1 NavIC, 1 SBAS, 1 STO)" in remarks.notes[0]


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (navigation(), "no records"),
        (navigation(glonass(20), version=2.11, kind="H: GEO NAV MSG DATA"), "1 SBAS"),
        (navigation(kepler(sqrt_semi_major_axis_sqrt_m=0)), "no possible orbit"),
    ],
)
def test_a_sound_file_with_nothing_for_us_says_why(text, note):
    tables, remarks = read(text)
    assert (tables, remarks.damage) == ({}, [])
    assert note in remarks.notes[0]


def without_line(text, index):
    lines = text.splitlines(keepends=True)
    return "".join(lines[:index] + lines[index + 1 :])


@pytest.mark.parametrize(
    "damaged",
    [
        without_line(kepler("G02"), 3),
        kepler("G02").replace("5.1535", "5.1x35"),
        kepler("G02").replace("2024 01 10", "2024 13 10"),
        kepler("G02", node_rad=None),
        kepler("G02", node_rad=float("nan")),
        kepler("G02").replace("\n    ", "\n     "),
        "<html>\n",
    ],
)
def test_a_damaged_record_is_reported_and_its_neighbours_are_kept(damaged):
    tables, remarks = read(navigation(kepler("G01"), damaged, kepler("G03")))
    assert tables["kepler"]["satellite"].to_list() == ["G01", "G03"]
    assert remarks.damage == ["lost 1 incomplete or garbled record, starting at line 12"]


@pytest.mark.parametrize("index", [1, 2, 3])
def test_a_five_line_glonass_record_that_lost_a_line_is_not_taken_for_a_four_line_one(index):
    tables, remarks = read(navigation(without_line(glonass(fifth_line=True), index)))
    assert tables == {}
    assert "no possible orbit" in remarks.notes[0]


def test_a_garbled_group_delay_does_not_cost_the_orbit():
    tables, remarks = read(navigation(kepler().replace("5.000000000000E-09", "*" * 18)))
    assert tables["kepler"]["group_delay_1_s"].to_list() == [None]
    assert "group delay" in remarks.notes[0]


def test_files_joined_end_to_end_are_read_under_their_own_headers():
    gps = navigation(kepler(1), version=2.11, kind="N")
    tables, remarks = read(gps + navigation(glonass(2), version=2.11, kind="G") + gps)
    assert [rows["satellite"].to_list() for rows in tables.values()] == [["G01"], ["R02"]]
    assert remarks == Remarks()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (navigation()[:150], "no END OF HEADER"),
        (navigation(kepler(), version=5), "version is '5.00'"),
        (navigation(kepler()[:200]), "no usable record"),
    ],
)
def test_a_file_that_cannot_be_used_is_refused_with_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize(("comment", "simulated"), [(SIMULATED_COMMENT, True), ("real", False)])
def test_simulated_orbits_are_marked(comment, simulated):
    (product,) = read_products(navigation(kepler(), comment=comment).encode(), Remarks())
    assert product.simulated is simulated


def beidou_with_angles_in(unit_rad):
    angles = ("mean_anomaly_rad", "node_rad", "perigee_rad")
    scaled = {name: KEPLER_FIELDS[name] / unit_rad for name in angles}
    inclinations_rad = {"C01": 0.08, "C06": 0.95, "C26": 0.96}
    return [kepler(n, inclination_rad=i / unit_rad, **scaled) for n, i in inclinations_rad.items()]


@pytest.mark.parametrize(
    ("unit", "unit_rad"), [("semicircles", math.pi), ("degrees", math.pi / 180)]
)
def test_records_whose_angles_are_not_radians_are_rejected_with_the_cause(unit, unit_rad):
    cause = f"rejected 3 records whose angles are in {unit}"
    tables, remarks = read(navigation(kepler("G01"), *beidou_with_angles_in(unit_rad)))
    assert tables["kepler"]["satellite"].to_list() == ["G01"]
    assert cause in remarks.damage[0]
    with pytest.raises(InputError, match=cause):
        read(navigation(*beidou_with_angles_in(unit_rad)))


def test_geostationary_records_in_radians_are_kept_alone_or_among_others():
    records = beidou_with_angles_in(1)
    assert (len(keplers(*records)), len(keplers(records[0]))) == (3, 1)


def test_a_file_may_name_its_system_in_place_of_its_type():
    tables, remarks = read(navigation(kepler("I03"), kind="I: IRNSS"))
    assert (tables, remarks.damage) == ({}, [])
    assert "1 NavIC" in remarks.notes[0]
    assert len(keplers(kepler("C26"), kind="C: BEIDOU")) == 1


def test_decimal_commas_give_the_same_orbits():
    text = navigation(kepler(), glonass())
    (clean, _), (found, remarks) = read(text), read(text.replace(".", ","))
    assert remarks == Remarks()
    assert all(found[name].equals(clean[name]) for name in ("kepler", "glonass"))
