"""An approach every minute through a night, and what the ionosphere did to it."""

from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl

from ...kernels.constants import Floats
from ...kernels.gbas.approaches import Solutions, solve
from ...kernels.gbas.flight import APPROACH_INTERVAL_S, Trace, divergence_m_s, range_errors_m
from ...kernels.gbas.processing import PROCESSINGS
from ...kernels.gbas.sky import Sky
from ..query.cautions import caution_sentences, cautions_sql
from ..reading import connect_current
from .cells import fallback_sigma_vig_mm_km
from .constants import notice
from .evidence import Query, nominal_sql
from .flights import Flight, Span, drifts_at, no_data, span_of, traces_in
from .question import SYSTEMS, Question
from .replay_words import answer, details
from .what_if import assumptions

# An error need not be worst at a limit of the drift, so it is also tried half way to each.
_TRIALS = np.array([0, -1, -0.5, 0.5, 1])[:, None]
_OWN_RADIUS_KM = 0.1


@dataclass(frozen=True, repr=False)
class Replay:
    """`answer`, `notice`, `cautions`, `approaches` and `ranges` are public."""

    flight: Flight
    span: Span
    approaches: pl.DataFrame
    ranges: pl.DataFrame
    answer: str
    details: list[str]
    cautions: list[str]

    def __repr__(self) -> str:
        cautions = (f"Caution: {each}" for each in self.cautions)
        details = (f"- {each}" for each in self.details)
        return "\n".join([*details, "", *cautions, self.notice, "", self.answer])

    @property
    def notice(self) -> str:
        flight = self.flight
        what_if = assumptions(flight.processing, flight.systems)
        return notice(flight.constants, self.span.site["simulated"]) + what_if


def replay(flight: Flight, root: Path) -> Replay:
    with closing(connect_current(root)) as db:
        return replay_with(flight, lambda sql: db.sql(sql).pl())


def replay_with(flight: Flight, query: Query) -> Replay:
    span, constants = span_of(flight, query), flight.constants
    traces, step_s = traces_in(span, flight.systems, query)
    minutes = pl.datetime_range(
        span.start, span.end, f"{APPROACH_INTERVAL_S}s", closed="left", eager=True
    )
    in_view = np.column_stack(
        [each.in_view(_seconds(minutes), constants) for each in traces.values()]
    )
    if not in_view.any():
        raise no_data(span, " or ".join(SYSTEMS[system] for system in flight.systems))
    flown = np.flatnonzero(in_view.any(axis=1))
    times, in_view = minutes.gather(flown), in_view[flown]
    drifts = drifts_at(times, flight, span, query)
    sky, errors_m, monitor_m_s = _flown(flight, traces, _seconds(times), in_view, drifts)
    sigma_mm_km = flight.sigma_vig_mm_km or _own_sigma_vig_mm_km(flight, span, query)
    processing = PROCESSINGS[flight.processing]
    solved = solve(sky, errors_m, flight.heading_deg, sigma_mm_km, processing, constants)
    ranges = _ranges(times, sky, errors_m[:, 0], solved, monitor_m_s)
    approaches = _approaches(ranges, solved).hstack(
        drifts.select(drift_m_s="speed_m_s", drift_source="source")
    )
    cautions = query(cautions_sql([span.station], span.start.date(), span.end.date()))
    return Replay(
        flight,
        span,
        approaches,
        ranges,
        answer(flight, span, approaches, solved),
        details(flight, approaches, drifts, len(minutes), sigma_mm_km, step_s),
        caution_sentences(cautions),
    )


def _seconds(times: pl.Series) -> Floats:
    return times.dt.epoch("s").cast(pl.Float64).to_numpy()


def _own_sigma_vig_mm_km(flight: Flight, span: Span, query: Query) -> float:
    """The larger of the station's by day and by night."""
    place = span.site["latitude_deg"], span.site["longitude_deg"]
    question = Question(*place, 0, _OWN_RADIUS_KM, periods=(6, 18), constants=flight.constants)
    return fallback_sigma_vig_mm_km(query(nominal_sql(question)))


