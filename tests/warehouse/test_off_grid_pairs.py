import gzip
import re
from datetime import date, datetime

import pytest

import ionograd
from ionograd.simulator.network import CLUSTER
from ionograd.simulator.simulate import simulate
from ionograd.simulator.walls import Wall
from tests.support.using import rows

pytestmark = pytest.mark.slow


def test_a_station_between_anothers_epochs_gives_the_events_of_one_that_shares_them(tmp_path):
    centre = CLUSTER[0]
    stations = [centre, centre.neighbour("SIMD", 5, 90), centre.neighbour("SIME", 5, 90)]
    wall = Wall(datetime(2013, 3, 14, 12, 40), -15.9, -47.9, 200, 90, 40, 400)
    options = {"interval_s": 5, "hours": (12, 13), "bubbles": [wall], "truth": False}
    paths = simulate(tmp_path, stations, [date(2013, 3, 14)], **options)
    (late,) = (path for path in paths if path.name.startswith("SIME"))
    header, *epochs = re.split(rb"(?m)^(?=> )", gzip.decompress(late.read_bytes()))
    late.write_bytes(header + b"".join(epochs[2::3]))
    ionograd.load(paths, tmp_path / "warehouse", jobs=1)
    peaks = """select satellite, peak_slant_mm_km from events
        where other_station = '{}' and not unresolved"""
    shared, between = (
        dict(rows(tmp_path / "warehouse", peaks.format(s))) for s in ("SIMD", "SIME")
    )
    assert max(map(abs, shared.values())) > 380
    assert between == pytest.approx(shared, abs=10)
