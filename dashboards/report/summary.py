"""The summary, for a reader who decides and is no specialist. It shares the findings' tables."""

from collections.abc import Iterator

import polars as pl

from ...warehouse.words import counted, listed
from ..figures.style import largest, smallest
from .evidence import Evidence, Row, total
from .findings import mm_km, paragraph, steepest_wall, stressed, was, where_and_when

_MOST_NAMES = 8


def _some(number: int, of: int) -> str:
    return "all" if number == of > 1 else f"{number:,}"


def _days(pairs: pl.DataFrame) -> str:
    fewest, most = smallest(pairs, "days"), largest(pairs, "days")
    span = counted(most, "day") if fewest == most else f"{fewest:,} to {most:,} days"
    return span + " each" * (len(pairs) > 1)


def _rejected(gradient_mm_km: float) -> str:
    return f"A reviewer rejected a reading of {mm_km(gradient_mm_km)} as false."


def scope(evidence: Evidence) -> str:
    stations = evidence.coverage.result.frame
    if evidence.model.site:
        place = f"Within {evidence.model.site.radius_km:,g} km of {evidence.model.question.place}: "
    else:
        place = ""
    few = len(stations) <= _MOST_NAMES
    names = ", ".join(stations["station"]) if few else counted(len(stations), "station")
    first, last = smallest(stations, "first_day"), largest(stations, "last_day")
    return f"{place}{names} · {first}" + (f" to {last}" if last > first else "")


def conclusion(evidence: Evidence) -> str:
    model = evidence.model
    bound = f"the bound ({model.bound_name})"
    if not model.has_evidence:
        return f"This data cannot show whether gradients stay within {bound}."
    return {
        "exceeded": f"What was measured here exceeds {bound}.",
        "insufficient": f"There is too little data to say that gradients stay within {bound}.",
        "not_exceeded": f"Gradients stayed within {bound} in every season and at all hours.",
    }[model.verdict]


def _between_stations(evidence: Evidence, worst: Row) -> Iterator[str]:
    event, ending = evidence.steepest_event, "."
    if event and event["bound_mm_km"]:
        ending = f", where the bound at its elevation is {mm_km(event['bound_mm_km'])}."
    elif worst["bound_mm_km"]:
        foot = mm_km(worst["bound_mm_km"])
        ending = f". It lies in no event, and the bound at the foot of its band is {foot}."
    yield stressed(
        "The steepest gradient measured between two stations is ",
        mm_km(worst["largest_mm_km"]),
        ending,
    )
    rejected_mm_km = largest(evidence.bands.result.frame, "largest_with_rejected_mm_km")
    if rejected_mm_km > worst["largest_mm_km"]:
        yield _rejected(rejected_mm_km)
    pairs = evidence.pairs.result.frame.filter(pl.col("days") > 0)
    yield f"The data is that of {counted(len(pairs), 'pair')} of stations, on {_days(pairs)}."


@paragraph
def against_the_bound(evidence: Evidence) -> Iterator[str]:
    if not evidence.model.has_evidence:
        yield "That was not measured: no period of a day or night was watched throughout."
        return
    if worst := evidence.worst_band:
        yield from _between_stations(evidence, worst)
    yield steepest_wall(evidence)
    verdicts = evidence.verdicts.result.frame["verdict"].to_list()
    words = {
        "exceeded": "the bound is exceeded in {}",
        "not_exceeded": "the bound held in {}",
        "insufficient": "there is too little data in {}",
    }
    parts = [
        text.format(_some(verdicts.count(name), len(verdicts)))
        for name, text in words.items()
        if name in verdicts
    ]
    yield f"Of {len(verdicts)} combinations of season and time of day, {listed(parts)}."


@paragraph
def at_one_station(evidence: Evidence) -> Iterator[str]:
    steps = evidence.steepest.result.frame.to_dicts()
    if not steps:
        yield "Every step lies in an event that a reviewer rejected."
        return
    top = max(steps, key=lambda step: step["gradient_mm_km"])
    yield stressed(
        "Up to ",
        mm_km(top["gradient_mm_km"]),
        f" as scaled to a satellite overhead, {where_and_when(top)}.",
    )
    rejected_mm_km = max(step["largest_with_rejected_mm_km"] for step in steps)
    if rejected_mm_km > top["gradient_mm_km"]:
        yield _rejected(rejected_mm_km)
    doubtful_mm_km = largest(evidence.doubtful.result.frame, "max_doubtful_mm_km") or 0
    if doubtful_mm_km > top["gradient_mm_km"]:
        yield f"A doubtful reading of {mm_km(doubtful_mm_km)} is left out, and may be real."
    yield "That figure mixes change in space with change in time, so the bound does not apply."


@paragraph
def how_often(evidence: Evidence) -> Iterator[str]:
    table = evidence.nights
    watched, in_part = total(table, "observed_nights"), total(table, "part_nights_disturbed")
    if watched:
        yield (
            f"Each station's night counts once. Of {counted(watched, 'night')} watched throughout, "
            f"{was(total(table, 'disturbed_nights'))} disturbed."
        )
    else:
        yield "No station observed enough of any one night, so this cannot be said."
    if in_part:
        yield f"Of the nights seen only in part, {was(in_part)} disturbed."


@paragraph
def still_open(evidence: Evidence) -> Iterator[str]:
    days, stations = total(evidence.coverage, "days"), len(evidence.coverage.result.frame)
    yield (
        f"The report rests on {counted(days, 'day')} of data, added up over "
        f"{counted(stations, 'station')}. Other days may bring steeper gradients."
    )
    if awaiting := total(evidence.events, "awaiting"):
        events, s = total(evidence.events, "events"), "s" * (awaiting == 1)
        yield (
            f"Of {counted(events, 'steep event')}, {_some(awaiting, events)} still await{s} an "
            f"expert's review, and until then count{s} as real."
        )
    if unresolved := evidence.pair_events("unresolved"):
        yield (
            f"Between stations, {counted(unresolved, 'event')} could not be measured, and may "
            "hide a steeper gradient."
        )
