"""The frames that the solving jobs return. Missing is null, never NaN.

Storage adds the station and day, and the dbt project describes every column.
"""

import polars as pl

from ..ingest.records import SATELLITE

VERDICT = pl.Enum(["clean", "repaired", "doubtful", "slip"])
_TIME = pl.Datetime("us")

# Sorted by satellite and time. The verdict, step, start and evidence are null where no step ends.
STEC = pl.Schema(
    {
        "gps_time": _TIME,  # the nominal epoch, on the grid of steps
        "satellite": SATELLITE,
        "arc": pl.Int32,  # from 1, per satellite and day
        "elevation_deg": pl.Float64,
        "azimuth_deg": pl.Float64,
        "ipp_latitude_deg": pl.Float64,
        "ipp_longitude_deg": pl.Float64,
        "slant_factor": pl.Float64,
        "stec_tecu": pl.Float64,
        "level_sigma_tecu": pl.Float64,
        "code_carrier_tecu": pl.Float64,  # from the first signal alone, at the arc's mean level
        "verdict": VERDICT,
        "step_s": pl.Int32,
        "start_stec_tecu": pl.Float64,  # under this row's level and bias; raw phase if rejected
        "start_slant_factor": pl.Float64,
        "start_elevation_deg": pl.Float64,
        "start_ipp_latitude_deg": pl.Float64,
        "start_ipp_longitude_deg": pl.Float64,
        "iono_free_residual_m": pl.Float64,
        "iono_free_sigma_m": pl.Float64,
        "wide_lane_jump_cycles": pl.Float64,
        "wide_lane_sigma_cycles": pl.Float64,
        "third_frequency_mismatch_tecu": pl.Float64,  # this step less the third frequency's
        "tec_jump_tecu": pl.Float64,  # the raw step less what its neighbours predict
        "lost_lock": pl.Boolean,
        "first_slip_cycles": pl.Float64,  # the best integer pair; null on a clean step
        "second_slip_cycles": pl.Float64,
        "slip_log10_odds": pl.Float64,  # of a slip against none; null where nothing was suspect
        "solar_flare": pl.Boolean,  # the step lies in a flare's rise or decay, and is sunlit
    }
)

ARCS = pl.Schema(
    {
        "satellite": SATELLITE,
        "arc": pl.Int32,
        "signals": pl.String,  # the codes, like C1C-C2W
        "start_time": _TIME,  # its first and last rows in this day's stec
        "end_time": _TIME,
        "continued": pl.Boolean,  # from the day before
        "continues": pl.Boolean,  # into the next day
        "samples": pl.Int32,
        "level_sigma_tecu": pl.Float64,
        "bias_tecu": pl.Float64,  # what was taken from the levelled TEC
        "level_source": pl.String,  # code, pass or sky
        "code_overruled": pl.Boolean,  # its code's level was false or impossible
    }
)

BIASES = pl.Schema(
    {
        "satellite": SATELLITE,
        "signals": pl.String,
        "bias_tecu": pl.Float64,
        "sigma_tecu": pl.Float64,
        "source": pl.String,  # published, published_satellite, broadcast, estimated or otsuka
        "note": pl.String,  # whose values, or why a loaded file was of no use
    }
)

# Exactly one row, also when nothing could be solved.
STATION_DAYS = pl.Schema(
    {
        "latitude_deg": pl.Float64,
        "longitude_deg": pl.Float64,
        "height_m": pl.Float64,
        "position_source": pl.String,  # header, user or code
        "position_offset_m": pl.Float64,  # from the given position to the code solution
        "interval_s": pl.Float64,
        "epochs_present": pl.Int32,
        "observed_s": pl.Float64,  # the seconds of the day that its epochs cover
        "multipath_m": pl.Float64,  # RMS on the first code, above the mask
        "iono_free_noise_m": pl.Float64,
        "note": pl.String,
        "withheld": pl.String,  # why the day or some of its systems give no statistics
    }
)

# One row per observed system: what became of each satellite and epoch of the day.
SYSTEM_DAYS = pl.Schema(
    {
        "system": pl.String,
        "observed": pl.Int32,  # the sum of the rest
        "without_signals": pl.Int32,  # no usable phases, code to level them on, or GLONASS channel
        "without_orbit": pl.Int32,
        "too_low": pl.Int32,
        "between_steps": pl.Int32,  # a file faster than the step
        "withheld": pl.Int32,  # in a stretch of time that failed a check
        "solved": pl.Int32,
    }
)

# The rows of STEC that a file of maps covers. `product` is that file's name in storage.
MAP_SAMPLES = pl.Schema(
    {"product": pl.String, "gps_time": _TIME, "satellite": SATELLITE, "map_vtec_tecu": pl.Float64}
)

