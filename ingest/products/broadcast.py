"""What the values of a broadcast record mean, system by system."""

from typing import NamedTuple

import polars as pl

from ..time_systems import GPS_AHEAD_S, GPS_START
from .text import duration, in_gps_time

_WEEK_S = 604_800
_INCLINED_DEG = (30, 70)
# QZSS sends L1 C/A or L1 C/B and flags the other, so those two bits say nothing of health.
_QZSS_HEALTH_BITS = 0b101110
_FNAV_SOURCE_BITS = 0b01_0000_0010  # sent on E5a, or with the clock for E5a and E1
_INAV_SOURCE_BITS = 0b00_0000_0101


class RecordLayout(NamedTuple):
    systems: tuple[str, ...]
    lines: tuple[tuple[str, ...], ...]  # a name for each field that we use, else ""
    optional: tuple[str, ...]  # may be blank
    lengths: tuple[int, ...]  # lines in a record
    dispensable: tuple[str, ...] = ()  # may be blank or garbled: the orbit is good without them


KEPLER_LAYOUT = RecordLayout(
    systems=("G", "E", "C", "J"),
    lines=(
        ("", "clock_bias_s", "clock_drift_s_s", "clock_drift_rate_s_s2"),
        ("", "crs_m", "mean_motion_difference_rad_s", "mean_anomaly_rad"),
        ("cuc_rad", "eccentricity", "cus_rad", "sqrt_semi_major_axis_sqrt_m"),
        ("toe_of_week_s", "cic_rad", "node_rad", "cis_rad"),
        ("inclination_rad", "crc_m", "perigee_rad", "node_rate_rad_s"),
        ("inclination_rate_rad_s", "sources"),
        ("", "health", "group_delay_1_s", "group_delay_2_s"),
        (),
    ),
    optional=("clock_drift_rate_s_s2", "sources", "health"),
    lengths=(8,),
    dispensable=("group_delay_1_s", "group_delay_2_s"),
)

GLONASS_LAYOUT = RecordLayout(
    systems=("R",),
    lines=(
        ("", "clock_bias_s", "clock_drift_s_s"),
        ("x_km", "vx_km_s", "ax_km_s2", "health"),
        ("y_km", "vy_km_s", "ay_km_s2", "channel"),
        ("z_km", "vz_km_s", "az_km_s2"),
    ),
    optional=("health", "channel"),
    lengths=(4, 5),  # the fifth came with RINEX 3.05
)


def kepler_orbits(values: pl.DataFrame) -> pl.DataFrame:
    """GPS, Galileo, BeiDou and QZSS records that describe a possible orbit."""
    system, health = pl.col("system"), _bits("health")
    ahead = duration(pl.when(system == "C").then(GPS_AHEAD_S["BDT"]).otherwise(0))
    return (
        values.filter(
            pl.col("sqrt_semi_major_axis_sqrt_m").is_between(4000, 7000),
            pl.col("eccentricity").is_between(0, 0.5),
            pl.col("toe_of_week_s").is_between(0, _WEEK_S),
        )
        .with_columns(
            pl.col("clock_drift_rate_s_s2").fill_null(0),
            message=pl.coalesce("message", _untyped_message()),
            toc=pl.col("epoch") + ahead,
            toe=_nearest_toe() + ahead,
            healthy=pl.when(system == "J").then(health & _QZSS_HEALTH_BITS).otherwise(health) == 0,
        )
        # In the other messages this field is the clock's issue number, or a filler.
        .with_columns(
            pl.when(pl.col("message").is_in(["INAV", "D1", "D2"])).then("group_delay_2_s")
        )
    )


def angle_unit() -> pl.Expr:
    """For Keplerian records, the unit of the angles where it is not RINEX's radian; else null.

    The inclination tells it, which is 40° to 57° for all but geostationary satellites. Those go
    with the majority of their system.
    """
    inclination = pl.col("inclination_rad").abs()
    largest = pl.max_horizontal(pl.col("mean_anomaly_rad", "node_rad", "perigee_rad").abs())
    low_deg, high_deg = _INCLINED_DEG

    def written_in(half_turn: float) -> pl.Expr:
        inclination_deg = inclination * 180 / half_turn
        fits = (largest <= 2 * half_turn) & (inclination_deg < high_deg)
        tells = fits & (inclination_deg > low_deg)
        in_radians = inclination.degrees().is_between(low_deg, high_deg)
        return tells | (fits & (tells.sum() > in_radians.sum()).over("system"))

    return (
        pl.when(written_in(1))
        .then(pl.lit("semicircles"))
        .when(written_in(180))
        .then(pl.lit("degrees"))
    )


def glonass_orbits(values: pl.DataFrame) -> pl.DataFrame:
    """GLONASS records that describe a possible orbit, in metres and GPS time."""
    radius_km = pl.sum_horizontal(pl.col("x_km", "y_km", "z_km") ** 2).sqrt()
    outward = pl.sum_horizontal(pl.col(f"{axis}_km") * pl.col(f"v{axis}_km_s") for axis in "xyz")
    # The orbits are near circles. A five-line record that lost a line looks whole, but isn't one.
    values = values.filter(radius_km.is_between(24_500, 26_500), (outward / radius_km).abs() < 0.1)
    channel = pl.col("channel")
    # Some receivers write the channel as an unsigned byte.
    channel = pl.when(channel > 128).then(channel - 256).otherwise(channel)
    return values.with_columns(
        (pl.col("^.*_km.*$") * 1000).name.map(lambda name: name.replace("_km", "_m")),
        toe=in_gps_time(values["epoch"], "GLO"),
        healthy=_bits("health") == 0,
        channel=pl.when(channel.is_between(-7, 24)).then(channel),  # up to 24 before 2005
    )


def _bits(name: str) -> pl.Expr:
    return pl.col(name).fill_null(0).cast(pl.Int64, strict=False).fill_null(-1)


def _nearest_toe() -> pl.Expr:
    """Toe in the week that puts it nearest the clock's epoch.

    The week field is not used: writers give it modulo 1024, from another system's origin, or
    for the time of transmission.
    """
    epoch = pl.col("epoch")
    since_start = epoch - pl.lit(GPS_START).cast(pl.Datetime("ns"))
    epoch_of_week_s = since_start.dt.total_nanoseconds() % (_WEEK_S * 10**9) / 1e9
    ahead_s = (pl.col("toe_of_week_s") - epoch_of_week_s + _WEEK_S / 2) % _WEEK_S - _WEEK_S / 2
    return epoch + duration(ahead_s)


def _untyped_message() -> pl.Expr:
    """The message of a record from before RINEX 4, which doesn't name it."""
    system, sources = pl.col("system"), _bits("sources")
    prn = pl.col("satellite").str.tail(2).cast(pl.Int32)
    fnav = ((sources & _FNAV_SOURCE_BITS) != 0) & ((sources & _INAV_SOURCE_BITS) == 0)
    geostationary = (prn <= 5) | (prn >= 59)
    return (
        pl.when(system == "E")
        .then(pl.when(fnav).then(pl.lit("FNAV")).otherwise(pl.lit("INAV")))
        .when(system == "C")
        .then(pl.when(geostationary).then(pl.lit("D2")).otherwise(pl.lit("D1")))
        .otherwise(pl.lit("LNAV"))
    )
