from datetime import timedelta

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ionograd.ingest.members import read_members
from ionograd.ingest.records import InputError
from ionograd.kernels.maps import map_tecu, maps_from
from tests.support.ionex_files import MIDNIGHT, ionex_maps
from tests.support.outside import EXPECTED, outside
from tests.support.product_files import ionex_satellite, labelled, read

CLEAN = ionex_maps(kinds=("TEC", "RMS"))
SECOND_MAP = labelled("     2", "START OF TEC MAP")


def maps_of(text):
    return read(text)[0]["tec_maps"]


def public_maps(name):
    for member in read_members(outside(f"formats/ionex/{name}")):
        tables = {product.table: product.rows for product in member.content}
        assert not member.remarks.damage
    return tables["tec_maps"]


def test_maps_are_read_with_their_grid_times_and_rms():
    maps = maps_of(CLEAN)
    assert maps["utc_time"].to_list() == [MIDNIGHT + timedelta(hours=h) for h in (0, 12, 24)]
    noon = maps.row(1, named=True)
    assert noon["latitudes_deg"] == [80, 40, 0, -40, -80]
    assert noon["longitudes_deg"] == list(range(-180, 181, 20))
    assert noon["vtec_tecu"][:2] == noon["rms_tecu"][:2] == [27.4, 27.6]
    assert noon["vtec_tecu"][-1] == 15.0
    assert maps_of(ionex_maps())["rms_tecu"].null_count() == 3


@pytest.mark.parametrize(
    "edit",
    [
        lambda text: text.replace("\n", "\r\n"),
        lambda text: "".join(f"{line:80}\n" for line in text.splitlines()),
        lambda text: "\n".join(line.rstrip() for line in text.splitlines()),
        lambda text: text.replace("END OF FILE", ""),
        lambda text: text.replace(SECOND_MAP, SECOND_MAP + labelled("a remark", "COMMENT")),
        lambda text: text.replace("     1    11     0     0", "     1    10    24     0"),
        str.lower,
    ],
)
def test_ordinary_variants_read_like_the_clean_file(edit):
    tables, remarks = read(edit(CLEAN))
    assert tables["tec_maps"].equals(maps_of(CLEAN))
    assert not remarks.damage


def test_an_exponent_holds_from_where_it_is_given():
    text = ionex_maps(lambda *_: 12345, header=labelled("    -2", "EXPONENT"))
    text = text.replace(SECOND_MAP, SECOND_MAP + labelled("    -3", "EXPONENT"))
    assert maps_of(text)["vtec_tecu"].list.first().to_list() == [123.45, 12.345, 12.345]


@pytest.mark.parametrize("mark", [" 9999", "*****"])
def test_a_missing_value_is_null(mark):
    text = ionex_maps(lambda hour, lat, lon: 77777 if lon == -180 else 5).replace("77777", mark)
    assert maps_of(text)["vtec_tecu"][0].to_list()[:2] == [None, 0.5]


@pytest.mark.parametrize("garbled", ["  274  2x6", "  274", " 274   276", "  274  276  276"])
def test_a_garbled_map_is_lost_and_named_and_the_others_stay(garbled):
    before, after = CLEAN.split(SECOND_MAP)
    tables, remarks = read(before + SECOND_MAP + after.replace("  274  276", garbled, 1))
    assert tables["tec_maps"].equals(maps_of(CLEAN)[[0, 2]])
    line = before.count("\n") + 1
    assert remarks.damage == [f"lost 1 incomplete or garbled map, starting at line {line}"]


@given(st.integers(0, CLEAN.rindex("END OF TEC MAP")))
def test_a_cut_file_says_so_and_gives_only_whole_maps(length):
    try:
        tables, remarks = read(CLEAN[:length])
    except InputError:
        return
    assert remarks.damage
    kept = tables["tec_maps"].drop("rms_tecu")
    assert kept.equals(maps_of(CLEAN).drop("rms_tecu").head(kept.height))


def test_maps_that_cannot_be_compared_say_why():
    header = labelled("     3", "MAP DIMENSION") + ionex_satellite()
    tables, remarks = read(ionex_maps(header=header))
    assert list(tables) == ["code_biases"]
    assert "three dimensions" in remarks.notes[0]
    assert "a single map" in read(ionex_maps(hours=[0]))[1].notes[0]


def test_values_that_touch_are_told_apart():
    row = public_maps("jammed-fields.14i")["vtec_tecu"][0].to_numpy().reshape(3, 73)[2]
    assert row[:5].tolist() == [109.66, 111.76, 110.27, 105.48, 98.31]


@pytest.mark.parametrize(
    "name", ["CKMG0080.09I.gz", "igrg3380.10i", "jammed-fields.14i", "jplg0010.17i.gz"]
)
def test_reading_and_interpolation_agree_with_spinifex(name):
    expected = pl.read_csv(EXPECTED / "map_values.csv", try_parse_dates=True).filter(file=name)
    rows = public_maps(name)
    axes = rows["latitudes_deg"][0].to_numpy(), rows["longitudes_deg"][0].to_numpy()
    grids = np.array(rows["vtec_tecu"].to_list()).reshape(rows.height, *map(len, axes))
    maps = maps_from(rows["utc_time"].dt.epoch("s").to_numpy(), *axes, grids)
    points = expected.select(pl.col("utc_time").dt.epoch("s"), "latitude_deg", "longitude_deg")
    assert points.height == 25
    ours = map_tecu(maps, *points.to_numpy().T)
    assert ours == pytest.approx(expected["vtec_tecu"].to_numpy(), abs=1e-3)
