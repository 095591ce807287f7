"""Containers, names and encodings."""

import bz2
import gzip
import io
import lzma
import random
import re
import tarfile
import threading
import zipfile

import hatanaka
import ncompress
import pytest

from ionograd.ingest.containers.compression import find_unpacker
from ionograd.ingest.containers.streams import Stream
from ionograd.ingest.members import read_members
from tests.support.observation_text import (
    clean_rows,
    epoch,
    epochs,
    event,
    gzipped,
    header,
    labelled,
    outcomes,
    read,
    sample,
    tarred,
    zipped,
)
from tests.support.outside import outside
from tests.support.product_files import kepler, navigation

SMALL = sample(3.04).encode()
WEB_PAGE = b"<!DOCTYPE html>\n<html><body>404 Not Found</body></html>"


def streamed_zip(data, method, zip64=False):
    """As written to a pipe, with the sizes after the data."""

    class Pipe(io.BytesIO):
        def seek(self, *_):
            raise OSError

    pipe = Pipe()
    with zipfile.ZipFile(pipe, "w", method) as archive:
        with archive.open("a", "w", force_zip64=zip64) as entry:
            entry.write(data)
        archive.mkdir("folder")
    return pipe.getvalue()


def with_comment(data, comment):
    return data.replace(b"MARKER NAME", b"MARKER NAME\n" + comment, 1)


CONTAINERS = {
    "gzip": gzipped,
    "gzip in parts": lambda data: gzipped(data[:999]) + gzipped(data[999:]) + bytes(99),
    "compress": ncompress.compress,
    "bzip2": bz2.compress,
    "xz": lambda data: lzma.compress(data, preset=0),
    "zip": lambda data: zipped({"a": data}),
    "stored zip": lambda data: zipped({"a": data}, zipfile.ZIP_STORED),
    "bzip2 zip": lambda data: zipped({"a": data}, zipfile.ZIP_BZIP2),
    "streamed zip": lambda data: streamed_zip(data, zipfile.ZIP_DEFLATED),
    "streamed stored zip64": lambda data: streamed_zip(data, zipfile.ZIP_STORED, zip64=True),
    "tar": lambda data: tarred({"a": data}),
    "nested": lambda data: gzipped(tarred({"a": zipped({"b": ncompress.compress(data)})})),
}
ENCODINGS = {
    "as it is": bytes,
    "CRLF": lambda data: data.replace(b"\n", b"\r\n"),
    "CR": lambda data: data.replace(b"\n", b"\r"),
    "byte-order mark": lambda data: b"\xef\xbb\xbf" + data,
    "UTF-16": lambda data: data.decode().encode("utf-16"),
    "Latin-1": lambda data: with_comment(
        data, labelled("Estação", "COMMENT")[:-1].encode("latin-1")
    ),
    "UTF-8": lambda data: with_comment(data, labelled("Estação", "COMMENT")[:-1].encode()),
    "trimmed": lambda data: b"".join(line.rstrip() + b"\n" for line in data.splitlines()),
    "padded": lambda data: b"".join(line.ljust(80) + b" \n" for line in data.splitlines()),
    "blank lines": lambda data: b"\n \n" + data + b"\n\n \n",
    "no final newline": lambda data: data.removesuffix(b"\n"),
    "a tape's padding": lambda data: data + bytes(5000),
    "DOS end mark": lambda data: data + b"\x1a",
}


@pytest.fixture(
    scope="module",
    params=[
        ("belem-2024/bele0100.24d.gz", b"\n 24  1 10  0 10  0.0"),
        ("belem-2024-rinex3/BELE00BRA_R_20240100000_01D_30S_MO.crx.gz", b"\n> 2024 01 10 00 10"),
    ],
    ids=["RINEX 2", "RINEX 3"],
)
def real(request):
    """Ten minutes of Belém as plain and as Compact RINEX, and their rows."""
    name, end = request.param
    day = hatanaka.decompress(outside(f"data/{name}").read_bytes())
    plain = day[: day.index(end) + 1]
    return plain, hatanaka.rnx2crx(plain), clean_rows(plain)


@pytest.mark.parametrize("form", CONTAINERS | ENCODINGS)
def test_real_data_in_any_form_gives_the_clean_result(real, form):
    plain, compact, rows = real
    change = (CONTAINERS | ENCODINGS)[form]
    assert clean_rows(change(plain), "misnamed.pdf").equals(rows)
    assert clean_rows(change(compact), "misnamed.zip").equals(rows)


