"""The page A night."""

import re
from dataclasses import replace
from datetime import time
from functools import partial

import streamlit as st

from ..data.columns import written
from ..figures import bubbles, drift, network, night, steepest
from .address import go
from .text import block, linked
from .widgets import Visit, choose_step, choose_systems, say_why_empty

# Minutes count from the midnight before the evening, as the hours of a Night do.
_NOON_MIN, _DAY_MIN, _NOTCH_MIN = 720, 1440, 5
_ZOOM_MIN = 30  # on each side of the steepest step
_MOST_COLOURED = 6
_OF_THE_NIGHT = ("step", "hours", "satellite", "time")
_STEEPEST = "The steepest step"


def page(visit: Visit) -> None:
    source, controls = visit.source, visit.controls
    if not (stations := steepest.stations_with_nights(source, visit.chosen)):
        say_why_empty(source, visit.chosen)
        return
    row = st.container(horizontal=True, key="controls")
    with row:
        station = controls.one("Station", "at", stations, resets=("night", *_OF_THE_NIGHT))
        systems = choose_systems(visit, ("step", "satellite"))
    chosen = replace(visit.chosen, stations=(station,), systems=systems)
    if (nights := steepest.nights(source, chosen, station)).is_empty():
        say_why_empty(source, chosen)
        return
    with row:
        evenings = nights["night"].to_list()
        evening = controls.one("Night, the steepest first", "night", evenings, resets=_OF_THE_NIGHT)
        seen = nights.filter(night=evening).row(0, named=True)
        step_s = choose_step(visit, seen["steps_s"], ("satellite",))
    whole = night.Night(source, station, evening, step_s, (12, 36), systems)
    _night(visit, whole, night.usual_hours(seen))


def _night(visit: Visit, whole: night.Night, usual_h: tuple[float, float]) -> None:
    start_min, end_min = _choose_minutes(visit, usual_h)
    shown = replace(whole, hours=(start_min / 60, end_min / 60))
    with st.container(horizontal=True, vertical_alignment="bottom", key="controls-satellites"):
        picked = visit.controls.several(
            "Satellites in colour",
            "satellite",
            sorted(whole.satellites()),
            most=_MOST_COLOURED,
            placeholder="The three steepest",
        )
        _zoom_buttons(whole)
    _say_steepest(visit, whole, shown)
    if start_min == end_min:
        block("empty", "Draw the two ends of the hours apart.")
        return
    satellites = sorted(picked or shown.satellites()[:3])
    block("caption", bubbles.night_sentence(shown))
    visit.show(night.vtec(shown, satellites), "Step")
    visit.show(night.gradients(shown, satellites))
    minutes = range(start_min, end_min, _NOTCH_MIN)
    section = visit.controls.section
    section("ROTI and pierce points", "roti", partial(_irregularities, visit, shown))
    section("The network", "network", partial(_network, visit, shown, minutes), ["time"])
    section("The drift", "drift", partial(_drift, visit, shown))
    section("Plasma bubbles", "bubbles", partial(_bubbles, visit, shown))


def _irregularities(visit: Visit, shown: night.Night) -> None:
    visit.show(night.roti(shown), "Step or Satellites in colour")
    visit.show(night.tracks(shown), "Satellites in colour")


def _drift(visit: Visit, shown: night.Night) -> None:
    visit.show(speeds := drift.speeds(shown), "Systems, Step or Satellites in colour")
    if not speeds.is_empty:
        visit.show(drift.overlay(shown), "Step or Satellites in colour")


def _bubbles(visit: Visit, shown: night.Night) -> None:
    if (found := bubbles.night_table(shown)).is_empty:
        block("empty", bubbles.night_sentence(shown))
    else:
        visit.show(bubbles.deepest_of_night(shown), "Step or Satellites in colour")
        visit.show(found, "Step or Satellites in colour")


