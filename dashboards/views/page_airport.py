"""The page Airport."""

from contextlib import AbstractContextManager
from dataclasses import replace
from urllib.parse import urlencode

import streamlit as st

from ...warehouse.assessment.assess import Assessment, assess_with
from ...warehouse.assessment.evidence import Evidence
from ...warehouse.assessment.flights import Flight
from ...warehouse.assessment.question import (
    CLOCKS,
    INFLATIONS,
    PERIODS,
    Question,
    flux_range_in,
    periods_in,
)
from ...warehouse.assessment.wording import basis
from ..data.columns import written
from ..data.selection import Selection
from ..data.source import Snapshot
from ..figures import rarity, replay, threat
from ..figures.airport import Airport, cell_name
from .text import block, linked, show_cautions
from .widgets import Visit, choose_position, choose_radius, has_data

_FROM_EVIDENCE = "From the evidence"
_SYSTEMS = {"G": "GPS", "GE": "GPS and Galileo", "E": "Galileo"}
_PROCESSINGS = {"single": "One frequency", "dfree": "Divergence-free", "ifree": "Ionosphere-free"}
_MOST_NIGHTS = 20
_WAIT = "Screening a day of geometries. Until that ends, what is below answers the last choice."
_WAIT_TARGETED = f"{_WAIT} Targeted inflation can take a minute."


@st.cache_resource(max_entries=20, show_spinner=False)
def _assessed(state: object, question: Question, _source: Snapshot) -> Assessment:
    return assess_with(question, _source.warehouse, _source.run)


@st.cache_resource(max_entries=20, show_spinner="Flying through the night")
def _flown(state: object, flight: Flight, _source: Snapshot) -> replay.Flown | str:
    return replay.flown(_source, flight)


def _screening(question: Question) -> AbstractContextManager[object]:
    words = _WAIT_TARGETED if question.inflation == "targeted" else _WAIT
    return st.spinner(words, show_time=True)


def page(visit: Visit) -> None:
    if not has_data(visit.source, Selection()):
        return
    question = _ask(visit)
    if visit.chosen.stations:
        block("caption", "The filter Stations only says where the airport is until you place it.")
        visit = replace(visit, chosen=replace(visit.chosen, stations=None))
    with _screening(question):
        found = _assessed(visit.state, question, visit.source)
        airport = Airport(visit.source, found)
        further, broadcast = found.further_lines, airport.broadcast()
    block("caption", found.terms)
    show_cautions(found.cautions)
    block("answer", "\n".join([*found.advice_lines, *found.hours_lines]))
    if further:
        block("further", " ".join(further))
    block("caption", found.notice)
    if found.known:
        _link_unresolved(visit, found.known)
    if found.evidence:
        visit.show(airport.by_season_and_hour())
    visit.show(broadcast)
    if found.tracking:
        visit.show(airport.tracked())
    section = visit.controls.section
    section("Bounds and inflation", "bounds", lambda: _bounds(visit, airport, found), ["cell"])
    section("Flying through a night", "replay", lambda: _replay(visit, found), ["flown"])
    section("Evidence", "evidence", lambda: _evidence(visit, airport, found))


def _bounds(visit: Visit, airport: Airport, found: Assessment) -> None:
    if len(found.under_bounds):
        visit.show(airport.under_bounds())
    with _screening(found.question):
        curve = airport.against_the_bound()
    visit.show(curve)
    cells = {f"{cell.season}, {cell.period} h": cell for cell in airport.telling_cells}
    name = visit.controls.one(
        "Season and period", "cell", list(cells), lambda name: cell_name(cells[name]), width=320
    )
    visit.show(airport.inflation(cells[name]))


def _evidence(visit: Visit, airport: Airport, found: Assessment) -> None:
    block("caption", "Of all seasons and periods.")
    for sentence in basis(found, with_sigma_vig=False):
        block("caption", sentence)
    if found.known:
        visit.show(threat.verdict_table(found.question, found.known.verdicts))
        near = replace(visit.chosen, stations=tuple(found.known.stations))
        visit.show(rarity.return_levels(visit.source, near), "the range of F10.7")
        visit.show(airport.sigma_vig())
        visit.show(airport.proposed_bound())
    visit.show(airport.constants())