@pytest.mark.parametrize("form", ["gzip", "compress", "zip", "streamed zip", "tar", "nested"])
def test_a_cut_off_download_gives_its_whole_epochs(real, form):
    plain, compact, rows = real
    for packed in map(CONTAINERS[form], (plain, compact)):
        outcome = read(packed[: len(packed) * 2 // 3])
        last = outcome.rows["gps_time"].max()
        assert outcome.rows.equals(rows.filter(rows["gps_time"] <= last))
        assert "cut off" in outcome.damage[0]


@pytest.mark.parametrize("form", ["gzip", "bzip2", "xz", "zip", "stored zip"])
def test_a_changed_byte_under_a_checksum_refuses_the_file(real, form):
    for packed in map(bytearray, map(CONTAINERS[form], real[:2])):
        packed[len(packed) // 2] ^= 1
        assert "corrupt" in read(bytes(packed)).refusal


def test_an_rbmc_zip_gives_observations_navigation_and_a_foreign_read_me():
    navigation = gzip.decompress(outside("data/belem-2024/brdc0100.24n.gz").read_bytes())
    files = {"LEIAME.txt": "Estação", "test0101.24d": hatanaka.rnx2crx(SMALL), "a.24n": navigation}
    found = outcomes(zipped(files), "test0101.zip")
    assert [(each.name, each.kind, each.foreign, bool(each.items)) for each in found] == [
        ("LEIAME.txt", "unknown", True, False),
        ("test0101.24d", "observations", False, True),
        ("a.24n", "navigation", False, True),
    ]


def test_cut_off_navigation_is_partial():
    outcome = read(outside("data/belem-2024/brdc0100.24n.gz").read_bytes()[:20_000])
    assert len(outcome.items[0].rows) > 50
    assert "cut off" in outcome.damage[0]


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_a_bad_member_never_stops_the_others(pack):
    files = {"a": b"", "b": gzipped(SMALL)[:20], "c": b"\x1f\x9d\xff" * 9, "d": SMALL}
    found = outcomes(pack(files))
    assert [(bool(each.refusal), each.foreign) for each in found[:3]] == [(True, False)] * 3
    assert found[3].rows.equals(clean_rows(SMALL))


def test_a_cut_inside_a_foreign_member_is_still_reported():
    found = outcomes(tarred({"notes.txt": b"words\n" * 9000, "a": SMALL})[:20_000])
    assert [each.foreign for each in found] == [True, False]
    assert "cut off" in found[1].refusal


@pytest.mark.parametrize(
    ("data", "name", "cause", "foreign"),
    [
        (b"", "a.txt", "empty", False),
        (gzipped(b""), "a", "empty", False),
        (bytes(99_999), "a", "zero bytes", False),
        (gzipped(SMALL)[:15], "a", "cut off", False),
        (SMALL[:30], "abcd0100.24o", "not GNSS data", False),
        (zipped({}), "a", "no files", False),
        (zipped({"a": SMALL}, zipfile.ZIP_LZMA), "a", "method 14", False),
        (zipped({"a": SMALL}).replace(b"\x14\0\0\0", b"\x14\0\1\0", 1), "a", "encrypted", False),
        (b"7z\xbc\xaf\x27\x1c", "a", "7-Zip", False),
        (WEB_PAGE, "abcd0100.24d.Z", "web page", False),
        (WEB_PAGE, "abcd0101.zip", "web page", False),
        (WEB_PAGE, "index.html", "web page", True),
        (b"%PDF-1.4", "a.pdf", "PDF", True),
        (b"\0\5\x16\7", "._abcd0100.24o", "macOS", True),
        (gzipped(b"some words"), "notes.txt.gz", "not GNSS data", True),
        (SMALL.replace(b"OBSERVATION DATA", b"METEOROLOGICAL  "), "a.rnx", "meteorological", True),
        (SMALL.replace(b"OBSERVATION DATA", b"C               "), "a.clk", "clock", True),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unusable_files_give_the_true_cause(data, name, cause, foreign):
    outcome = read(data, name)
    assert cause in outcome.refusal
    assert outcome.foreign == foreign


def test_paths_that_are_no_files_are_refused(tmp_path):
    assert "can't be read" in read(tmp_path / "absent").refusal
    assert "not a regular file" in read(tmp_path).refusal


def test_any_characters_may_stand_in_a_path():
    name = "-São 'Luís' [1]*?$(x).crx"
    assert clean_rows(hatanaka.rnx2crx(SMALL), name).equals(clean_rows(SMALL))


@pytest.mark.parametrize("tar_format", [tarfile.PAX_FORMAT, tarfile.GNU_FORMAT])
def test_member_names_are_kept_and_never_written(tmp_path, monkeypatch, tar_format):
    monkeypatch.chdir(tmp_path)
    name = "sub/../" + "ç" * 120
    outcome = read(tarred({name: zipped({"b": SMALL})}, tar_format))
    assert outcome.name == f"{name}/b"
    assert not list(tmp_path.iterdir())


def test_a_reader_that_stops_early_leaves_no_thread_behind(tmp_path):
    path = tmp_path / "a"
    compact = hatanaka.rnx2crx(sample(3.04, 12_000).encode())
    path.write_bytes(ncompress.compress(compact.replace(b"3.0", b"3.1", 1)))  # for crx2rnx
    threads = threading.active_count()
    members = read_members(path)
    next(members)
    assert threading.active_count() > threads
    members.close()
    assert threading.active_count() == threads


def noisy_sample():
    """Values that pack as real ones do, so that zeros decode to digits."""
    chance = random.Random(1)
    records = ({"G01": [chance.uniform(2e7, 3e7) for _ in range(6)]} for _ in range(60))
    return (header(3.04) + "".join(epoch(3.04, *each) for each in enumerate(records))).encode()


@pytest.mark.parametrize("form", ["gzip", "compress", "zip", "tar", "as it is"])
def test_zeros_in_place_of_a_files_end_are_never_read_as_values(form):
    plain = noisy_sample()
    rows, packed = clean_rows(plain), (CONTAINERS | ENCODINGS)[form](plain)
    end = len(packed.rstrip(b"\0"))
    for cut in range(end // 2, end * 9 // 10, end // 50):
        outcome = outcomes(packed[:cut] + bytes(30_000))[0]
        assert len(outcome.seconds) > 15
        assert outcome.rows.equals(rows.filter(rows["gps_time"] <= outcome.rows["gps_time"].max()))
        assert "cut off" in outcome.damage[0]


@pytest.mark.parametrize("form", ["gzip", "compress", "as it is"])
def test_nothing_after_a_hole_of_zeros_is_read(form):
    plain = noisy_sample()
    rows, packed = clean_rows(plain), (CONTAINERS | ENCODINGS)[form](plain)
    for start in range(len(packed) // 3, len(packed) // 2, len(packed) // 50):
        outcome = read(packed[:start] + bytes(512) + packed[start + 512 : -100])
        if form == "as it is":
            assert outcome.rows.equals(
                rows.filter(rows["gps_time"] <= outcome.rows["gps_time"].max())
            )
            assert "zero bytes" in outcome.damage[0]
        else:
            assert "corrupt" in outcome.refusal


def test_navigation_with_a_tail_of_zeros_is_partial():
    outcome = read(navigation(kepler("G01"), kepler("G02")).encode()[:-200] + bytes(30_000))
    assert outcome.items[0].rows["satellite"].to_list() == ["G01"]
    assert "zero bytes" in outcome.damage[0]


@pytest.mark.parametrize("size", [1, 2, 3, 7])
def test_packed_zeros_count_wherever_a_chunk_ends(size):
    plain = SMALL + bytes(300) + SMALL
    packed = gzip.compress(plain, 0) + gzipped(b"") + gzipped(plain) + bytes(9)
    stream = Stream(packed[at : at + size] for at in range(0, len(packed), size))
    assert b"".join(find_unpacker(packed)(stream)) == 2 * plain


@pytest.mark.parametrize("version", [2.11, 3.04])
@pytest.mark.parametrize("form", ["as it is", "blank lines", "no final newline"])
def test_decimal_commas_give_the_clean_result(version, form):
    text = sample(version).replace("TEST    ", "KM 12,5 ")
    clean, found = read(text), read(ENCODINGS[form](text.replace(".", ",").encode()))
    assert found.rows.equals(clean.rows)
    assert (found.site, found.damage, found.site.marker) == (clean.site, [], "KM 12,5")


@pytest.mark.parametrize("version", [2.11, 3.04])
def test_a_hatanaka_event_may_leave_its_count_blank(version):
    text = (
        header(version) + epochs(version, [0, 30]) + event(version, 2, "") + epochs(version, [60])
    )
    compact, count = re.subn(rb"(?m)^([&>] +2)  0$", rb"\1", hatanaka.rnx2crx(text.encode()))
    assert count == 1
    assert clean_rows(compact).equals(clean_rows(text))
