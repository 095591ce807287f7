"""What each section finds, in sentences that are computed from the tables under them."""

from collections.abc import Callable, Iterator
from functools import wraps

import polars as pl
from markupsafe import Markup

from ...warehouse.words import counted, listed
from ..data.columns import written
from ..figures import sigma_vig
from ..figures.style import largest
from .evidence import Evidence, Row, total

_DOUBTFUL_OVER_MM_KM = 200


def paragraph(sentences: Callable[[Evidence], Iterator[str]]) -> Callable[[Evidence], Markup]:
    """Joins them, and escapes all that is not Markup already."""

    @wraps(sentences)
    def joined(evidence: Evidence) -> Markup:
        return Markup(" ").join(sentences(evidence))

    return joined


def stressed(before: str, words: str, after: str = "") -> Markup:
    return Markup("{}<b>{}</b>{}").format(before, words, after)


def mm_km(value: float, column: str = "") -> str:
    return f"{written(value, column)}\N{NO-BREAK SPACE}mm/km"


def was(number: int) -> str:
    return f"{number:,} {'was' if number == 1 else 'were'}"


def where_and_when(step: Row) -> str:
    return f"at {step['station']} on {step['local_time']:%Y-%m-%d at %H:%M} local time"


def _length(row: Row) -> str:
    return f"{row['step_s']:g}\N{NO-BREAK SPACE}s"


@paragraph
def data(evidence: Evidence) -> Iterator[str]:
    stations, days = evidence.coverage.result.frame, total(evidence.coverage, "days")
    present = float((stations["observed_fraction"] * stations["days"]).sum()) / days
    yield (
        f"{counted(days, 'station-day')} from {counted(len(stations), 'station')}, with "
        f"{written(present, 'observed_fraction')} of their epochs present, gave "
        f"{counted(total(evidence.steps, 'counted_steps'), 'counted step')}."
    )
    observed = total(evidence.systems, "observed")
    for column, cause in (("without_orbit", "had no orbit"), ("withheld", "failed a check")):
        if lost := total(evidence.systems, column):
            share = written(lost / observed, "observed_fraction")
            yield f"Of {observed:,} observations, {lost:,} ({share}) {cause} and went unused."


@paragraph
def gradients(evidence: Evidence) -> Iterator[str]:
    for step in evidence.steepest.result.frame.to_dicts():
        yield stressed(
            f"Over {_length(step)} steps the largest vertical gradient is ",
            mm_km(step["gradient_mm_km"]),
            f", on {step['satellite']} {where_and_when(step)}.",
        )
        if step["largest_with_rejected_mm_km"] > step["gradient_mm_km"]:
            rejected = mm_km(step["largest_with_rejected_mm_km"])
            yield f"That leaves out {rejected}, in an event that a reviewer rejected."
        if doubtful_mm_km := evidence.steeper_doubtful_mm_km(step):
            yield f"A doubtful step, which may be real, reached {mm_km(doubtful_mm_km)}."
    yield (
        f"Such gradients are taken above {evidence.source.settings['mask_deg']:g}° elevation. They "
        "mix change in space with change in time, and are not set against the bounds."
    )


@paragraph
def nights(evidence: Evidence) -> Iterator[str]:
    table = evidence.nights
    if watched := total(table, "observed_nights"):
        disturbed = was(total(table, "disturbed_nights"))
        yield f"Of {counted(watched, 'station-night')} watched throughout, {disturbed} disturbed."
    else:
        yield "No night was watched throughout, so no share of disturbed nights can be given."
    if in_part := total(table, "part_nights_disturbed"):
        yield f"Irregularities showed on {counted(in_part, 'night')} seen only in part."


@paragraph
def events(evidence: Evidence) -> Iterator[str]:
    table, pairs = evidence.events, evidence.pair_events("events")
    if table.is_empty:
        return
    threshold = mm_km(evidence.source.settings["event_threshold_mm_km"])
    yield (
        f"There {'is' if pairs == 1 else 'are'} {counted(pairs, 'pair event')} and "
        f"{counted(total(table, 'events') - pairs, 'time-step event')}, at a threshold of "
        f"{threshold} slant. Accepted: {total(table, 'accepted'):,}; rejected: "
        f"{total(table, 'rejected'):,}; awaiting review: {total(table, 'awaiting'):,}."
    )


def _for_the_airport(periods: pl.DataFrame) -> Iterator[str]:
    measured = periods.drop_nulls("sigma_vig_mm_km")
    if measured.is_empty():
        yield "No period at the airport has a sigma_vig."
        return
    yield stressed(
        "The largest sigma_vig of any period at the airport is ",
        mm_km(largest(measured, "sigma_vig_mm_km"), "sigma_vig_mm_km"),
        f". A value that can be broadcast was found for {periods['broadcastable'].sum() or 'none'} "
        f"of {counted(len(periods), 'period')} of the day.",
    )


