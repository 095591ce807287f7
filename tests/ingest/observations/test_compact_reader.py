"""Our Hatanaka decoder, held equal to crx2rnx followed by the text reader."""

import random
from unittest.mock import patch

import hatanaka
import pytest

from ionograd.ingest import members
from ionograd.ingest.observations import compact_reader
from tests.support.observation_text import epoch, event, header, labelled, outcomes, sample
from tests.support.outside import outside

TYPES = {
    2.11: ["C1", "L1", "S1", "P2", "L2", "D2", "S2"],
    3.04: ["C1C", "L1C", "S1C", "C2W", "L2W", "D2W", "S2W", "L5X"],
}


def described(source, **options):
    return [
        (
            one.refusal or (one.rows.hash_rows().to_list(), one.items and one.site),
            one.damage,
            one.notes,
        )
        for one in outcomes(source, **options)
    ]


def decoded_by_us(source, **options):
    """Whether our decoder took the file. If so, crx2rnx must make the same of it."""
    taken = []

    def watched(*arguments):
        taken.append(compact_reader.read_usual(*arguments))
        return taken[-1]

    with patch.object(members, "read_usual", watched):
        ours = described(source, **options)
    if any(taken):
        with patch.object(members, "read_usual", return_value=None):
            assert ours == described(source, **options)
    return any(taken)


def random_file(seed, epochs=25):
    """Satellites and fields come and go, and values jump, change sign and fill their columns."""
    chance = random.Random(seed)
    version = chance.choice(list(TYPES))
    types = chance.sample(TYPES[version], chance.randint(1, len(TYPES[version])))
    names = [f"{system}{number:02d}" for system in "GRE" for number in range(1, 7)]
    gaps, flags = chance.choice([0, 0.05, 0.4]), chance.choice([" ", "     1", " 0123457"])
    levels = {
        (name, kind): chance.uniform(-0.09, 0.9) * 10 ** chance.randint(0, 10)
        for name in names
        for kind in types
    }

    def field(name, kind):
        levels[name, kind] += chance.gauss(0, 10 ** chance.choice([-3, 0, 0, 3, 6]))
        if chance.random() < gaps:
            return None
        return f"{levels[name, kind]:14.3f}{chance.choice(flags)}{chance.choice(' 56')}"

    text = header(version, types, systems="GRE")
    for number in range(epochs):
        if chance.random() < 0.04:
            text += event(version, 4, labelled("RINEX FILE SPLICE", "COMMENT"))
        seen = [name for name in names if chance.random() >= gaps]
        records = {name: [field(name, kind) for kind in types] for name in seen}
        offset_s = chance.uniform(-1e-3, 1e-3)
        clock = f"{offset_s:12.9f}" if version < 3 else f"{offset_s:15.12f}"
        flag = int(chance.random() < 0.05)
        text += epoch(version, 30 * number, records, flag, chance.choice([clock, clock, ""]))
    return hatanaka.rnx2crx(text.encode(), reinit_every_nth=chance.choice([None, None, 7]))


@pytest.mark.parametrize("values_at_once", [100, 60_000])
def test_random_files_are_decoded_as_crx2rnx_does(values_at_once, monkeypatch):
    monkeypatch.setattr(compact_reader, "_VALUES_AT_ONCE", values_at_once)
    for seed in range(values_at_once, values_at_once + 20):
        systems = random.Random(seed).choice(["G", "ER", "CEGIJRS"])
        assert decoded_by_us(random_file(seed), systems=systems), seed


def changed(compact, chance):
    at = chance.randrange(len(compact))
    if chance.random() < 0.8:
        new = chance.choice([b"", b" ", b"&", b"-", b"\n", b"3&", b"1", b"99999999", b">", b"x"])
        return compact[:at] + new + compact[at + chance.randint(0, 1) :]
    lines = compact.splitlines(keepends=True)
    at = chance.randrange(len(lines))
    return b"".join(lines[:at] + lines[at + chance.choice([-1, 1]) :])


def test_a_changed_file_is_decoded_as_crx2rnx_does_or_left_to_it(rounds=200):
    sound = [random_file(seed, epochs=6) for seed in range(rounds // 20)]
    chance = random.Random(0)
    taken = [decoded_by_us(changed(chance.choice(sound), chance)) for _ in range(rounds)]
    assert 0.1 < sum(taken) / rounds < 0.9


def test_a_file_too_large_to_hold_is_left_to_crx2rnx(monkeypatch):
    compact = hatanaka.rnx2crx(sample(3.04, 40).encode())
    whole = described(compact)
    monkeypatch.setattr(compact_reader, "_LARGEST_BYTES", len(compact) // 2)
    assert not decoded_by_us(compact)
    assert described(compact) == whole


@pytest.mark.slow
@pytest.mark.real_data
@pytest.mark.lengthy
def test_every_public_hatanaka_file_is_decoded_as_crx2rnx_does_or_left_to_it():
    paths = {
        path.name: path
        for folder in ("data", "formats")
        for pattern in ("*.crx*", "*.[0-9][0-9][dD]*")
        for path in outside(folder).rglob(pattern)
    }
    left = {name.partition("_")[0] for name, path in paths.items() if not decoded_by_us(path)}
    assert len(paths) > 20
    # Two are cut off, one has fifth differences, and two have events of other kinds.
    assert left <= {"hubu00DEU", "truncateA", "clckReset", "ARUA00UGA", "sample.crx.zip"}
