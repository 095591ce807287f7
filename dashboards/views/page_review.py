"""The page Event review."""

from functools import partial

import streamlit as st

from ..data.columns import METHODS, written
from ..figures import events
from ..figures.events import Event
from ..figures.exhibits import Table
from ..markup import fragment
from . import verdicts
from .text import block, cards, linked
from .widgets import Visit, has_data

_LISTS = {
    "Awaiting review": ("unreviewed", "conflicting"),
    "Accepted": ("accepted",),
    "Rejected": ("rejected",),
    "All": ("unreviewed", "conflicting", "accepted", "rejected"),
}
_ORDERS = {"steepest": "Pairs, then steepest", "newest": "Newest", "reviewed": "Last reviewed"}
_EVENT = ("event",)


def page(visit: Visit) -> None:
    source, controls = visit.source, visit.controls
    asked = (controls.last("event") or "").upper()
    if not asked and not has_data(source, visit.chosen):
        return
    with st.container(horizontal=True, key="controls"):
        listed = controls.one("List", "list", list(_LISTS), resets=_EVENT)
        methods = controls.several("Methods", "method", list(METHODS), METHODS.__getitem__, _EVENT)
        order = controls.one("Order", "order", list(_ORDERS), _ORDERS.__getitem__, resets=_EVENT)
        narrowed = {"reviews": _LISTS[listed], "methods": methods or tuple(METHODS)}
        ids = source.query("event_queue", visit.chosen, order=order, **narrowed).column("event_id")
        event_id = _choose_event(visit, asked, ids)
    counts = source.query("event_counts", visit.chosen).row
    verdicts.show_progress(
        visit,
        f"{'Of both methods: ' if methods else ''}{counts['awaiting']:,} awaiting review, "
        f"{counts['accepted']:,} accepted, {counts['rejected']:,} rejected.",
    )
    if event_id is None:
        of_method = f" by the method {METHODS[methods[0]]}" if len(methods or ()) == 1 else ""
        empty = f"The list “{listed}” has no event{of_method}."
        if not counts["events"]:
            empty = events.by_method(source, visit.chosen).when_empty
        visit.show_nothing(empty)
    elif len(found := source.query("event", event_id=event_id).frame):
        place = ids.index(event_id) if event_id in ids else -1
        others = [each for each in (*ids[place + 1 :], *ids) if each != event_id]
        _event(visit, found.row(0, named=True), others[0] if others else None, place >= 0)
    else:
        block("empty", f"There is no event {event_id}. Choose one from the list.")


def _choose_event(visit: Visit, asked: str, ids: tuple[str, ...]) -> str | None:
    """A link may name an event beyond the list. No other ever takes its place."""
    options = ids if asked in ("", *ids) else (asked, *ids)
    widget = partial(st.selectbox, "Event (or type any id)", options, accept_new_options=True)
    return visit.controls.bind(widget, "event", asked or next(iter(ids), None))


def _event(visit: Visit, event: Event, following: str | None, is_listed: bool) -> None:
    source = visit.source
    history = source.query("event_history", event_id=event["event_id"])
    cards(_facts(event), "compact")
    with st.container(key="event"):
        side, traces = st.columns([2, 3], gap="medium")
    with side, st.container(gap="xsmall"):
        verdicts.show_form(visit, event["event_id"], history.frame, following)
        st.html(fragment("evidence", checks=events.checks(event)))
        _front(visit, event)
        link = "Link to this event", visit.review_link(event["event_id"])
        beyond = "" if is_listed else ". It is not in the list above."
        linked("caption", link, (beyond, None))
    with traces:
        visit.show(events.tec_trace(source, event))
        visit.show(events.gradient_trace(source, event))
        visit.show(events.witness_trace(source, event))
    if not history.frame.is_empty():
        title = "Reviews of this event"
        visit.show(Table("history", title, "The latest first.", history, hidden=("review_id",)))


def _facts(event: Event) -> list[tuple[str, str, str]]:
    slant, vertical = event["peak_slant_mm_km"], event["peak_vertical_mm_km"]
    stations = " and ".join(filter(None, (event["station"], event["other_station"])))
    minutes = int(60 * event["local_time_h"])
    gps_time = f"{event['peak_time']:%Y-%m-%d %H:%M} GPS time"
    peak = ("Peak slant gradient", "Unresolved", "the pair's offset is unknown")
    if not event["unresolved"]:
        peak = (peak[0], f"{written(slant)} mm/km", f"{written(vertical)} mm/km vertical")
    return [
        peak,
        (METHODS[event["method"]], event["satellite"], f"from {stations}"),
        ("Elevation", f"{event['elevation_deg']:.0f}°", "at the peak"),
        ("Local time", f"{minutes // 60:02}:{minutes % 60:02}", gps_time),
        ("Review", event["review"].capitalize(), f"{event['samples']:,} steep samples"),
    ]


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
