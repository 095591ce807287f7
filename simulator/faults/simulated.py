"""A simulated recording as a delivery that is still sound."""

import numpy as np
import polars as pl

from ...kernels.constants import GPS_L1_HZ, GPS_L2_HZ, LIGHT_SPEED_M_S, Floats
from .. import constellation
from ..clock import moments_at, seconds
from ..receiver import Recording
from .delivery import BIASES, Delivery, Header, Scene
from .rows import SATELLITE, TIME

_LIGHT_TIME_S = 0.075


def _rows(recording: Recording, band: int) -> pl.DataFrame:
    sights, slips = recording.sights, recording.slips
    columns = {
        "gps_time": moments_at(sights.time_s).astype("datetime64[ns]"),
        "satellite": pl.Series(constellation.NAMES).gather(sights.satellite),
        "signal": constellation.SIGNALS[band, sights.satellite],
        "code_m": recording.code_m[band],
        "phase_cycles": recording.phase_cycles[band],
        "lost_lock": slips.flagged & (slips.jump_cycles[band] != 0),
        "part": 0,
    }
    sent = constellation.SENDS_THIRD_BAND[sights.satellite] | (band < 2)
    return pl.DataFrame(columns).filter(sent)


def _satellites_m(rows: pl.DataFrame) -> Floats:
    place = SATELLITE.cast(pl.Enum(constellation.NAMES)).to_physical().cast(int)
    index, since = rows.select(place, TIME - TIME.first())
    time_s = round(seconds(rows["gps_time"][0])) + since.dt.total_seconds().to_numpy()
    return constellation.states(index.to_numpy(), time_s, _LIGHT_TIME_S)[0]


def _biases(recording: Recording) -> pl.DataFrame:
    """C1-P1, P1-P2 and C1-P2 of GPS. The receiver delays C1 and P1 alike."""
    gps = constellation.GPS.satellites
    c1_less_p1_s = -constellation.P1_MINUS_C1_S
    p1_less_p2_s = constellation.GROUP_DELAY_S[gps] * (1 - (GPS_L1_HZ / GPS_L2_HZ) ** 2)
    c1_s, p2_s = recording.code_bias_m[:2, gps] / LIGHT_SPEED_M_S
    receiver_s = np.mean(c1_s - p2_s - c1_less_p1_s - p1_less_p2_s)
    pairs = {
        ("1C", "1W"): [*c1_less_p1_s, 0],
        ("1W", "2W"): [*p1_less_p2_s, receiver_s],
        ("1C", "2W"): [*(c1_less_p1_s + p1_less_p2_s), receiver_s],
    }
    rows = [
        ("G", owner, *pair, 1e9 * float(bias_s))
        for pair, values_s in pairs.items()
        for owner, bias_s in zip((*constellation.NAMES[: len(gps)], None), values_s, strict=True)
    ]
    return pl.DataFrame(rows, schema=BIASES, orient="row")


def delivery_of(recording: Recording) -> Delivery:
    code, position_m = recording.station.code, recording.station.position_m
    channels = constellation.GLONASS_CHANNELS if "R" in recording.systems else {}
    return Delivery(
        Scene(code, position_m, _satellites_m, channels, _biases(recording)),
        pl.concat(_rows(recording, band) for band in range(len(recording.code_m))),
        (
            Header(
                f"{code} SIMULATED",
                "SIMULATED",
                tuple(position_m),
                channels=channels,
                simulated=True,
            ),
        ),
    )
