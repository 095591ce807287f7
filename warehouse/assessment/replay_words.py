"""A replay in plain sentences."""

import numpy as np
import polars as pl

from ...kernels.gbas.approaches import OUTCOMES, Solutions
from .flights import Flight, Span

_SOURCES = {
    "network": "measured by the network",
    "satellites": "fitted to the station's satellites",
    "prior": "assumed",
    "given": "as given",
}


def _span(low: float, high: float, form: str) -> str:
    return " to ".join(dict.fromkeys([format(low, form), format(high, form)]))


def answer(flight: Flight, span: Span, approaches: pl.DataFrame, solved: Solutions) -> str:
    counts = dict(approaches["outcome"].value_counts().rows())
    tally = ", ".join(f"{counts[name]:,} {name}" for name in OUTCOMES if name in counts)
    opening = (
        f"At {span.station} in {span.name}, heading {flight.heading_deg:g}°, the outcomes of "
        f"{len(approaches):,} approaches are: {tally}."
    )
    known = approaches.drop_nulls("vertical_error_m")
    if known.is_empty():
        return f"{opening} No vertical error can be known."
    if flight.processing == "ifree":
        return f"{opening} The ionosphere puts no error on ionosphere-free ranges."
    worst = known.sort("vertical_error_m").row(-1, named=True)
    largest = (
        f"The largest vertical error is {worst['vertical_error_m']:.1f} m, at "
        f"{worst['gps_time']:%H:%M} GPS time, where the protection level is {worst['vpl_m']:.1f} m."
    )
    if flight.drift_m_s is not None:
        return f"{opening} {largest}"
    largest_m = np.fmax.reduce(solved.vertical_error_m, axis=0)
    over = np.isin(solved.outcome, ["misleading", "hazardous"]).sum(axis=0)
    how_many = _span(over.min(), over.max(), ",") if over.any() else "none"
    return (
        f"{opening} {largest} Within the limits of the drift, the largest error is "
        f"{_span(np.nanmin(largest_m), np.nanmax(largest_m), '.1f')} m, and the error is over the "
        f"level on {how_many} of the approaches."
    )


def details(
    flight: Flight, approaches: pl.DataFrame, minutes: int, sigma_vig_mm_km: float, step_s: float
) -> list[str]:
    source = "as given" if flight.sigma_vig_mm_km else "the station's largest, and at least CONUS's"
    in_view, unknown = approaches.select(pl.mean("satellites", "unknown_satellites")).row(0)
    lines = [
        "Errors are those of the ionosphere alone, at the decision height. The level is for a "
        f"sigma_vig of {sigma_vig_mm_km:g} mm/km ({source}), with no inflation.",
        f"Of {in_view:.1f} satellites in view on average, the error of {unknown:.1f} can't be "
        "known, because their pierce points move with the drift or their traces are broken. The "
        "aircraft flies without those.",
        *_drift(approaches),
        _monitor(flight, approaches, step_s),
    ]
    if missed := minutes - len(approaches):
        lines.append(f"Of the {minutes:,} minutes, {missed:,} have no data and were not flown.")
    return lines


def _drift(approaches: pl.DataFrame) -> list[str]:
    speed = pl.col("drift_m_s")
    sources = approaches.drop_nulls("drift_source").group_by("drift_source", maintain_order=True)
    parts = [
        f"{_span(low, high, '.0f')} m/s ({_SOURCES[source]})"
        for source, low, high in sources.agg(low=speed.min(), high=speed.max()).rows()
    ]
    return [f"The drift is {', or '.join(parts)}."] if parts else []


def _monitor(flight: Flight, approaches: pl.DataFrame, step_s: float) -> str:
    statistic, limit_m_s = approaches["divergence_m_s"], flight.constants.monitor_limit_m_s
    blurred = f" Samples {step_s:g} s apart give only a lower limit of that." if step_s > 1 else ""
    return (
        f"The ground's divergence monitor reaches {statistic.max():.4f} m/s, and is over its limit "
        f"of {limit_m_s:g} m/s on {(statistic > limit_m_s).sum():,} of the approaches.{blurred} "
        "The outcomes take no credit for it."
    )
