"""Faults that arise in the sky, at the antenna or in the receiver."""

import numpy as np
import polars as pl

from ...kernels.constants import LIGHT_SPEED_M_S
from ...kernels.geometry import look_angles, pierce_points, slant_factor
from ...kernels.sun import cos_solar_zenith
from ..sky import SHELL_HEIGHT_M
from . import rows as edit
from .delivery import Delivery, Dose
from .rows import BAND, SATELLITE, SIGNAL, SYSTEM, TIME

_M_PER_NS = LIGHT_SPEED_M_S * 1e-9
_LOWER_BAND = (BAND != "1") & ~((SYSTEM == "C") & (BAND == "2"))
FLARE_RISE_S = (90, 600)
_SHADOW_COS = np.cos(np.radians(100))  # a flare's effect fades to nothing at this zenith angle
_HALF_CYCLE_S, _HALF_CYCLE_SHARE = 300, 0.1


def _some_satellites(delivery: Delivery, dose: Dose, during: pl.Expr, count: int) -> list[str]:
    seen = delivery.rows.filter(during).select(SATELLITE.unique().sort()).to_series().to_list()
    return dose.chance.permutation(seen)[:count].tolist()


def solar_flare(delivery: Delivery, dose: Dose) -> Delivery:
    """The height is that under the Sun, and falls as the root of the cosine of its zenith angle."""
    position_m, rows = delivery.scene.position_m, delivery.rows
    elevation_rad, azimuth_rad = look_angles(position_m, delivery.scene.satellites_m(rows))
    pierce_rad = pierce_points(position_m, elevation_rad, azimuth_rad, SHELL_HEIGHT_M)
    cosine = cos_solar_zenith(rows["gps_time"].dt.epoch("s").to_numpy(), *pierce_rad)
    lit = np.sqrt(np.clip((cosine - _SHADOW_COS) / (1 - _SHADOW_COS), 0, 1))
    since_s = delivery.seconds_since(delivery.time_at(dose.span[0]))
    vtec_tecu = lit * edit.flare_tecu(since_s, dose.size, dose.chance.uniform(*FLARE_RISE_S))
    stec_tecu = np.nan_to_num(vtec_tecu * slant_factor(elevation_rad, SHELL_HEIGHT_M))
    return delivery.having(edit.ionised(rows, stec_tecu, delivery.scene.channels))


def moving_antenna(delivery: Delivery, dose: Dose) -> Delivery:
    first, last = map(delivery.time_at, dose.span)
    since_s = np.clip(delivery.seconds_since(first), 0, (last - first).total_seconds())
    by_m = edit.circle_m(delivery.scene.position_m, dose.size, since_s)
    sight_m, channels = delivery.sight_m(), delivery.scene.channels
    return delivery.having(edit.displaced(delivery.rows, sight_m, by_m, channels))


def second_antenna(delivery: Delivery, dose: Dose) -> Delivery:
    """It stands to the east. Its header has a marker of its own, or a position, or both."""
    scene, during = delivery.scene, delivery.during(dose.span)
    away_m = dose.size * edit.east_and_north(scene.position_m)[0]
    by_m = delivery.rows.select(during).to_numpy() * away_m
    moved = delivery.having(edit.displaced(delivery.rows, delivery.sight_m(), by_m, scene.channels))
    marker = {"marker": f"{scene.station} RR2"}
    position = {"position_m": tuple(scene.position_m + away_m)}
    return moved.split(during, **dose.pick([marker, position, marker | position]))


def _lying_code(delivery: Delivery, dose: Dose, shapes: list[str]) -> Delivery:
    rows, during = delivery.rows, delivery.during(dose.span)
    for satellite in _some_satellites(delivery, dose, during, dose.pick([1, 2, 3])):
        hit, bands = during & (satellite == SATELLITE), dose.pick(edit.CODE_ERROR_BANDS)
        rows = edit.code_lying(rows, hit, dose.pick(shapes), dose.size, bands)
    return delivery.having(rows)


def runaway_code(delivery: Delivery, dose: Dose) -> Delivery:
    return _lying_code(delivery, dose, [name for name in edit.CODE_ERRORS if name != "wild"])


def wild_code(delivery: Delivery, dose: Dose) -> Delivery:
    return _lying_code(delivery, dose, ["wild"])