# One row per file of maps. A difference is our vertical TEC less the map's.
MAP_DAYS = pl.Schema(
    {
        "product": pl.String,
        "agency": pl.String,
        "samples": pl.Int32,
        "mean_map_vtec_tecu": pl.Float64,
        "mean_map_rms_tecu": pl.Float64,
        "mean_difference_tecu": pl.Float64,
        "rms_difference_tecu": pl.Float64,
        "gps_mean_difference_tecu": pl.Float64,
    }
)

# Sorted by satellite and time.
PAIR_SAMPLES = pl.Schema(
    {
        "gps_time": _TIME,
        "satellite": SATELLITE,
        "common_arc": pl.Int32,
        "elevation_deg": pl.Float64,  # at station a, like the pierce point and slant factor
        "ipp_latitude_deg": pl.Float64,
        "ipp_longitude_deg": pl.Float64,
        "slant_factor": pl.Float64,
        "difference_tecu": pl.Float64,  # a minus b, less the offset; null where unresolved
        "offset_source": pl.String,  # quiet, code, continuity or unresolved
        "offset_sigma_tecu": pl.Float64,
        "suspect": pl.Boolean,  # unresolved, with a sign of a wall: list it for review
        "quiet": pl.Boolean,  # part of the quiet stretch that gave the offset
        "limit_tecu": pl.Float64,  # to the size of a suspect difference; null if there is none
    }
)

# One row per pair event that `fit_fronts` was asked about, in the same order.
FRONTS = pl.Schema(
    {
        "satellite": SATELLITE,
        "station_b": pl.String,
        "peak_time": _TIME,
        "stations": pl.String,  # those whose traces gave the fit, joined by commas
        "speed_m_s": pl.Float64,
        "speed_sigma_m_s": pl.Float64,
        "direction_deg": pl.Float64,  # where it moves to, clockwise from north
        "direction_sigma_deg": pl.Float64,
        "width_km": pl.Float64,
        "width_sigma_km": pl.Float64,
        "depth_m": pl.Float64,  # slant delay at L1
        "depth_sigma_m": pl.Float64,
        "reason": pl.String,  # why values are null
    }
)

# The bubbles that are deepest on this day, sorted by satellite and time. TEC is vertical.
BUBBLES = pl.Schema(
    {
        "satellite": SATELLITE,
        "start_time": _TIME,
        "deepest_time": _TIME,
        "end_time": _TIME,
        "depth_tecu": pl.Float64,
        "depth_sigma_tecu": pl.Float64,  # from the levels of the arcs that it spans
        "start_background_tecu": pl.Float64,
        "background_tecu": pl.Float64,  # at the deepest sample, like the angle and pierce point
        "end_background_tecu": pl.Float64,
        "elevation_deg": pl.Float64,
        "ipp_latitude_deg": pl.Float64,
        "ipp_longitude_deg": pl.Float64,
        "entry_gradient_mm_km": pl.Float64,
        "exit_gradient_mm_km": pl.Float64,
        "walls": pl.Int32,  # 1 if the other side is smooth, or was not seen
        "complete": pl.Boolean,
    }
)

# The spans of the day in which a bubble would have been found.
BUBBLE_SEARCHES = pl.Schema({"start_time": _TIME, "end_time": _TIME})

# One row per GPS hour that has a wall or a measured drift.
DRIFTS = pl.Schema(
    {
        "start_time": _TIME,
        "end_time": _TIME,
        "speed_m_s": pl.Float64,  # null, like the sigma and the direction, where any is possible
        "speed_sigma_m_s": pl.Float64,
        "speed_low_m_s": pl.Float64,
        "speed_high_m_s": pl.Float64,
        "direction_deg": pl.Float64,
        "source": pl.String,  # network, satellites or prior
    }
)

# The crossings whose fastest step ends on this day, sorted by satellite and time.
WALLS = pl.Schema(
    {
        "satellite": SATELLITE,
        "start_time": _TIME,  # the ends of its first, fastest and last steps
        "peak_time": _TIME,
        "end_time": _TIME,
        "sign": pl.Int32,  # 1 where TEC rises
        "elevation_deg": pl.Float64,
        "ipp_latitude_deg": pl.Float64,
        "ipp_longitude_deg": pl.Float64,
        "slant_factor": pl.Float64,
        "slant_mm_km": pl.Float64,
        "slant_low_mm_km": pl.Float64,
        "slant_high_mm_km": pl.Float64,
        "width_km": pl.Float64,
        "depth_m": pl.Float64,
        "greatest_vertical_m": pl.Float64,  # the most that its depth could be
        "drift_source": pl.String,
        "among_bubbles": pl.Boolean,
    }
)

# The quarter hours of the day, from 0, in which a steep wall could not have passed unseen.
WALL_WATCHES = pl.Schema({"gps_quarter": pl.Int32})
