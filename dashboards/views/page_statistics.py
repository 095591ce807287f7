"""The pages Overview and Climatology."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import streamlit as st

from ...warehouse.words import counted
from ..data.columns import SEASONS, written
from ..data.selection import Selection
from ..figures import bubbles, climatology, levels, months, overview, stations, steepest
from .text import block, cards
from .widgets import Visit, choose_step, choose_systems, has_data

STEP_CONTROLS = ("system", "season", "hour", "step", "join", "rejected", "over", "by")
_HOURS = [*range(18, 24), *range(18)]
_OF_GRADIENTS = "Threshold, One curve per or rejected events"
_THRESHOLDS_MM_KM = (50, 100, 200, 300, 400)


def overview_page(visit: Visit) -> None:
    source, chosen = visit.source, visit.chosen
    if not has_data(source, chosen):
        return
    whole, events = source.query("headline", chosen).row, source.query("event_counts", chosen).row
    parts = whole["part_nights_disturbed"]
    cards(
        [
            (
                "Station-days",
                written(whole["station_days"]),
                f"{whole['first_day']} to {whole['last_day']}",
            ),
            ("Largest vertical TEC", f"{written(whole['max_vtec_tecu'])} TECU", "above the mask"),
            *map(_steepest_card, steepest.by_length(source, chosen).result.frame.to_dicts()),
            (
                "Disturbed nights",
                written(whole["disturbed_nights"]),
                f"of {counted(whole['observed_nights'], 'whole night')}"
                + (f", and {parts:,} seen in part" if parts else ""),
            ),
            ("Events", written(events["events"]), f"{events['awaiting']:,} awaiting review"),
        ]
    )
    left, right = st.columns(2, gap="large")
    with left:
        visit.show(stations.station_map(source, chosen))
    with right:
        commonest_s = source.query("steepest_by_step", chosen).row["step_s"]
        visit.show(climatology.ccdf(source, chosen, commonest_s))
    visit.show(climatology.daily_vtec(source, chosen))
    section = visit.controls.section
    section("By station", "stations", lambda: visit.show(overview.study_table(source, chosen)))
    section(
        "Days with data", "coverage", lambda: visit.show(overview.coverage_calendar(source, chosen))
    )


def _steepest_card(step: dict[str, Any]) -> tuple[str, str, str]:
    local_time = f"{step['local_time']:%Y-%m-%d %H:%M} local time"
    detail = f"{step['station']} {step['satellite']}, {local_time}"
    value = written(step["gradient_mm_km"])
    if (with_rejected := written(step["largest_with_rejected_mm_km"])) != value:
        detail += f"; {with_rejected} with rejected events"
    return f"Largest {step['step_s']:g} s gradient", f"{value} mm/km", detail


def climatology_page(visit: Visit) -> None:
    source, chosen, section = visit.source, visit.chosen, visit.controls.section
    if not has_data(source, chosen):
        return
    visit.show(climatology.daily_vtec(source, chosen))
    section(
        "Vertical TEC through the day",
        "minutes",
        lambda: visit.show(levels.minute_vtec(source, chosen)),
    )
    section("Plasma bubbles", "bubbles", lambda: _bubbles(visit))
    section(
        "Time-step gradients, by season and hour", "gradients", lambda: _steps(visit), STEP_CONTROLS
    )


def _steps(visit: Visit) -> None:
    source, controls = visit.source, visit.controls
    with st.container(horizontal=True, key="controls"):
        chosen = replace(
            visit.chosen,
            systems=choose_systems(visit),
            seasons=controls.several("Seasons", "season", list(SEASONS), SEASONS.__getitem__),
            hours=controls.several("Local hours", "hour", _HOURS, "{:02}".format),
        )
    if has_data(source, chosen):
        _gradients(visit, chosen)


def _gradients(visit: Visit, chosen: Selection) -> None:
    source, controls = visit.source, visit.controls
    with st.container(horizontal=True, vertical_alignment="bottom", key="controls-steps"):
        lengths_s = source.query("steepest_by_step", chosen).column("step_s")
        step_s = choose_step(visit, lengths_s, ("join",))
        threshold = controls.one("Threshold (mm/km)", "over", _THRESHOLDS_MM_KM, default=100)
        by = controls.one("One curve per", "by", list(climatology.CURVES))
        chosen = replace(
            chosen,
            include_rejected=controls.switch("Include rejected events", "rejected", True),
            at_step_s=_join_steps(visit, step_s, lengths_s),
        )
    tail = climatology.tail(source, chosen, [threshold], step_s)
    visit.show(climatology.ccdf(source, chosen, step_s, by, tail))
    visit.show(tail, "One curve per")
    left, right = st.columns(2, gap="large")
    with left:
        visit.show(months.vtec_by_month_and_hour(source, chosen, step_s), _OF_GRADIENTS)
    with right:
        steep = months.probability_by_month_and_hour(source, chosen, step_s, threshold)
        visit.show(steep, "One curve per")
    visit.show(climatology.seasons(source, chosen), f"Step, {_OF_GRADIENTS}")


def _bubbles(visit: Visit) -> None:
    source, chosen = visit.source, visit.chosen
    by_month = bubbles.months(source, chosen)
    if by_month.is_empty:
        visit.show_nothing(by_month.when_empty)
        return
    block("caption", bubbles.summary(source, chosen))
    left, right = st.columns(2, gap="large")
    with left:
        visit.show(bubbles.occurrence(source, chosen))
    with right:
        visit.show(bubbles.depths(source, chosen))
    left, right = st.columns(2, gap="large")
    with left:
        visit.show(bubbles.by_hour(source, chosen))
    with right:
        visit.show(bubbles.by_flux(source, chosen))
    visit.show(by_month)


def _join_steps(visit: Visit, step_s: float, lengths_s: Sequence[float]) -> int | None:
    """Offered wherever one length is a multiple of another, so that it is found from either."""
    multiples_s = {
        long for long in lengths_s for short in lengths_s if short < long and not long % short
    }
    if step_s in multiples_s:
        joined = visit.controls.switch(f"Join shorter steps into {step_s:g} s", "join", False)
        return int(step_s) if joined else None
    if multiples_s:
        label = f"Join shorter steps into {max(multiples_s):g} s (choose that step)"
        st.toggle(label, disabled=True)
    if (asked := visit.controls.last("join")) not in (None, "false"):
        visit.controls.refuse("join", [asked], f"but no shorter step here fits into {step_s:g} s")
    return None