def _flown(
    flight: Flight,
    traces: dict[str, Trace],
    end_s: Floats,
    in_view: np.ndarray,
    drifts: pl.DataFrame,
) -> tuple[Sky, Floats, Floats]:
    """The sky, each range's error under each trial drift, and its monitor's statistic."""
    best, low, high = (drifts[f"speed{end}_m_s"].to_numpy() for end in ("", "_low", "_high"))
    trials = _TRIALS if flight.drift_m_s is None else _TRIALS[:1]
    speeds_m_s = best + trials * np.where(trials < 0, best - low, high - best)
    direction_rad = np.radians(drifts["direction_deg"].to_numpy())
    processing, constants = PROCESSINGS[flight.processing], flight.constants
    elevation_rad, azimuth_rad, monitor_m_s = np.full((3, *in_view.shape), np.nan)
    errors_m = np.full((len(end_s), len(trials), len(traces)), np.nan)
    for column, trace in enumerate(traces.values()):
        rows = np.flatnonzero(in_view[:, column])
        if not len(rows):
            continue
        elevation_rad[rows, column], azimuth_rad[rows, column] = trace.angles_rad(end_s[rows])
        monitor_m_s[rows, column] = divergence_m_s(trace, end_s[rows], constants)
        drift = speeds_m_s[:, rows], direction_rad[rows]
        errors_m[rows, :, column] = range_errors_m(
            trace, end_s[rows], *drift, np.radians(flight.heading_deg), processing, constants
        ).T
    numbers, letters = np.array([int(name[1:]) for name in traces]), (name[0] for name in traces)
    sky = Sky(numbers, np.degrees(elevation_rad), np.degrees(azimuth_rad) % 360, "".join(letters))
    return sky, errors_m, monitor_m_s


def _ranges(
    times: pl.Series, sky: Sky, errors_m: Floats, solved: Solutions, monitor_m_s: Floats
) -> pl.DataFrame:
    row, column = seen = np.nonzero(np.isfinite(sky.elevation_deg))
    is_solved = np.isfinite(solved.vpl_m[:, :1])
    columns = {
        "gps_time": times.gather(row),
        "satellite": pl.Series(sky.names).gather(column),
        "elevation_deg": sky.elevation_deg[seen].round(2),
        "azimuth_deg": sky.azimuth_deg[seen].round(2),
        "range_error_m": errors_m[seen].round(3),
        "vertical_part_m": np.where(is_solved, solved.s_vert[:, 0] * errors_m, np.nan)[seen].round(
            3
        ),
        "divergence_m_s": monitor_m_s[seen].round(5),
    }
    return pl.DataFrame(columns, nan_to_null=True)


def _approaches(ranges: pl.DataFrame, solved: Solutions) -> pl.DataFrame:
    error_m = pl.col("range_error_m")
    of_ranges = ranges.group_by("gps_time", maintain_order=True).agg(
        satellites=pl.len().cast(pl.Int64),
        unknown_satellites=error_m.null_count().cast(pl.Int64),
        range_error_m=error_m.abs().max(),
        divergence_m_s=pl.col("divergence_m_s").max(),
    )
    columns = {
        "vertical_error_m": solved.vertical_error_m[:, 0].round(3),
        "vpl_m": solved.vpl_m[:, 0].round(3),
        "outcome": solved.outcome[:, 0],
        "vertical_error_low_m": np.fmin.reduce(solved.vertical_error_m, axis=1).round(3),
        "vertical_error_high_m": np.fmax.reduce(solved.vertical_error_m, axis=1).round(3),
    }
    both = of_ranges.hstack(pl.DataFrame(columns, nan_to_null=True))
    return both.select(pl.exclude("divergence_m_s"), "divergence_m_s")
