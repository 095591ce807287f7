"""What each column is called on a page, and how its numbers are written."""

import calendar
from collections.abc import Sequence
from datetime import date, datetime
from typing import Any

from ...warehouse.assessment.answer import SEASON_MONTHS, months, percent
from ...warehouse.assessment.question import slope_in
from ...warehouse.assessment.wording import VERDICTS
from ...warehouse.words import listed

SYSTEMS = {"G": "GPS", "R": "GLONASS", "E": "Galileo", "C": "BeiDou", "J": "QZSS"}
SEASONS = {season: months([season]) for season in SEASON_MONTHS}
METHODS = {"pair": "Station pair", "time_step": "Time step", "wall": "Wall"}
EVENT_METHODS = ("pair", "time_step")
BOUNDS = {
    "conus": "CONUS threat model",
    "gast_d": "GAST D validation",
    "icao_apac": "ICAO Asia-Pacific",
    "brazil_largest": "Largest verified in Brazil",
    "korea_largest": "Largest in Korea",
    "sigma_vig_conus": "CONUS",
    "sigma_vig_brazil_day": "Brazil by day",
    "sigma_vig_broadcast_limit": "Broadcast limit",
}
WORDS = {
    "system": SYSTEMS | {"I": "NavIC", "S": "SBAS"},
    "season": SEASONS | {"all": "All"},
    "method": METHODS,
    "bound": BOUNDS | {"local": "Local bound"},
    "verdict": VERDICTS,
    "source": {"published_satellite": "published, satellite only"},
    "claim": {"at_most": "at most"},
    "drift_source": {"prior": "assumed"},
}
SCIENTIFIC = ".1e"
_MOST_NAMED = 8
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