def receiver_swap(delivery: Delivery, dose: Dose) -> Delivery:
    """Another serial number, with another bias and new ambiguities."""
    during = delivery.during(dose.span)
    rows = edit.code_delayed(delivery.rows, pl.lit(dose.size * _M_PER_NS), during & _LOWER_BAND)
    rows = edit.changed(rows, during, phase_cycles=pl.col("phase_cycles") + 1000)
    return delivery.having(rows).split(during, serial="BACKUP")


def uneven_biases(delivery: Delivery, dose: Dose) -> Delivery:
    satellites = sorted(_some_satellites(delivery, dose, edit.ALL, 1000))
    by_m = dose.chance.normal(0, abs(dose.size) * _M_PER_NS, len(satellites))
    delay_m = SATELLITE.replace_strict(satellites, by_m, return_dtype=pl.Float64)
    return delivery.having(edit.code_delayed(delivery.rows, delay_m, _LOWER_BAND))


def satellite_dcb_ns(delivery: Delivery, first: str, second: str) -> pl.Expr:
    """For each row of GPS, its satellite's true bias; zero where that is unknown."""
    known = delivery.scene.biases.filter(system="G").drop_nulls("satellite")
    values = {}
    for sign, (one, other) in ((1, (first, second)), (-1, (second, first))):
        own = known.filter(first_signal=one, second_signal=other)
        values |= dict(zip(own["satellite"], sign * own["bias_ns"], strict=True))
    return SATELLITE.replace_strict(values, default=0.0, return_dtype=pl.Float64)


def cross_correlation(delivery: Delivery, _: Dose) -> Delivery:
    """There is no P1, and P2 is written as C1 + (P2 − P1)."""
    c1_less_p1_m = satellite_dcb_ns(delivery, "1C", "1W") * _M_PER_NS
    rows = edit.code_delayed(delivery.rows, c1_less_p1_m, SIGNAL == "2W")
    rows = rows.filter((SYSTEM != "G") | (SIGNAL != "1W"))
    return delivery.having(rows).stating(receiver="TRIMBLE 4000SSE")


def corrected_codes(delivery: Delivery, _: Dose) -> Delivery:
    """The satellites' biases against P1 are taken out of C1 and P2, and the header says so."""
    rows = delivery.rows
    for signal in ("1C", "2W"):
        by_m = satellite_dcb_ns(delivery, "1W", signal) * _M_PER_NS
        rows = edit.code_delayed(rows, by_m, SIGNAL.eq(signal))
    return delivery.having(rows).stating(corrected_systems="G")


def half_cycles(delivery: Delivery, dose: Dose) -> Delivery:
    """Now and then a satellite's L1 is flagged for a few minutes, and half a cycle off in some."""
    spell = pl.struct(SATELLITE, TIME.dt.epoch("s") // _HALF_CYCLE_S).rank("dense")
    lot = dose.chance.random(delivery.rows.select(spell.max()).item() + 1)
    lot = pl.lit(lot[delivery.rows.select(spell).to_series().to_numpy()])
    flagged = delivery.during(dose.span) & (BAND == "1") & (lot < _HALF_CYCLE_SHARE)
    cycles = pl.col("phase_cycles") + 0.5 * (lot < 0.7 * _HALF_CYCLE_SHARE)
    rows = edit.changed(delivery.rows, flagged, phase_cycles=cycles, lost_lock=pl.lit(None))
    return delivery.having(rows)


def signals_take_turns(delivery: Delivery, dose: Dose) -> Delivery:
    """GPS has one signal on L2 at a time. The other has a bias and an ambiguity of its own."""
    on_l2 = (SYSTEM == "G") & (BAND == "2")
    rows = delivery.rows.filter(~on_l2 | (SIGNAL == "2W"))
    turn = on_l2 & (TIME.dt.epoch("s") // max(round(abs(dose.size)), 1) % 2 == 1)
    rows = edit.changed(
        rows,
        turn & delivery.during(dose.span),
        signal=pl.lit("2L"),
        code_m=pl.col("code_m") + dose.chance.uniform(-2, 2) * _M_PER_NS,
        phase_cycles=pl.col("phase_cycles") + 7.25,
    )
    return delivery.having(rows)
