import itertools
import re

import numpy as np
import pytest

from ionograd.ingest.members import read_members
from ionograd.ingest.products.almanac import read_almanac
from ionograd.ingest.records import InputError
from ionograd.kernels.gbas.sky import almanac_orbits, standard_almanac
from ionograd.warehouse.assessment.question import Question
from ionograd.warehouse.assessment.skies import orbits_for
from tests.support.outside import outside

pytestmark = pytest.mark.real_data


@pytest.fixture
def gps_2020():
    return outside("cases/real/almanacs/almyuma_01jan2020.txt")


def orbits(path):
    return almanac_orbits({column.name: column.to_numpy() for column in read_almanac(path)})


def test_the_standard_constellation_is_the_published_file():
    published = orbits(outside("cases/real/almanacs/almmops.txt"))
    apart_m = published.position_m - almanac_orbits(standard_almanac()).position_m
    assert np.abs(apart_m).max() < 1


def test_an_unhealthy_satellite_is_left_out(gps_2020, tmp_path):
    text = gps_2020.read_text()
    (tmp_path / "alm").write_text(text.replace("000\n", "063\n", 1))
    whole = read_almanac(gps_2020)
    assert len(whole) == text.count("Health:                     000")
    assert whole["eccentricity"][0] == 0.009250164032
    assert read_almanac(tmp_path / "alm").equals(whole[1:])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_an_almanac_reads_as_an_editor_saved_it(gps_2020, tmp_path, encoding):
    text = gps_2020.read_text().upper().replace("E-0", "D-0").replace("  ", "\t")
    (tmp_path / "alm").write_text(text, encoding=encoding)
    assert read_almanac(tmp_path / "alm").equals(read_almanac(gps_2020))


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda text: "", "not a YUMA almanac"),
        (lambda text: "<html>week: 3</html>", "not a YUMA almanac"),
        (lambda text: text[: text.rindex("Mean Anom")], "has no 'Mean Anom'"),
        (lambda text: text.replace("ID:                         02\n", ""), "line 17 has no 'ID'"),
        (lambda text: text.replace("0.9785563052", "56.07"), "line 6: Orbital Inclination '56.07'"),
        (lambda text: text.replace("5153.594238", "nan"), "line 8: SQRT"),
        (lambda text: text + text, "satellite 1 is at line 2 and again"),
        (lambda text: text[: text.index("PRN-04")], "only 3 of its 3"),
    ],
)
def test_a_damaged_almanac_is_refused_with_the_place(gps_2020, tmp_path, spoil, words):
    (tmp_path / "alm").write_text(spoil(gps_2020.read_text()))
    with pytest.raises(InputError, match=words):
        read_almanac(tmp_path / "alm")


def test_a_load_says_what_an_almanac_is_for(gps_2020):
    (member,) = read_members(gps_2020)
    assert member.foreign
    with pytest.raises(InputError, match="assess --almanac"):
        list(member.content)


@pytest.mark.parametrize("first_number", [75, 33, 1])
def test_galileo_is_told_from_gps_by_its_orbits_whatever_its_numbers(tmp_path, first_number):
    gps, galileo = (outside(f"cases/real/almanacs/alm_{name}_ed259.txt") for name in ("gps", "gal"))
    numbers = itertools.count(first_number)
    text = re.sub(r"(?m)^ID:.*", lambda _: f"ID: {next(numbers)}", galileo.read_text())
    (tmp_path / "alm").write_text(text + gps.read_text())
    found, name = orbits_for(Question(0, 0, 90, almanac=tmp_path / "alm"), tmp_path)
    assert np.array_equal(found.position_m, orbits(gps).position_m)
    assert name == "the 24 healthy GPS satellites of alm (without its 24 Galileo ones)"
    with pytest.raises(InputError, match="It has Galileo orbits"):
        read_almanac(galileo)