@paragraph
def worst(evidence: Evidence) -> Iterator[str]:
    findings = [row["against_the_bound"] for row in evidence.deciding]
    if findings:
        words = {
            "over": "over the bound",
            "may be over": "possibly over the bound",
            "unresolved": "unresolved",
        }
        parts = [f"{was(findings.count(k))} {text}" for k, text in words.items() if k in findings]
        yield f"Of the events and walls that decide a verdict, {listed(parts)}."
        yield "Each has a page of evidence."
    elif not evidence.worst.is_empty:
        yield "No event or wall that was seen was over the bound, or could have been."


@paragraph
def nominal(evidence: Evidence) -> Iterator[str]:
    fits = sigma_vig.fits(evidence.nominal)
    if evidence.airport and evidence.airport.found.known:
        yield from _for_the_airport(evidence.airport.sigma_vig().result.frame)
        if fits:
            yield (
                "The values below only compare stations and lengths of step. They are for the "
                "warehouse's shell, and pool all solar activity, so they are not for broadcast."
            )
        return
    if not fits:
        yield "No daytime step of a nominal day was observed, so there is no sigma_vig."
        return
    fit = fits[0]
    if fit["reaches_probability"]:
        yield stressed(
            "The largest sigma_vig with enough samples is ",
            mm_km(fit["sigma_vig_mm_km"], "sigma_vig_mm_km"),
            f" ({fit['station']}, {written(fit['system'], 'system')}, {_length(fit)} steps, "
            f"{counted(fit['days'], 'day')}), for {evidence.rule}.",
        )
    else:
        yield f"No station has enough samples to give a sigma_vig for {evidence.rule}."
    yield from sigma_vig.failures(evidence.source, evidence.chosen, evidence.nominal)


def steepest_wall(evidence: Evidence) -> str:
    if evidence.walls.is_empty:
        return "No station on its own saw a steep wall of plasma pass."
    wall = evidence.walls.result.row
    return stressed(
        "Of the walls that single stations saw, the one with the highest lower limit had at least ",
        mm_km(wall["slant_low_mm_km"]),
        f", and probably about {mm_km(wall['slant_mm_km'])}.",
    )


@paragraph
def threat(evidence: Evidence) -> Iterator[str]:
    model, bands = evidence.model, evidence.bands.result.frame
    if worst := evidence.worst_band:
        yield stressed(
            "The largest slant gradient between two stations, rejected events aside, is ",
            mm_km(worst["largest_mm_km"]),
            f", over {written(worst['baseline_km'], 'baseline_km')}\N{NO-BREAK SPACE}km at "
            f"{worst['elevations_deg']}° elevation.",
        )
        rejected_mm_km = largest(bands, "largest_with_rejected_mm_km")
        if rejected_mm_km > worst["largest_mm_km"]:
            yield f"A rejected event reached {mm_km(rejected_mm_km)}."
    else:
        yield from model.warnings
    if model.has_evidence:
        yield steepest_wall(evidence)
        bound, verdict = f"bound ({model.bound_name})", written(model.verdict, "verdict")
        if model.verdict == "insufficient":
            yield stressed("There is ", verdict, f" to say that the {bound} holds.")
        else:
            yield stressed(f"The {bound} is ", verdict, ".")
        yield model.grounds
    else:
        yield "That is a lack of evidence, and no sign that the bounds hold."
    if accepted_mm_km := largest(bands, "largest_accepted_mm_km"):
        yield f"The largest that a reviewer has accepted is {mm_km(accepted_mm_km)}."
    elif evidence.pair_events("awaiting") and not evidence.pair_events("accepted"):
        yield "No reviewer has accepted a pair event yet."
    if unresolved := evidence.pair_events("unresolved"):
        yield f"In all, {counted(unresolved, 'unresolved event')} may hide a steeper gradient."


@paragraph
def discarded(evidence: Evidence) -> Iterator[str]:
    steps = evidence.steps
    slips, doubtful = total(steps, "slips"), total(steps, "doubtful_steps")
    every = slips + doubtful + total(steps, "counted_steps") + total(steps, "slow_steps")
    yield (
        f"Of {counted(every, 'step')}, {was(slips + doubtful)} discarded: "
        f"{counted(slips, 'slip')} and {counted(doubtful, 'doubtful step')}."
    )
    tails = evidence.doubtful.result.frame.filter(threshold_mm_km=_DOUBTFUL_OVER_MM_KM)
    for row in tails.drop_nulls("max_doubtful_mm_km").to_dicts():
        before, after = (written(row[n], n) for n in ("probability", "probability_with_doubtful"))
        change = f"stay at {before}" if before == after else f"go from {before} to {after}"
        yield (
            f"The largest doubtful {_length(row)} step is {mm_km(row['max_doubtful_mm_km'])}. If "
            f"every doubtful step were real, the probability of a {_length(row)} gradient over "
            f"{mm_km(_DOUBTFUL_OVER_MM_KM)} would {change}."
        )
