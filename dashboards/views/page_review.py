"""The page Event review."""

from collections.abc import Iterable
from functools import partial

import streamlit as st

from ...warehouse.user.reviews import episode_events
from ..data.columns import EVENT_METHODS, METHODS, written
from ..figures import events, evidence
from ..figures.checks import Event
from ..markup import fragment
from . import verdicts
from .text import block, cards, linked
from .widgets import Visit, has_data

_LISTS = {
    "Awaiting review": ("unreviewed", "conflicting"),
    "Unresolved": ("unreviewed", "conflicting", "accepted"),
    "Accepted": ("accepted",),
    "Rejected": ("rejected",),
    "All": ("unreviewed", "conflicting", "accepted", "rejected"),
}
_ORDERS = {"steepest": "Pairs, then steepest", "newest": "Newest", "reviewed": "Last reviewed"}
_EVENT = ("event", *verdicts.TOGETHER)


def page(visit: Visit) -> None:
    source, controls = visit.source, visit.controls
    asked = (controls.last("event") or "").upper()
    if not asked and not has_data(source, visit.chosen):
        return
    with st.container(horizontal=True, key="controls"):
        listed = controls.one("List", "list", list(_LISTS), resets=_EVENT)
        methods = controls.several(
            "Methods",
            "method",
            list(METHODS),
            METHODS.__getitem__,
            _EVENT,
            placeholder="All but walls",
        )
        order = controls.one("Order", "order", list(_ORDERS), _ORDERS.__getitem__, resets=_EVENT)
        ids = source.query(
            "event_queue",
            visit.chosen,
            order=order,
            reviews=_LISTS[listed],
            methods=methods or EVENT_METHODS,
            only_unresolved=listed == "Unresolved",
        ).column("event_id")
        event_id = _choose_event(visit, asked, ids)
    of_walls = methods == ("wall",)
    counts = source.query("wall_counts" if of_walls else "event_counts", visit.chosen).row
    verdicts.show_progress(
        visit,
        f"{'Walls' if of_walls else 'Events of both methods'}: {counts['awaiting']:,} awaiting "
        f"review, {counts['accepted']:,} accepted, {counts['rejected']:,} rejected.",
    )
    if event_id is None:
        of_method = f" by the method {METHODS[methods[0]]}" if len(methods or ()) == 1 else ""
        empty = f"The list “{listed}” has no {'wall' if of_walls else f'event{of_method}'}."
        if not (of_walls or counts["events"]):
            empty = events.by_method(source, visit.chosen).when_empty
        visit.show_nothing(empty)
    elif found := evidence.evidence_for(source, event_id):
        place = ids.index(event_id) if event_id in ids else -1
        others = [each for each in (*ids[place + 1 :], *ids) if each != event_id]
        _event(visit, found, others, place >= 0)
    else:
        block("empty", f"There is no event {event_id}. Choose one from the list.")


def _choose_event(visit: Visit, asked: str, ids: tuple[str, ...]) -> str | None:
    """A link may name an event beyond the list. No other ever takes its place."""
    options = ids if asked in ("", *ids) else (asked, *ids)
    widget = partial(st.selectbox, "Event (or type any id)", options, accept_new_options=True)
    return visit.controls.bind(widget, "event", asked or next(iter(ids), None), verdicts.TOGETHER)


def _event(visit: Visit, found: evidence.EvidencePage, others: list[str], is_listed: bool) -> None:
    """`others` is the rest of the list, from the next one on."""
    event, reviews = found.event, found.reviews
    cards(found.facts, "compact")
    with st.container(key="event"):
        side, traces = st.columns([2, 3], gap="medium")
    with side, st.container(gap="xsmall"):
        form = st.container(gap="xsmall", key="judging")
        st.html(fragment("evidence", checks=found.checks))
        _front(visit, event)
        ids = _choose_together(visit, event, others)
        together = events.judged_together(visit.source, ids) if ids[1:] else None
        following = next((each for each in others if each not in ids), None)
        with form:
            rows = together and together.result.frame
            verdicts.show_form(visit, event["event_id"], reviews.result.frame, rows, following)
        link = "Link to this page", visit.review_link(event["event_id"])
        beyond = "" if is_listed else ". It is not in the list above."
        linked("caption", link, (beyond, None))
    with traces:
        with st.container():  # so that the charts keep their places
            if together:
                visit.show(together)
        _show_figures(visit, event, evidence.OWN_TRACES)
        rest = partial(
            _show_figures, visit, event, (*evidence.SURROUNDINGS, evidence.witness_trace)
        )
        visit.controls.section("Neighbours, map and slips", "neighbours", rest)
    if not reviews.is_empty:
        visit.show(reviews)


def _show_figures(visit: Visit, event: Event, draws: Iterable[evidence.Draw]) -> None:
    for draw in draws:
        visit.show(draw(visit.source, event), names_filters=False)


def _choose_together(visit: Visit, event: Event, others: list[str]) -> list[str]:
    """The event, and those that get the same verdict."""
    ids, controls = [event["event_id"]], visit.controls
    if not visit.access.reviews:
        return ids
    label, unchosen = "Give the same verdict to", "No other of the list"
    ids += controls.several(label, "also", list(dict.fromkeys(others)), placeholder=unchosen) or ()
    label = "And to all of its episode that await a review"
    if event["method"] != "wall" and controls.switch(label, "episode", False):
        awaiting, _ = episode_events(visit.source.warehouse, event["episode_id"])
        if set(awaiting) <= {event["event_id"]}:
            block("caption", "No other event of its episode awaits a review.")
        ids += awaiting
    return list(dict.fromkeys(ids))


def _front(visit: Visit, event: Event) -> None:
    if event["method"] != "pair":
        return
    for front in visit.source.query("event_front", event_id=event["event_id"]).frame.to_dicts():
        said = {name: written(value, name) for name, value in front.items()}
        fitted = (
            f"{said['speed_m_s']} ± {said['speed_sigma_m_s']} m/s toward {said['direction_deg']}°, "
            f"{said['width_km']} ± {said['width_sigma_km']} km wide, {said['depth_m']} m deep."
        )
        block("caption", f"Front: {front['reason'] or fitted}")
