"""A solved station-day as the frames of `shapes`."""

from collections.abc import Mapping

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ....ingest.records import SATELLITE
from ....kernels.constants import Bools, Floats
from ....kernels.geometry import pierce_points, slant_factor
from ....kernels.series import changes, run_bounds
from ...shapes import ARCS, BIASES, STEC, VERDICT
from ..biases.one_day import SolvedBiases
from .arrays import in_day
from .levels import flare_steps, with_fitted_levels
from .systems import Solved

_STARTS = ("slant_factor", "elevation_deg", "ipp_latitude_deg", "ipp_longitude_deg")
_SATELLITES = SATELLITE.categories.cast(SATELLITE)
_CODES = {name: code for code, name in enumerate(SATELLITE.categories)}
_LEVEL_SOURCES = pl.Series(["code", "pass", "sky"])


def _frame(columns: Mapping[str, NDArray | pl.Series | list], schema: pl.Schema) -> pl.DataFrame:
    series = (pl.Series(name, columns[name], nan_to_null=True) for name in schema)
    return pl.DataFrame([each.cast(schema[each.name]) for each in series])


def _on_steps(values: NDArray, ends: Bools) -> Floats:
    return np.where(ends, values, np.nan)


def _parameter_names(solved: Solved) -> dict[str, pl.Series]:
    return {
        "satellite": _SATELLITES.gather([_CODES[each.satellite] for each in solved.parameters]),
        "signals": pl.Series(["C{}-C{}".format(*each.codes) for each in solved.parameters]),
    }


def _stec(
    solved: Solved, bias_tecu: Floats, position_m: Floats, shell_height_m: float, day_start_s: int
) -> pl.DataFrame:
    views, tracks = solved.views, solved.tracks
    pierce_rad = pierce_points(position_m, views.elevation_rad, views.azimuth_rad, shell_height_m)
    geometry = {
        "elevation_deg": np.degrees(views.elevation_rad),
        "azimuth_deg": np.degrees(views.azimuth_rad),
        "ipp_latitude_deg": np.degrees(pierce_rad[0]),
        "ipp_longitude_deg": np.degrees(pierce_rad[1]),
        "slant_factor": slant_factor(views.elevation_rad, shell_height_m),
    }
    stec_tecu = tracks.levelled_tecu - bias_tecu[views.parameter]
    flare = flare_steps(solved, stec_tecu, geometry["slant_factor"], pierce_rad, day_start_s)

    rows = np.flatnonzero(in_day(views.epoch_s))
    parameter, ends = views.parameter[rows], tracks.step_s[rows] > 0
    satellite = _parameter_names(solved)["satellite"].gather(parameter)
    count = np.cumsum(changes(tracks.arc[rows]))
    first_of_satellite = run_bounds(changes(satellite.to_physical().to_numpy()))[0]

    def null_without_step(values: NDArray) -> pl.Series:
        return pl.Series(values[rows]).scatter(np.flatnonzero(~ends), None)

    columns = {
        "gps_time": (views.epoch_s[rows] + day_start_s) * 1_000_000,
        "satellite": satellite,
        "arc": count - count[first_of_satellite] + 1,
        **{name: values[rows] for name, values in geometry.items()},
        **{f"start_{name}": _on_steps(geometry[name][rows - 1], ends) for name in _STARTS},
        **{name: _on_steps(v[rows], ends) for name, v in vars(solved.evidence).items()},
        "stec_tecu": stec_tecu[rows],
        "start_stec_tecu": _on_steps((stec_tecu - tracks.step_tecu)[rows], ends),
        "level_sigma_tecu": tracks.level_sigma_tecu[rows],
        "code_carrier_tecu": tracks.code_carrier_tecu[rows] - bias_tecu[parameter],
        "verdict": VERDICT.categories.cast(VERDICT).gather(null_without_step(tracks.verdict)),
        "step_s": _on_steps(tracks.step_s[rows], ends),
        "lost_lock": null_without_step(tracks.lost_lock),
        "solar_flare": null_without_step(flare),
    }
    return _frame(columns, STEC)


def _arcs(solved: Solved, bias_tecu: Floats, stec: pl.DataFrame) -> pl.DataFrame:
    tracks, rows = solved.tracks, np.flatnonzero(in_day(solved.views.epoch_s))
    first = np.flatnonzero(changes(tracks.arc[rows]))
    last = np.append(first[1:], len(rows)) - 1
    parameter = solved.views.parameter[rows[first]]
    joins_before = np.append(~changes(tracks.arc), False)
    columns = {
        **{name: stec[name].gather(first) for name in ("satellite", "arc", "level_sigma_tecu")},
        "signals": _parameter_names(solved)["signals"].gather(parameter),
        "start_time": stec["gps_time"].gather(first),
        "end_time": stec["gps_time"].gather(last),
        "continued": joins_before[rows[first]],
        "continues": joins_before[rows[last] + 1],
        "samples": last - first + 1,
        "level_source": _LEVEL_SOURCES.gather(tracks.level_source[rows[first]]),
        "code_overruled": tracks.code_overruled[rows[first]],
        "bias_tecu": bias_tecu[parameter],
    }
    return _frame(columns, ARCS)


def _biases(solved: Solved, biases: SolvedBiases) -> pl.DataFrame:
    """After a change of receiver, the one that gave more samples speaks for the day."""
    views = solved.views
    samples = np.bincount(views.parameter[in_day(views.epoch_s)], minlength=len(solved.parameters))
    by_samples = np.argsort(-samples, kind="stable")[: np.count_nonzero(samples)]
    parameters = _frame({**_parameter_names(solved), **vars(biases)}, BIASES)[by_samples]
    key = ["satellite", "signals"]
    return parameters.unique(key, keep="first").sort(key)


def solved_frames(
    solved: Solved,
    biases: SolvedBiases,
    position_m: Floats,
    shell_height_m: float,
    day_start_s: int,
) -> dict[str, pl.DataFrame]:
    """`stec`, `arcs` and `biases`."""
    solved, biases = with_fitted_levels(solved, biases)
    stec = _stec(solved, biases.bias_tecu, position_m, shell_height_m, day_start_s)
    arcs = _arcs(solved, biases.bias_tecu, stec)
    return {"stec": stec, "arcs": arcs, "biases": _biases(solved, biases)}