def _network(visit: Visit, shown: night.Night, minutes: range) -> None:
    near = network.Network.around(shown, visit.chosen.stations)
    visit.show(network.keogram(near), "Step or Satellites in colour")
    clocks = [_clock(each % _DAY_MIN) for each in minutes]
    with st.container(horizontal=True, key="controls-maps"):
        at = visit.controls.one("Local time of the maps", "time", [_STEEPEST, *clocks])
    instant = near.instant(None if at == _STEEPEST else time.fromisoformat(at))
    visit.show(network.tec_map(near, instant), "Satellites in colour")
    visit.show(network.roti_map(near, instant), "Satellites in colour")


def _clock(minutes: int) -> str:
    return f"{minutes // 60 % 24:02}:{minutes % 60:02}{' +1' if minutes >= _DAY_MIN else ''}"


def _clocks(minutes: tuple[int, int]) -> list[str]:
    return [_clock(each) for each in minutes]


def _minutes_in(text: str) -> int | None:
    """From 18, 18:30 or 06:00 +1. In a URL the plus may have become a space."""
    found = re.fullmatch(r"(\d\d?)(?::([0-5]\d))?([ +]+1)?", text)
    if not found:
        return None
    minutes = 60 * int(found[1]) + int(found[2] or 0)
    minutes += _DAY_MIN if found[3] or minutes < _NOON_MIN else 0
    return _notch(minutes) if minutes <= _NOON_MIN + _DAY_MIN else None


def _notch(minutes: float) -> int:
    return _NOTCH_MIN * round(minutes / _NOTCH_MIN)


def _choose_minutes(visit: Visit, usual_h: tuple[float, float]) -> tuple[int, int]:
    controls, ends = visit.controls, tuple(_notch(60 * hour) for hour in usual_h)
    if texts := controls.items("hours"):
        read = [minutes for text in texts if (minutes := _minutes_in(text)) is not None]
        if len(read) == len(texts) == 2 and read[0] <= read[1]:
            ends = tuple(read)
        else:
            why = "which is no span from noon to noon like 21:00,01:30 and is left out"
            controls.refuse("hours", texts, why)
    notches = range(_NOON_MIN, _NOON_MIN + _DAY_MIN + 1, _NOTCH_MIN)
    slider = partial(st.select_slider, "Local hours", notches, ends, _clock)
    return controls.bind(slider, "hours", ends, ("time",), _clocks)


def _zoom_buttons(whole: night.Night) -> None:
    last_min = _NOON_MIN + _DAY_MIN
    spans = {"Noon to noon": (_NOON_MIN, last_min)}
    if peak := whole.peak:
        at_min = _notch(60 * whole.hour_of(peak["gps_time"]))
        around = max(at_min - _ZOOM_MIN, _NOON_MIN), min(at_min + _ZOOM_MIN, last_min)
        spans = {"Zoom to the steepest step": around} | spans
    for label, span in spans.items():
        st.button(label, on_click=go, args=({"hours": _clocks(span), "time": None},))


def _say_steepest(visit: Visit, whole: night.Night, shown: night.Night) -> None:
    if not (peak := whole.peak):
        return
    at = peak["gps_time"]
    outside = "" if shown.span.start <= at <= shown.span.end else ", outside the hours shown"
    of_systems = " of these systems" if whole.systems else ""
    rejected = whole.query("night_rejected_events").frame
    kept = " that no reviewer rejected" if len(rejected) else ""
    sentence = (
        f"From noon on {whole.evening} to the next noon, the steepest {whole.step_s:g} s step"
        f"{of_systems} at {whole.station}{kept} was {written(peak['gradient_mm_km'])} mm/km, on "
        f"{peak['satellite']} at {peak['local']:%H:%M} local time ({at:%H:%M:%S} GPS time)"
        f"{outside}."
    )
    events = visit.source.query("event_of_step", station=whole.station, step=peak).frame
    parts: list[tuple[str, str | None]] = [(sentence, None)]
    for event_id, review in events.rows():
        parts += [(" ", None), ("Its event", visit.review_link(event_id)), (f" is {review}.", None)]
    if visit.chosen.first_day or visit.chosen.last_day:
        parts.append((" From and To choose among the nights, and cut none short.", None))
    linked("lead", *parts)
