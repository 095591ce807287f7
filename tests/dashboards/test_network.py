"""Maps and keograms hold the rows of their tables."""

from contextlib import closing
from datetime import date, time, timedelta

import numpy as np
import pytest

from ionograd.dashboards.data.selection import Selection
from ionograd.dashboards.data.source import Snapshot
from ionograd.dashboards.figures.registry import drawing
from ionograd.dashboards.figures.subjects import Filters
from ionograd.kernels.magnetic import dip_and_east_deg
from tests.support.using import rows

EVENING = date(2013, 3, 14)


@pytest.fixture(scope="module")
def source(cluster_warehouse):
    with closing(Snapshot(cluster_warehouse)) as source:
        yield source


def test_a_map_has_every_stations_pierce_points_at_the_local_time(source):
    filters = Filters(night=EVENING, local_time=time(21, 30))
    tec, roti = (drawing(source, name, filters).figure for name in ("tec-map", "roti-map"))
    instant = tec.result.frame["gps_time"].mode()[0]
    assert "From 4 stations, at 21:30 local time" in tec.caption
    assert f"{instant + timedelta(hours=-47.9 / 15):%d %H:%M}" in ("14 21:29", "14 21:30")
    query = """select station, satellite, vtec_tecu from vtec
        where gps_time = ? and above_mask and well_levelled order by all"""
    at_instant = tec.result.frame.filter(gps_time=instant)["station", "satellite", "vtec_tecu"]
    assert sorted(at_instant.rows()) == rows(source.warehouse, query, instant)
    (start,) = roti.result.frame["gps_time"].unique()
    assert start <= instant < start + timedelta(minutes=5)
    assert roti.result.frame["station"].n_unique() == 4


def test_a_keogram_puts_the_largest_roti_at_its_distance_along_magnetic_east(source):
    cells = drawing(source, "keogram", Filters(Selection(("SIM2",)), night=EVENING)).figure.result
    peak = cells.frame.sort("roti_tecu_min").row(-1, named=True)
    ((*site, north_deg, east_deg),) = rows(
        source.warehouse,
        """select latitude_deg, longitude_deg, ipp_latitude_deg - latitude_deg,
            (ipp_longitude_deg - longitude_deg) * cos(radians(ipp_latitude_deg))
        from roti join stations using (station)
        where station = 'SIM2' and gps_time = ? and roti_tecu_min = ?""",
        peak["gps_time"],
        peak["roti_tecu_min"],
    )
    (east_rad,) = np.radians(dip_and_east_deg(*np.array([site]).T, EVENING.year)[1])
    along_km = 6771 * np.radians(east_deg * np.sin(east_rad) + north_deg * np.cos(east_rad))
    assert abs(along_km) > 100
    assert peak["magnetic_east_km"] == pytest.approx(along_km, abs=35)
