"""What the readers hand over. Missing is null, never NaN, and only `utc_time` is not GPS time."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

import polars as pl

Kind = Literal["observations", "navigation", "sp3", "biases", "space_weather", "unknown"]

# Navigation files and observation headers from the simulator carry this comment.
SIMULATED_COMMENT = "SIMULATED BY IONOGRAD"


class InputError(ValueError):
    """A file can't be used. The message gives the cause, then the remedy."""


SATELLITE = pl.Enum([f"{system}{number:02d}" for system in "CEGIJRS" for number in range(100)])
SIGNAL = pl.Enum([band + mode for band in "123456789" for mode in "ABCDEILMNPQSWXYZ"])

OBSERVATIONS = pl.Schema(
    {
        "gps_time": pl.Datetime("ns"),
        "satellite": SATELLITE,
        "signal": SIGNAL,  # as in RINEX 3.04, whatever the file's version
        "code_m": pl.Float64,
        "phase_cycles": pl.Float64,
        "strength_dbhz": pl.Float64,
        "lost_lock": pl.Boolean,
    }
)

KEPLER_ELEMENTS = (
    "clock_bias_s",
    "clock_drift_s_s",
    "clock_drift_rate_s_s2",
    "sqrt_semi_major_axis_sqrt_m",
    "eccentricity",
    "mean_anomaly_rad",
    "mean_motion_difference_rad_s",
    "perigee_rad",
    "inclination_rad",
    "inclination_rate_rad_s",
    "node_rad",
    "node_rate_rad_s",
    "cuc_rad",
    "cus_rad",
    "crc_m",
    "crs_m",
    "cic_rad",
    "cis_rad",
    "toe_of_week_s",  # as broadcast, in the system's own time
)

KEPLER = pl.Schema(
    {
        "satellite": pl.String,
        "message": pl.String,  # LNAV, INAV, FNAV, D1, D2
        "toe": pl.Datetime("ns"),
        "toc": pl.Datetime("ns"),
        "healthy": pl.Boolean,
        **dict.fromkeys(KEPLER_ELEMENTS, pl.Float64),
        "group_delay_1_s": pl.Float64,  # TGD, BGD E5a/E1 or TGD1
        "group_delay_2_s": pl.Float64,  # BGD E5b/E1 or TGD2
    }
)

GLONASS = pl.Schema(
    {
        "satellite": pl.String,
        "toe": pl.Datetime("ns"),
        "healthy": pl.Boolean,
        "channel": pl.Int8,
        "clock_bias_s": pl.Float64,  # -TauN
        "clock_drift_s_s": pl.Float64,  # +GammaN
        **dict.fromkeys(("x_m", "y_m", "z_m"), pl.Float64),
        **dict.fromkeys(("vx_m_s", "vy_m_s", "vz_m_s"), pl.Float64),
        **dict.fromkeys(("ax_m_s2", "ay_m_s2", "az_m_s2"), pl.Float64),
    }
)

PRECISE = pl.Schema(
    {
        "satellite": pl.String,
        "gps_time": pl.Datetime("ns"),
        **dict.fromkeys(("x_m", "y_m", "z_m"), pl.Float64),
        "clock_bias_s": pl.Float64,
    }
)

# A differential bias is first signal minus second; an observable-specific one has no second.
CODE_BIASES = pl.Schema(
    {
        "agency": pl.String,
        "system": pl.String,
        "satellite": pl.String,  # null for a receiver's bias that holds for the whole system
        "station": pl.String,  # four upper-case characters; null for a satellite's bias
        "first_signal": pl.String,  # like 1C. P1 and P2 are 1W and 2W in GPS, 1P and 2P in GLONASS
        "second_signal": pl.String,
        "start_time": pl.Datetime("ns"),
        "end_time": pl.Datetime("ns"),  # exclusive; both are null where the file states no span
        "bias_ns": pl.Float64,
        "sigma_ns": pl.Float64,
    }
)

# One row per map, all on one grid. Values go by latitude, then longitude.
TEC_MAPS = pl.Schema(
    {
        "agency": pl.String,
        "utc_time": pl.Datetime("ns"),
        **dict.fromkeys(("latitudes_deg", "longitudes_deg"), pl.List(pl.Float64)),
        **dict.fromkeys(("vtec_tecu", "rms_tecu"), pl.List(pl.Float64)),
    }
)

SPACE_WEATHER = pl.Schema(
    {
        "day": pl.Date,
        "kp_max": pl.Float64,
        "kp_mean": pl.Float64,
        "ap": pl.Float64,
        "f107_sfu": pl.Float64,
        "f107_adjusted_sfu": pl.Float64,
        "f107_81_day_sfu": pl.Float64,
        "kp": pl.List(pl.Float64),  # of the day's eight intervals of three hours
    }
)

PRODUCT_SCHEMAS = {
    "kepler": KEPLER,
    "glonass": GLONASS,
    "precise": PRECISE,
    "code_biases": CODE_BIASES,
    "tec_maps": TEC_MAPS,
    "space_weather": SPACE_WEATHER,
}


@dataclass(frozen=True)
class Site:
    """What an observation header says. Event records can change it part-way through a file."""

    station: str  # four characters of A-Z and 0-9
    marker: str
    receiver: str
    position_m: tuple[float, float, float] | None  # None where zero, absent or not on Earth
    rinex_version: float
    glonass_channels: tuple[tuple[str, int], ...] = ()
    # Bands ("1", "2") on which a squaring GPS receiver slips by half cycles.
    half_cycle_bands: str = ""
    simulated: bool = False
    receiver_serial: str = ""
    corrected_systems: str = ""  # letters of the systems whose codes are declared bias-corrected


@dataclass(frozen=True)
class ObservationBlock:
    """Whole epochs from one site, few enough to bound memory."""

    site: Site
    rows: pl.DataFrame  # OBSERVATIONS, sorted by satellite, signal and time, without repeats


@dataclass(frozen=True)
class Product:
    """Orbits, biases, maps or indices from one file."""

    table: str  # a key of PRODUCT_SCHEMAS
    rows: pl.DataFrame
    simulated: bool = False


@dataclass
class Remarks:
    """What a reader has to say about a file that it could read."""

    damage: list[str] = field(default_factory=list)  # data was lost, so the file is partial
    notes: list[str] = field(default_factory=list)  # nothing usable was lost


@dataclass
class Member:
    """A file, or one file inside an archive. Drain `content` before taking the next member.

    Iterating `content` raises InputError when the member is refused: whatever it gave before
    is then void. `remarks` is complete once `content` is drained.
    """

    name: str  # the path inside the archive; empty for a file that is no archive
    kind: Kind
    content: Iterator[ObservationBlock | Product]
    remarks: Remarks = field(default_factory=Remarks)
    foreign: bool = False  # plainly not GNSS data, like a read-me or a photograph