# Formats are those that Python and Vega read alike. Any other column is named after itself.
_COLUMNS = {
    "availability": ("Availability", ".0%"),
    "availability_high": ("At most", ".0%"),
    "availability_low": ("At least", ".0%"),
    "awaiting": ("Awaiting review", ",.0f"),
    "baseline_azimuth_deg": ("Azimuth (°)", ".0f"),
    "baseline_km": ("Baseline (km)", ".1f"),
    "bound_mm_km": ("Bound (mm/km)", ".0f"),
    "broadcastable": ("Can be broadcast", ""),
    "code_carrier_agrees": ("Code agrees", ""),
    "code_carrier_mm_km": ("From code minus carrier (mm/km)", ",.0f"),
    "code_carrier_tecu": ("Code minus carrier (TECU)", ".1f"),
    "constant": ("Name in a file of constants", ""),
    "days_left_out": ("Left out", ",.0f"),
    "depth_m": ("Depth (m)", ".1f"),
    "depth_tecu": ("Depth (TECU)", ".1f"),
    "dip_latitude_deg": ("Dip latitude (°)", ".1f"),
    "direction_deg": ("Heading (°)", ".0f"),
    "disturbed_fraction": ("Share disturbed", ".0%"),
    "distance_km": ("Distance (km)", ",.1f"),
    "divergence_m_s": ("Divergence (m/s)", ".4f"),
    "doubtful_exceeding": ("Doubtful steps over", ",.0f"),
    "drift_m_s": ("Drift (m/s)", ".0f"),
    "drift_source": ("Drift from", ""),
    "elevation_deg": ("Elevation (°)", ".0f"),
    "elevations_deg": ("Elevation (°)", ""),
    "entry_gradient_mm_km": ("Entry wall (mm/km)", ",.0f"),
    "event_id": ("Event", ""),
    "exceeding": ("Steps over", ",.0f"),
    "exit_gradient_mm_km": ("Exit wall (mm/km)", ",.0f"),
    "f107_class": ("Solar flux, or year", ""),
    "farthest_tecu": ("On that day (TECU)", "+.1f"),
    "fast_from_m_s": ("Fast from (m/s)", "g"),
    "fast_mm_km": ("If fast (mm/km)", "g"),
    "fits_message": ("Fits the message", ""),
    "gps_mean_difference_tecu": ("GPS alone (TECU)", "+.1f"),
    "gps_time": ("GPS time", ""),
    "gradient_mm_km": ("Time-step gradient (mm/km)", ",.0f"),
    "high_elevation_deg": ("To elevation (°)", ".0f"),
    "high_mm_km": ("To (mm/km)", "g"),
    "highest_daily_max_tecu": ("Highest daily peak (TECU)", ".0f"),
    "inflated_sigma_ground_m": ("Inflated σ_ground (m)", ""),
    "inflated_sigma_vig_mm_km": ("Inflated sigma_vig (mm/km)", ".1f"),
    "inflated_vpl_m": ("Inflated VPL (m)", ".2f"),
    "inflation": ("Inflation", ".2f"),
    "iono_free_residual_cm": ("Ionosphere-free step (cm)", ".1f"),
    "largest_accepted_mm_km": ("Largest accepted (mm/km)", ",.0f"),
    "largest_mm_km": ("Largest (mm/km)", ",.0f"),
    "largest_wall_low_mm_km": ("At least (mm/km)", ",.0f"),
    "largest_wall_mm_km": ("Steepest wall (mm/km)", ",.0f"),
    "largest_with_rejected_mm_km": ("With rejected events (mm/km)", ",.0f"),
    "largest_without_rejected_mm_km": ("Without rejected events (mm/km)", ",.0f"),
    "latitude_deg": ("Latitude (°)", ".2f"),
    "level_sigma_tecu": ("Levelling error (TECU)", ".2f"),
    "loaded_at": ("Loaded (UTC)", ""),
    "local_time_h": ("Local time (h)", ".1f"),
    "longitude_deg": ("Longitude (°)", ".2f"),
    "low_elevation_deg": ("From elevation (°)", ".0f"),
    "low_mm_km": ("From (mm/km)", "g"),
    "lowest_daily_max_tecu": ("Lowest daily peak (TECU)", ".0f"),
    "magnetic_east_km": ("Magnetic east (km)", ",.0f"),
    "max_depth_m": ("Deepest (m)", "g"),
    "max_depth_tecu": ("Deepest (TECU)", ".1f"),
    "max_doubtful_mm_km": ("Largest doubtful (mm/km)", ",.0f"),
    "max_gradient_mm_km": ("Largest gradient (mm/km)", ",.0f"),
    "max_inflated_sigma_ground_m": ("σ_ground up to (m)", ".2f"),
    "max_inflated_sigma_vig_mm_km": ("Inflated up to (mm/km)", ".1f"),
    "max_roti_tecu_min": ("Largest ROTI (TECU/min)", ".1f"),
    "max_speed_m_s": ("Fastest (m/s)", "g"),
    "max_vtec_tecu": ("Daily maximum vTEC (TECU)", ".1f"),
    "max_width_km": ("Widest (km)", "g"),
    "mean_difference_tecu": ("Mean difference (TECU)", "+.1f"),
    "mean_map_rms_tecu": ("Map's stated error (TECU)", ".1f"),
    "mean_mm_km": ("Mean (mm/km)", ".2f"),
    "mean_vtec_tecu": ("Mean vTEC (TECU)", ".1f"),
    "min_width_km": ("Narrowest (km)", "g"),
    "month_start": ("Month from", ""),
    "multipath_m": ("Multipath (m)", ".2f"),
    "nights_exceeding": ("Nights over", ",.0f"),
    "nights_per_year": ("Nights a year", ".3g"),
    "nights_per_year_high": ("95% upper limit", ".3g"),
    "nights_per_year_low": ("95% lower limit", ".3g"),
    "noise_floor_mm_km": ("Noise floor (mm/km)", ".1f"),
    "observed_fraction": ("Observed", ".1%"),
    "pair_gradient_mm_km": ("Slant pair gradient (mm/km)", ",.0f"),
    "pattern_km": ("Place in the drifting pattern (km)", ",.0f"),
    "peak_slant_mm_km": ("Slant (mm/km)", ",.0f"),
    "peak_vertical_mm_km": ("Vertical (mm/km)", ",.0f"),
    "period": ("Period (h)", ""),
    "probability": ("Probability", SCIENTIFIC),
    "probability_high": ("95% upper limit", SCIENTIFIC),
    "probability_low": ("95% lower limit", SCIENTIFIC),
    "probability_over_400": ("P(over 400 mm/km)", SCIENTIFIC),
    "probability_with_doubtful": ("With doubtful steps", SCIENTIFIC),
    "probability_with_rejected": ("With rejected events", SCIENTIFIC),
    "probability_without_rejected": ("Without rejected events", SCIENTIFIC),
    "range_error_m": ("Range error (m)", ".2f"),
    "reaches_probability": ("Enough samples", ""),
    "rejected_fraction": ("Discarded", ".2%"),
    "rejected_steps_nearby": ("Discarded steps nearby", ",.0f"),
    "reviewed_at": ("Reviewed (UTC)", ""),
    "rms_difference_tecu": ("RMS difference (TECU)", ".1f"),
    "roti_tecu_min": ("ROTI (TECU/min)", ".2f"),
    "searched_fraction": ("Searched", ".0%"),
    "sha256": ("SHA-256", ""),
    "share": ("Share", ".0%"),
    "share_high": ("95% upper limit", ".0%"),
    "share_low": ("95% lower limit", ".0%"),
    "shortest_baseline_km": ("Shortest baseline (km)", ".1f"),
    "sigma_mm_km": ("Sigma (mm/km)", ".2f"),
    "sigma_tecu": ("Median error (TECU)", ".1f"),
    "sigma_vig_mm_km": ("sigma_vig (mm/km)", ".1f"),
    "signed_gradient_mm_km": ("Signed vertical gradient (mm/km)", ".1f"),
    "slant_high_mm_km": ("At most (mm/km)", ",.0f"),
    "slant_low_mm_km": ("At least (mm/km)", ",.0f"),
    "slant_mm_km": ("Slant gradient (mm/km)", ",.0f"),
    "slip_log10_odds": ("Odds of a slip (log10)", ".1f"),
    "speed_high_m_s": ("Upper limit (m/s)", ".0f"),
    "speed_low_m_s": ("Lower limit (m/s)", ".0f"),
    "speed_m_s": ("Speed (m/s)", ".0f"),
    "speed_sigma_m_s": ("± (m/s)", ".0f"),
    "station_a": ("Station A", ""),
    "station_b": ("Station B", ""),
    "station_days": ("Station-days", ",.0f"),
    "stec_tecu": ("Slant TEC (TECU)", ".1f"),
    "step_s": ("Step (s)", "g"),
    "third_frequency_agrees": ("Third frequency agrees", ""),
    "threshold_mm_km": ("Threshold (mm/km)", ".0f"),
    "utc_minute": ("UTC", ""),
    "value": ("Value", ".8g"),
    "vertical_error_high_m": ("At most (m)", ".2f"),
    "vertical_error_low_m": ("At least (m)", ".2f"),
    "vertical_error_m": ("Vertical error (m)", ".2f"),
    "vpl_m": ("VPL (m)", ".2f"),
    "vtec_change_tecu": ("vTEC less its mean (TECU)", ".1f"),
    "vtec_tecu": ("Vertical TEC (TECU)", ".1f"),
    "wall_id": ("Wall", ""),
    "wall_share": ("Sees of a bubble's wall", ".0%"),
    "wide_lane_jump_cycles": ("Wide-lane jump (cycles)", ".2f"),
    "width_km": ("Width (km)", ".1f"),
    "width_sigma_km": ("± (km)", ".1f"),
    "without_trend_mm_km": ("Without daily trend (mm/km)", ".1f"),
}


