"""The stations and their coverage."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import altair as alt

from ...warehouse.query.cautions import caution_sentences, cautions_sql
from ..data.columns import some_of
from ..data.selection import Selection
from ..data.source import Snapshot
from .exhibits import Figure, Table
from .filters import filtered
from .steepest import recounted_days
from .style import COLOURS, COVERED, PAPER, data, largest, smallest, time_axis, tooltips

_CALENDAR_STATIONS = 40
_SPARSE_SHARE = 0.25  # with data on fewer of a span's days, a true calendar is mostly blank
_SPARSE_COLUMNS = 120  # as many as a phone can show


def featured(
    source: Snapshot, chosen: Selection, step_s: float | None = None
) -> tuple[Selection, str]:
    """No more stations than there are colours, and the words that say so if some are left out."""
    ranked = source.query("stations_by_gradient", chosen, step_s=step_s).column("station")
    shown = tuple(sorted(ranked[: len(COLOURS)]))
    note = featured_note(ranked, len(shown)) + other_steps_note(source, chosen, step_s)
    return replace(chosen, stations=shown), note


def featured_note(ranked: Sequence[str], shown: int, by: str = "the steepest gradients") -> str:
    if len(ranked) <= shown:
        return ""
    return (
        f" These are the {shown} of {len(ranked)} stations with {by}, which leaves out "
        f"{some_of(ranked[shown:])}."
    )


def lacking_note(stations: Iterable[str], lack: str) -> str:
    codes = sorted(stations)
    return f" Left out, with {lack}: {some_of(codes)}." if codes else ""


def other_steps_note(source: Snapshot, chosen: Selection, step_s: float | None) -> str:
    """Names the stations whose steps are all of another length."""
    if step_s is None:
        return ""
    every, drawn = (
        set(source.query("stations_by_gradient", chosen, step_s=length_s).column("station"))
        for length_s in (None, step_s)
    )
    return lacking_note(every - drawn, f"no steps of {step_s:g} s")


def conditions(source: Snapshot, step_s: float | None = None) -> str:
    """What every time-step figure depends on."""
    step = f"{step_s:g} s steps, " if step_s else ""
    settings = source.settings
    return f"{step}{settings['shell_height_km']:g} km shell, above {settings['mask_deg']:g}°"


def cautions(source: Snapshot, chosen: Selection) -> list[str]:
    sql = cautions_sql(chosen.stations, chosen.first_day, chosen.last_day)
    return caution_sentences(source.run(sql))


def rejected_note(chosen: Selection) -> str:
    return f"rejected events are {'included' if chosen.include_rejected else 'left out'}"


def joined_note(chosen: Selection) -> str:
    if chosen.at_step_s is None:
        return ""
    return f" Unbroken runs of shorter steps are joined into steps of {chosen.at_step_s} s."


@filtered(ignoring=["systems", "hours"])
def coverage_calendar(source: Snapshot, chosen: Selection) -> Figure:
    whole = source.query("headline", chosen).row
    span_days = (whole["last_day"] - whole["first_day"]).days + 1 if whole["days"] else 0
    is_sparse = whole["days"] < _SPARSE_SHARE * span_days
    result = source.query(
        "coverage_calendar",
        chosen,
        most_stations=_CALENDAR_STATIONS,
        most_columns=_SPARSE_COLUMNS if is_sparse else 366,
        most_cells=4000,
        is_sparse=is_sparse,
    )
    frame = result.frame
    shown, days = frame["station"].n_unique(), largest(frame, "days")
    caption = (
        f"Share of the epochs of each {'day' if days == 1 else f'run of {days} days'} that the "
        "files hold. Blank is not observed."
    )
    if is_sparse:
        caption += f" The axis has only the {whole['days']:,} of {span_days:,} days with data."
    if shown < whole["stations"]:
        caption += f" These are the {shown} of {whole['stations']} stations with the least data."
    figure = Figure("coverage", "Coverage", caption, result)
    if frame.is_empty():
        return figure
    if is_sparse:
        labels = "utcFormat(+datum.value, '%Y-%m-%d')"
        dates = alt.Axis(labelExpr=labels, labelAngle=-90, labelOverlap=True)
        across: dict[str, Any] = {"x": alt.X("from_day:O", title=None, axis=dates)}
    else:
        start, end = smallest(frame, "from_day"), largest(frame, "before_day")
        across = {"x": time_axis("from_day", start, end, None), "x2": "before_day:T"}
    chart = (
        data()
        .mark_rect(stroke=PAPER if frame["from_day"].n_unique() < 90 else None)
        .encode(
            **across,
            y=alt.Y("station:N", title=None, scale=alt.Scale(paddingInner=0.15)),
            color=alt.Color(
                "observed_fraction:Q",
                title="Observed",
                scale=alt.Scale(domain=[0, 1], range=COVERED, interpolate="rgb"),
                legend=alt.Legend(format="%", titleOrient="left", tickCount=2),
            ),
            tooltip=tooltips(frame),
        )
        .properties(height=shown * (24 if shown < 12 else 15))
    )
    return replace(figure, chart=chart, has_rows=True)


@filtered(ignoring=["systems"])
def study_table(source: Snapshot, chosen: Selection) -> Table:
    return Table(
        "study-table",
        "Vertical TEC and time-step gradients by station",
        f"Peaks are each day's largest vertical TEC. {conditions(source).capitalize()}; "
        "rejected events are included in all but the last column.",
        source.query("study_table", chosen, recounted=recounted_days(source, chosen)),
    )


def simulated_label(source: Snapshot, chosen: Selection) -> str | None:
    """For a figure that stands alone."""
    stations = source.query("stations", chosen).frame
    if not stations["simulated"].any():
        return None
    return "Simulated data" if stations["simulated"].all() else "Partly simulated data"


def simulated_notice(source: Snapshot, chosen: Selection) -> str | None:
    stations = source.query("stations", chosen).frame
    simulated = stations.filter("simulated")["station"].to_list()
    if not simulated:
        return None
    if len(simulated) == len(stations):
        return "Simulated data. These figures describe no real place and support no safety case."
    more = f" and {len(simulated) - 8} more" if len(simulated) > 8 else ""
    return (
        f"Partly simulated data: {', '.join(simulated[:8])}{more}. Figures that include those "
        "stations describe no real place and support no safety case."
    )
