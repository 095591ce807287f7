"""The page Data quality."""

from contextlib import closing
from pathlib import Path

import streamlit as st

from ...warehouse.reading import connect_current, refuse_missing_files
from ...warehouse.status import Status, status_of
from ..figures import levels, quality
from ..markup import fragment
from .text import block
from .widgets import Visit, has_data

# The status also reads the user's own tables and the clock, which the state does not cover.
_STATUS_KEPT_S = 60


@st.cache_data(max_entries=4, ttl=_STATUS_KEPT_S, show_spinner=False)
def _status(state: object, _warehouse: Path) -> Status:
    refuse_missing_files(_warehouse)
    with closing(connect_current(_warehouse)) as db:
        return status_of(db, _warehouse)


def page(visit: Visit) -> None:
    source, chosen = visit.source, visit.chosen
    _show_status(_status(visit.state, source.warehouse))
    if not (troubled := quality.troubled_files(source)).is_empty:
        visit.show(troubled)
    section = visit.controls.section
    if has_data(source, chosen):
        visit.show(quality.systems(source, chosen))
        section("Slips and doubtful steps", "steps", lambda: _steps(visit))
        section("Levels and biases", "levels", lambda: _levels(visit))
    section("Every file", "files", lambda: visit.show(quality.files(source, chosen), "From or To"))


def _steps(visit: Visit) -> None:
    for make in (quality.steps, quality.rejected_by_hour, quality.doubtful_tail):
        visit.show(make(visit.source, visit.chosen))


def _levels(visit: Visit) -> None:
    source, chosen = visit.source, visit.chosen
    visit.show(against_maps := levels.against_maps(source, chosen))
    if not against_maps.is_empty:
        visit.show(levels.map_table(source, chosen))
    visit.show(quality.biases(source, chosen))


def _show_status(status: Status) -> None:
    with st.container(gap="xsmall", key="status"):
        block("lead", status.tally)
        block("caption", "This is what `ionograd status` says, of the whole warehouse.")
        if attention := [*status.troubled_files, *status.advice]:
            block("warning", "\n".join(attention))
        if status.notes:
            block("caption", "Notes on files that are loaded:")
            st.html(fragment("notes", items=status.notes))
