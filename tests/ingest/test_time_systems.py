import numpy as np
import pytest

from ionograd.ingest.records import InputError
from ionograd.ingest.time_systems import to_gps_time


@pytest.mark.parametrize(
    ("system", "time", "ahead_s"),
    [
        ("GAL", "2024-01-10", 0),
        ("BDT", "2024-01-10", 14),
        ("TAI", "2024-01-10", -19),
        ("UTC", "1980-01-06", 0),
        ("UTC", "2006-01-01", 14),  # when BeiDou time began, level with UTC
        ("GLO", "2013-03-01", 16),
        ("UTC", "2016-12-31T23:59:59.999", 17),
        ("UTC", "2017-01-01", 18),
    ],
)
def test_gps_time_is_ahead_by_the_offset_of_the_day(system, time, ahead_s):
    times = np.array([time], dtype="datetime64[ns]")
    assert (to_gps_time(times, system) - times) / np.timedelta64(1, "s") == [ahead_s]


def test_an_unknown_time_system_is_refused():
    with pytest.raises(InputError, match=r"'LOC'.*GPS"):
        to_gps_time(np.array([], dtype="datetime64[ns]"), "LOC")