def _link_unresolved(visit: Visit, known: Evidence) -> None:
    if known.verdicts["unresolved_events"].sum():
        days = {"from": visit.chosen.first_day, "to": visit.chosen.last_day}
        given = {"list": "unresolved", "station": known.stations}
        address = urlencode(given | {name: day for name, day in days.items() if day}, doseq=True)
        linked(
            "caption",
            ("Unresolved events may hide a gradient over the bound. ", None),
            ("Review the unresolved events.", f"review?{address}"),
        )


def _replay(visit: Visit, found: Assessment) -> None:
    steepest = replay.flights_at(visit.source, found, _MOST_NIGHTS)
    flights = {f"{flight.station} {flight.night}": flight for flight in steepest}
    if not flights:
        visit.show_nothing(replay.NO_NIGHT)
        return
    name = visit.controls.one("Night, the steepest first", "flown", list(flights), width=320)
    flown = _flown(visit.state, flights[name], visit.source)
    if isinstance(flown, str):
        visit.show_nothing(flown)
        return
    block("answer", flown.found.answer)
    block("caption", " ".join(flown.found.details))
    visit.show(flown.through_the_night())
    left, right = st.columns(2, gap="large")
    with left:
        visit.show(flown.stanford())
    with right:
        visit.show(flown.worst_approach())


def _ask(visit: Visit) -> Question:
    source, chosen, controls = visit.source, visit.chosen, visit.controls
    placed = source.query("best_paired_station", chosen)
    start = (placed if len(placed.frame) else source.query("best_paired_station", Selection())).row
    names = threat.pair_bounds(source).frame["bound"].unique(maintain_order=True).to_list()
    cell = ("cell",)
    with st.container(horizontal=True, key="controls"):
        position = choose_position(visit, f"At {start['station']}")
        heading_deg = controls.number("Heading (°)", "heading", 0, 360, 90, step=10.0)
        radius_km = choose_radius(visit)
        sigma_mm_km = controls.number(
            "sigma_vig (mm/km)", "sigma", 0.1, 100, resets=cell, placeholder="As measured"
        )
    with st.container(horizontal=True, key="controls-service"):
        bounds = [_FROM_EVIDENCE, *names]
        bound = controls.one(
            "Bound", "threat", bounds, lambda name: written(name, "bound"), resets=(*cell, "slope")
        )
        slope_mm_km = controls.number(
            "Or a bound in mm/km", "slope", 1, 100_000, resets=(*cell, "threat"), placeholder="None"
        )
        inflation = controls.one("Inflation", "inflation", INFLATIONS)
        usual = ", ".join(f"{hour:g}" for hour in PERIODS)
        periods = controls.text("Periods start at", "periods", cell, placeholder=usual)
        clock = controls.one("Clock", "clock", list(CLOCKS), CLOCKS.__getitem__, resets=cell)
        timezone = controls.text("Time zone", "zone", (), placeholder="Like America/Belem")
    with st.container(horizontal=True, vertical_alignment="bottom", key="controls-what-if"):
        flux = controls.text("F10.7 from, to", "f107", cell, placeholder="Any")
        processing = controls.one(
            "Processing", "processing", list(_PROCESSINGS), _PROCESSINGS.__getitem__
        )
        systems = controls.one("Satellites", "sky", list(_SYSTEMS), _SYSTEMS.__getitem__)
        tracked = controls.switch("Also on the satellites held", "tracked", False)
    named = None if bound == _FROM_EVIDENCE else bound
    north, east = position or (start["latitude_deg"], start["longitude_deg"])
    return Question(
        north,
        east,
        heading_deg,
        radius_km,
        bound=f"{slope_mm_km:g}" if slope_mm_km else named,
        sigma_vig_mm_km=sigma_mm_km,
        inflation=inflation,
        periods=periods_in(periods or usual),
        clock=clock,
        first_day=chosen.first_day,
        last_day=chosen.last_day,
        f107_sfu=flux_range_in(flux) if flux else None,
        timezone=timezone or None,
        tracked=tracked,
        processing=processing,
        systems=systems,
    )
