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
    record_reviews,
    withdraw_review,
)
from ..data.source import Snapshot
from .address import go
from .text import block
from .widgets import Visit

# Streamlit keeps R for itself. script.html holds the keys back until the event is on the screen.
_KEYS = {"accept": "A", "reject": "X", "skip": "S"}
TOGETHER = ("also", "episode")  # the parameters that choose what is judged with an event
_COOKIE = "ionograd_reviewer"  # script.html sets it
_ONE_AT_A_TIME = threading.Lock()  # a second click starts its run while the first still saves


@dataclass(frozen=True)
class _Shown:
    """What was on the screen: an event, and each that is judged with the reviews that stood."""

    event_id: str
    seen: tuple[tuple[str, tuple[str, ...]], ...]

    @property
    def named(self) -> str:
        others = len(self.seen) - 1
        return f"{self.event_id} with {others:,} more" if others else self.event_id


@dataclass(frozen=True)
class _Made:
    review_ids: list[str]
    verdict: str
    note: str


def _turn_to(event_id: str | None) -> None:
    go(dict.fromkeys(TOGETHER) | {"event": event_id})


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


def show_form(
    visit: Visit,
    event_id: str,
    history: pl.DataFrame,
    together: pl.DataFrame | None,
    following: str | None,
) -> None:
    """`together` has the rows of all that are judged, if that is more than the one event."""
    standing = history.filter(pl.col("state") != "superseded")
    for review in standing.to_dicts():
        said = f"{str(review['verdict']).capitalize()} by {review['reviewer']}"
        block("caption standing", f"{said}: {review['note']}" if review["note"] else f"{said}.")
    if not visit.access.reviews:
        off = "Reviews are off on this address. Start with --allow-reviews to record them."
        block("empty", off)
        return
    seen = {event_id: standing["review_id"]}
    if together is not None:
        seen = dict(together["event_id", "review_ids"].rows())
    shown = _Shown(event_id, tuple((each, tuple(sorted(ids))) for each, ids in seen.items()))
    st.session_state.setdefault("reviewer", _usual_reviewer(visit))
    with st.form("verdict", border=False, enter_to_submit=False), st.container(gap="xsmall"):
        with st.container(horizontal=True, gap="xsmall", wrap=False, key="decide"):
            for verdict, key in _KEYS.items():
                is_for_several = together is not None and verdict in VERDICTS
                # The key holds what is shown, so that a click can't go to anything else.
                st.form_submit_button(
                    verdict.capitalize() + f" all {len(seen):,}" * is_for_several,
                    key=f"{verdict}-{hash(shown)}",
                    shortcut=None if is_for_several else key,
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
            _turn_to(following)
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
        ids = [each for each, _ in shown.seen]
        against = source.query("disagreeing_review", ids=ids, verdict=made.verdict).frame
    if len(against):
        other = against.row(0, named=True)
        which = "this event" if other["event_id"] == event_id else other["event_id"]
        state["outcome"] = (
            "warning",
            f"Meanwhile {other['reviewer']} {other['verdict']} {which}, so the reviews "
            "conflict. It counts as real until someone reviews it again.",
        )
        _turn_to(other["event_id"])
    else:
        state["outcome"] = "done", f"{shown.named} is {made.verdict}."
        _turn_to(following)


def _record(visit: Visit, shown: _Shown, verdict: str) -> _Made:
    """Once for each thing shown, however many clicks it got."""
    state, made = st.session_state, _made()
    note, reviewer = state.get(f"note-{shown.event_id}", ""), state["reviewer"].strip()
    if not reviewer:
        raise WarehouseError("Nothing was saved. Give your name as the reviewer.")
    with _ONE_AT_A_TIME:
        earlier = made.get(shown)
        warehouse = visit.source.warehouse
        if not (earlier and is_stored(warehouse, earlier.review_ids[0])):
            review_ids = record_reviews(warehouse, dict(shown.seen), verdict, note, reviewer)
            made[shown] = _Made(review_ids, VERDICTS[verdict], note)
        return made[shown]


def _undo(visit: Visit) -> None:
    state, made = st.session_state, _made()
    if not made:
        return
    shown, last = made.popitem()
    try:
        withdraw_review(visit.source.warehouse, *last.review_ids)
    except WarehouseError as error:
        state["outcome"] = "warning", str(error)
    else:
        state["outcome"] = "done", f"Your review of {shown.named} is undone."
        state[f"note-{shown.event_id}"] = last.note
    _turn_to(shown.event_id)
