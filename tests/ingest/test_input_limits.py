"""Files that ask too much are refused, in bounded memory."""

import bz2
import gzip
import json
import subprocess
import sys
import tarfile

import hatanaka
import ncompress
import pytest

from ionograd.ingest import limits
from tests.support.observation_text import (
    epoch_line,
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

SMALL = sample(3.04).encode()
PART_BYTES = 50_000_000
PEAK_MIB = 500

# VmHWM starts afresh in a new program, where getrusage keeps the peak of the test run.
_MEASURE = """
import json, re, sys
from pathlib import Path
from ionograd.ingest.members import read_members
from ionograd.ingest.records import InputError
found = {}
for path in sorted(Path(sys.argv[1]).iterdir()):
    for member in read_members(path):
        try:
            found[path.name] = sum(len(item.rows) for item in member.content)
        except InputError as error:
            found[path.name] = "foreign" if member.foreign else str(error)
peak_kib = re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())[1]
print(json.dumps([found, int(peak_kib) / 1024, sorted({"pandas", "xarray"} & set(sys.modules))]))
"""


def bomb(opening, filling, compress=gzip.compress):
    """50 GB in parts. The outer layer keeps the file small."""
    part = compress(filling * (PART_BYTES // 10 // len(filling)))
    return gzipped(compress(opening) + part * 10) + gzipped(part * 10) * 999


@pytest.mark.skipif(sys.platform != "linux", reason="reads its peak memory from /proc")
def test_bombs_are_refused_in_bounded_memory_and_good_files_load(tmp_path):
    navigation = labelled("     2.11           N: GPS NAV DATA", "RINEX VERSION / TYPE").encode()
    compact = hatanaka.rnx2crx(SMALL)
    many_types = header(3.04, ["L1C"] * 999).encode()
    empty_records = (epoch_line(3.04, 0, 0, 999) + "\nG01" * 999 + "\n").encode()
    cases = {
        "zeros": (bomb(b"", b"\0"), "zero bytes"),
        "bzip2 zeros": (bomb(SMALL[:200], b"\0", bz2.compress), "run of zero bytes"),
        "compress": (ncompress.compress(SMALL + b"1" * PART_BYTES), "a line of more"),
        "endless line": (bomb(SMALL, b"1"), "a line of more"),
        "blank lines": (bomb(SMALL, b"\n"), "without an epoch"),
        "records": (bomb(SMALL, SMALL.splitlines(True)[-1]), "without an epoch"),
        "epochs": (bomb(SMALL, epochs(3.04, [0]).encode()), "no whole, new epoch"),
        "header": (bomb(SMALL[:81], labelled("", "COMMENT").encode()), "header has more"),
        "empty records": (bomb(many_types, empty_records), "far more types"),
        "navigation": (bomb(navigation, b" " * 79 + b"\n"), "128 MiB"),
        "compact blank lines": (bomb(compact, b"\n"), "are blank"),
        "compact endless line": (bomb(compact, b"1"), "a line of more"),
    }
    for name, (data, _) in cases.items():
        (tmp_path / name).write_bytes(data)
    (tmp_path / "good").write_bytes(SMALL)
    command = [sys.executable, "-c", _MEASURE, tmp_path]
    found, peak_mib, slow_imports = json.loads(subprocess.check_output(command, timeout=300))
    assert found.pop("good") == 24
    assert {name: text for name, text in found.items() if cases[name][1] not in str(text)} == {}
    assert peak_mib < PEAK_MIB
    assert slow_imports == []


def test_nesting_has_a_limit():
    data = SMALL
    for _ in range(limits.LAYERS // 2):
        data = zipped({"a": gzipped(data)})
    assert read(data).items
    assert "nested" in read(gzipped(data)).refusal


def test_members_are_counted_through_all_layers(monkeypatch):
    monkeypatch.setattr(limits, "MEMBERS", 5)
    inner = zipped(dict.fromkeys("abc", SMALL))
    found = outcomes(tarred(dict.fromkeys("xyz", inner)))
    assert [each.name for each in found] == ["x/a", "x/b", "x/c", ""]
    assert "more than 5 members" in found[-1].refusal


def test_a_tar_member_that_claims_too_much_is_not_unpacked():
    entry = tarfile.TarInfo("a")
    entry.size = 5 * limits.GIB
    assert "4,096 MiB" in read(entry.tobuf() + SMALL).refusal


@pytest.mark.parametrize(
    ("limit", "value", "cause"),
    [
        ("FILE_BYTES", 1000, "unpacks to more"),
        ("TYPES", 5, "observation types"),
        ("EPOCHS", 3, "epochs"),
        ("HEADER_CHANGES", 2, "header changes"),
        ("COMPRESSED_PARTS", 1, "gzip parts"),
    ],
)
def test_each_limit_refuses_the_whole_file(monkeypatch, limit, value, cause):
    text = header(3.04)
    for second in range(4):
        text += event(3.04, 3, labelled(f"{'1':<20}MODEL {second}", "REC # / TYPE / VERS"))
        text += epochs(3.04, [second])
    data = gzipped(text[:500].encode()) + gzipped(text[500:].encode())
    assert read(data).items
    monkeypatch.setattr(limits, limit, value)
    assert cause in read(data).refusal


def test_members_share_one_allowance_of_bytes(monkeypatch):
    monkeypatch.setattr(limits, "PATH_BYTES", int(2.5 * len(SMALL)))
    monkeypatch.setattr(limits, "PATH_BYTES_PER_DISK_BYTE", 0)
    found = outcomes(zipped(dict.fromkeys("abc", SMALL)))
    assert ["far more" in each.refusal for each in found] == [False, False, True]
