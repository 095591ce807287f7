"""Recording a verdict from the page Event review, and taking it back."""

import threading
from contextlib import closing, suppress
from dataclasses import dataclass
from typing import Any
from urllib.parse import unquote

import polars as pl
import streamlit as st

from ...warehouse.errors import WarehouseError
from ...warehouse.user.reviews import (
    VERDICTS,
    is_stored,
    login_name,
    record_review,
    withdraw_review,
)
from ..data.source import Snapshot
from ..figures.evidence import evidence_for
from .address import go
from .text import block
from .widgets import Visit

_KEYS = {"accept": "A", "reject": "X", "skip": "S"}  # Streamlit keeps R for itself
_COOKIE = "ionograd_reviewer"  # script.html sets it
_ONE_AT_A_TIME = threading.Lock()  # a second click starts its run while the first still saves


@dataclass(frozen=True)
class _Shown:
    """What was on the screen: an event, and the reviews of it that stood."""

    event_id: str
    review_ids: tuple[str, ...]


@dataclass(frozen=True)
class _Made:
    review_id: str
    verdict: str
    note: str


def _made() -> dict[_Shown, _Made]:
    """This tab's reviews, the latest last."""
    return st.session_state.setdefault("reviews made", {})


def show_progress(visit: Visit, counts: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False, key="progress"):
        kind, outcome = st.session_state.pop("outcome", ("caption", ""))
        block(kind, f"{outcome} {counts}".strip())
        if visit.access.reviews:
            st.button(
                "Undo", "undo", on_click=_undo, args=(visit,), disabled=not _made(), shortcut="U"
            )


def show_form(visit: Visit, event_id: str, history: pl.DataFrame, following: str | None) -> None:
    standing = history.filter(pl.col("state") != "superseded")
    for review in standing.to_dicts():
        said = f"{str(review['verdict']).capitalize()} by {review['reviewer']}"
        block("caption standing", f"{said}: {review['note']}" if review["note"] else f"{said}.")
    if not visit.access.reviews:
        off = "Reviews are off on this address. Start with --allow-reviews to record them."
        block("empty", off)
        return
    shown = _Shown(event_id, tuple(sorted(standing["review_id"])))
    st.session_state.setdefault("reviewer", _usual_reviewer(visit))
    with st.form("verdict", border=False, enter_to_submit=False), st.container(gap="xsmall"):
        with st.container(horizontal=True, gap="xsmall", wrap=False, key="decide"):
            for verdict, key in _KEYS.items():
                # The key holds what is shown, so that a click can't go to anything else.
                st.form_submit_button(
                    verdict.capitalize(),
                    key=f"{verdict}-{hash(shown)}",
                    shortcut=key,
                    on_click=_decide,
                    args=(visit, shown, verdict, following),
                    width="stretch",
                )
        look: dict[str, Any] = {"label_visibility": "collapsed", "persist_state": "session"}
        st.text_area(
            "Note", key=f"note-{event_id}", height=68, max_chars=5000, placeholder="Note", **look
        )
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.html('<p class="caption label">Reviewer</p>', width="content")
            st.text_input(
                "Reviewer", key="reviewer", max_chars=100, placeholder="Your name", **look
            )


def _usual_reviewer(visit: Visit) -> str:
    if name := unquote(st.context.cookies.get(_COOKIE, "")):
        return name
    with suppress(WarehouseError):
        return login_name() if visit.access.private else ""
    return ""


def _decide(visit: Visit, shown: _Shown, verdict: str, following: str | None) -> None:
    state, event_id = st.session_state, shown.event_id
    if verdict not in VERDICTS:
        if following:
            go({"event": following})
        else:
            state["outcome"] = "done", "This is the only event left in the list."
        return
    try:
        made = _record(visit, shown, verdict)
    except WarehouseError as error:
        state["outcome"] = "warning", str(error)
        return
    state[f"note-{event_id}"] = ""
    with closing(Snapshot(visit.source.warehouse)) as source:
        found = evidence_for(source, event_id)
        history = found.reviews.result.frame.to_dicts() if found else []
    against = [
        review
        for review in history
        if review["state"] == "conflicting" and review["verdict"] != made.verdict
    ]
    if against:
        other = against[0]
        state["outcome"] = (
            "warning",
            f"Meanwhile {other['reviewer']} {other['verdict']} this event, so the reviews "
            "conflict. It counts as real until someone reviews it again.",
        )
        go({"event": event_id})
    else:
        state["outcome"] = "done", f"{event_id} is {made.verdict}."
        go({"event": following})


def _record(visit: Visit, shown: _Shown, verdict: str) -> _Made:
    """Once for each thing shown, however many clicks it got."""
    state, made = st.session_state, _made()
    note, reviewer = state.get(f"note-{shown.event_id}", ""), state["reviewer"].strip()
    if not reviewer:
        raise WarehouseError("Nothing was saved. Give your name as the reviewer.")
    with _ONE_AT_A_TIME:
        earlier = made.get(shown)
        if not (earlier and is_stored(visit.source.warehouse, earlier.review_id)):
            review_id = record_review(
                visit.source.warehouse, shown.event_id, verdict, note, reviewer, shown.review_ids
            )
            made[shown] = _Made(review_id, VERDICTS[verdict], note)
        return made[shown]


def _undo(visit: Visit) -> None:
    state, made = st.session_state, _made()
    if not made:
        return
    shown, last = made.popitem()
    try:
        withdraw_review(visit.source.warehouse, last.review_id)
    except WarehouseError as error:
        state["outcome"] = "warning", str(error)
    else:
        state["outcome"] = "done", f"Your review of {shown.event_id} is undone."
        state[f"note-{shown.event_id}"] = last.note
    go({"event": shown.event_id})