def heading(column: str) -> str:
    return _COLUMNS[column][0] if column in _COLUMNS else _capital(column.replace("_", " "))


def _capital(words: str) -> str:
    return words[:1].upper() + words[1:]


def number_format(column: str) -> str:
    return _COLUMNS[column][1] if column in _COLUMNS else ",.0f"


def written(value: Any, column: str = "") -> str:
    """A value as a reader sees it, in a table or in prose."""
    match value:
        case None:
            return "–"
        case int() if column == "month":
            return calendar.month_abbr[value]
        case bool():
            return "yes" if value else "no"
        case float() if column == "availability":
            return percent(value)
        case int() | float() if number_format(column) == SCIENTIFIC:
            return _scientific(value)
        case int() | float() if number_format(column).endswith("%"):
            return _share(value, number_format(column))
        case int() | float():
            return format(value, number_format(column)).replace("-", "−")
        case str() if column == "bound" and (slope_mm_km := slope_in(value)):
            return f"{slope_mm_km:,g} mm/km"
        case datetime():
            return f"{value:%Y-%m-%d %H:%M:%S}"
        case date():
            return value.isoformat()
        case list():
            return ", ".join(written(each, column) for each in value)
    return WORDS.get(column, {}).get(value, str(value))


def _share(share: float, form: str) -> str:
    """Only none is written as 0%, and only all as 100%."""
    text, least = format(share, form), 10.0 ** -(int(form[1]) + 2)
    if share > 0 and text == format(0, form):
        return f"< {least:{form}}"
    return f"> {1 - least:{form}}" if share < 1 and text == format(1, form) else text


def _scientific(value: float) -> str:
    if value == 0:
        return "0"
    mantissa, exponent = format(value, SCIENTIFIC).split("e")
    return f"{mantissa}×10{str(int(exponent)).translate(_SUPERSCRIPTS)}"


def some_of(words: Sequence[str]) -> str:
    """Listed, or the first few and the number of the rest."""
    if len(words) <= _MOST_NAMED:
        return listed(words)
    return f"{', '.join(words[: _MOST_NAMED - 1])} and {len(words) - _MOST_NAMED + 1:,} more"
