"""A replay in plain sentences."""

import numpy as np
import polars as pl

from ...kernels.gbas.approaches import OUTCOMES, Solutions
from ..words import counted
from .flights import Flight, Span

_SOURCES = {
    "network": "measured between stations",
    "satellites": "measured between satellites",
    "prior": "assumed",
    "given": "as given",
}
_MEANINGS = {
    "nominal": "the protection level covers the error",
    "misleading": "the error is over the protection level",
    "hazardous": "the error is over the alert limit, and the protection level is not",
    "unavailable": "the protection level is over the alert limit",
    "unknown": "too few satellites have a known error",
}


def _span(low: float, high: float, form: str) -> str:
    return " to ".join(dict.fromkeys([format(low, form), format(high, form)]))


def _tally(approaches: pl.DataFrame) -> str:
    counts = dict(approaches["outcome"].value_counts().rows())
    if len(counts) == 1 and len(approaches) > 1:
        (name,) = counts
        return f"all {len(approaches):,} approaches are {name}: {_MEANINGS[name]}"
    parts = [
        f"{counts[name]:,} {name}" + f" ({_MEANINGS[name]})" * (name != "nominal")
        for name in OUTCOMES
        if name in counts
    ]
    return f"{counted(len(approaches), 'minute')} had an approach: {', '.join(parts)}"


def answer(flight: Flight, span: Span, approaches: pl.DataFrame, solved: Solutions) -> str:
    place = f"At {span.station} in {span.name}, heading {flight.heading_deg:g}°"
    opening = f"{place}, {_tally(approaches)}."
    known = approaches.drop_nulls("vertical_error_m")
    if known.is_empty():
        return f"{opening} No vertical error can be known."
    if flight.processing == "ifree":
        return f"{opening} The ionosphere puts no error on ionosphere-free ranges."
    worst = known.sort("vertical_error_m").row(-1, named=True)
    largest = (
        f"The largest vertical error is {worst['vertical_error_m']:.1f} m, at "
        f"{worst['gps_time']:%H:%M} GPS time, when the protection level is {worst['vpl_m']:.1f} m."
    )
    if flight.drift_m_s is not None:
        return f"{opening} {largest}"
    largest_m = np.fmax.reduce(solved.vertical_error_m, axis=0)
    sizes = _span(np.nanmin(largest_m), np.nanmax(largest_m), ".1f")
    return (
        f"{opening} {largest} Within the limits of the drift, that error could be {sizes} m, "
        f"{_at_worst(solved)}."
    )


def _at_worst(solved: Solutions) -> str:
    over, hazardous = (
        int(np.isin(solved.outcome, names).sum(axis=0).max())
        for names in (["misleading", "hazardous"], ["hazardous"])
    )
    if not over:
        return "and no approach would be misleading"
    ending = f", with {hazardous:,} hazardous" if hazardous else ""
    return f"and up to {over:,} of the approaches could be misleading{ending}"


def details(
    flight: Flight,
    approaches: pl.DataFrame,
    drifts: pl.DataFrame,
    minutes: int,
    sigma_vig_mm_km: float,
    step_s: float,
) -> list[str]:
    source = "" if flight.sigma_vig_mm_km else " (the station's own, and at least CONUS's)"
    in_view, unknown = approaches.select(pl.mean("satellites", "unknown_satellites")).row(0)
    lines = [
        "Errors are those of the ionosphere alone, at the decision height.",
        f"The protection level takes a sigma_vig of {sigma_vig_mm_km:g} mm/km{source}, with no "
        "inflation.",
        *_drift(drifts),
        f"On average {in_view:.1f} satellites are in view. The aircraft flies without "
        f"{unknown:.1f} of them, whose errors can't be known.",
        *_monitor(flight, approaches, step_s),
    ]
    if missed := minutes - len(approaches):
        lines.append(f"Of the {minutes:,} minutes, {missed:,} have no data and were not flown.")
    return lines


def _drift(drifts: pl.DataFrame) -> list[str]:
    parts = []
    for (source,), own in drifts.drop_nulls("source").group_by("source", maintain_order=True):
        best, low, high = (own[f"speed{end}_m_s"].to_numpy() for end in ("", "_low", "_high"))
        limits = f", with limits of {low.min():.0f} and {high.max():.0f}" * (source != "given")
        parts.append(f"{_span(best.min(), best.max(), '.0f')} m/s ({_SOURCES[source]}{limits})")
    return [f"The drift is {', and in other hours '.join(parts)}."] if parts else []


def _monitor(flight: Flight, approaches: pl.DataFrame, step_s: float) -> list[str]:
    statistic, limit_m_s = approaches["divergence_m_s"], flight.constants.monitor_limit_m_s
    lines = [
        f"The ground's divergence monitor reaches {statistic.max():.4f} m/s, and is over its limit "
        f"of {limit_m_s:g} m/s on {(statistic > limit_m_s).sum():,} of the approaches.",
        "The outcomes take no credit for that monitor.",
    ]
    if step_s > 1:
        lines[1] += f" With samples {step_s:g} s apart, its figures are lower limits."
    return lines
