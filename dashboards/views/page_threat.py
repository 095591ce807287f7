"""The page Threat model."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from ...warehouse.assessment.bounds import REFERENCE
from ...warehouse.assessment.wording import VERDICTS
from ..data.columns import BOUNDS, written
from ..data.selection import Selection, Vicinity
from ..figures import sigma_vig, threat, threat_space
from ..figures.exhibits import Table
from ..figures.overview import cautions, featured
from .text import block, cards, show_cautions
from .widgets import Visit, choose_position, choose_radius, has_data

_HOURS = {"Day, 06–18": (6, 18), "Night, 18–06": (18, 6)}
_MOST_PAIR_DAYS = 5000  # beyond, a whole network takes many seconds, so the page opens at one site
_PROBABILITIES = (1e-2, 1e-3, 1e-4, 1e-5)


def page(visit: Visit) -> None:
    source = visit.source
    if not has_data(source, Selection()):
        return
    model = _choose(visit)
    chosen = replace(model.chosen, include_rejected=True)
    if model.site:
        if not chosen.stations:
            block("empty", _nearest(visit, model.site))
            return
        unused = " The filter Stations does not apply." if visit.chosen.stations else ""
        block("lead", f"This page takes the {model.place}.{unused}")
        visit = replace(visit, chosen=replace(visit.chosen, stations=None))
    show_cautions(cautions(source, chosen))
    if has_data(source, chosen):
        _pairs(visit, model)
        nominal = partial(_sigma_vig, visit, chosen)
        visit.controls.section(
            "Nominal gradients", "nominal", nominal, ("time", "p", "nominal", "fit")
        )


def _starting_station(visit: Visit) -> dict[str, Any] | None:
    source, chosen = visit.source, visit.chosen
    if chosen.stations or source.query("pair_days").row["days"] <= _MOST_PAIR_DAYS:
        return None
    return source.query("best_paired_station", chosen).row


def _choose(visit: Visit) -> threat.Threat:
    names = threat.pair_bounds(visit.source).frame["bound"].unique(maintain_order=True).to_list()
    names.sort(key=lambda name: name != REFERENCE)
    with st.container(horizontal=True, key="controls"):
        start = _starting_station(visit)
        position = choose_position(visit, f"At {start['station']}" if start else "Any")
        if start and not position:
            position = start["latitude_deg"], start["longitude_deg"]
        radius_km = choose_radius(visit, disabled=position is None)
        against = visit.controls.one("Bound", "bound", names, lambda name: BOUNDS.get(name) or name)
    site = Vicinity(*position, radius_km) if position else None
    return threat.Threat(visit.source, site, visit.chosen, against)


def _nearest(visit: Visit, site: Vicinity) -> str:
    found = threat.distances(visit.source, site.latitude_deg, site.longitude_deg)
    station, distance_km = found.row(0)
    return (
        f"No station lies within the radius of {site.radius_km:,g} km. The nearest is {station}, "
        f"{distance_km:,.0f} km away."
    )


def _pairs(visit: Visit, model: threat.Threat) -> None:
    which = f"pair that includes {model.members}" if model.chosen.stations else "station pair"
    block("caption", f"Every {which}, and the walls that the stations saw on their own.")
    for warning in model.warnings:
        block("warning", warning)
    if model.has_evidence:
        cards(_cards(visit, model))
        block("caption", model.grounds)
        visit.show(threat_space.figure(model))
    section = visit.controls.section
    section("The worst events and walls", "worst", partial(_worst, visit, model))
    if model.worst:
        section("By elevation and local time", "model", partial(_model, visit, model))
    if model.has_evidence:
        verdicts = threat.verdict_table(model.question, model.verdicts, model.chosen.stations)
        section("By season and period", "verdicts", partial(visit.show, verdicts))
    section("Fronts and station pairs", "pairs", partial(_fronts, visit, model))


def _worst(visit: Visit, model: threat.Threat) -> None:
    if not (events := _worst_events(model)).is_empty:
        visit.show(events, "Bound")
    visit.show(threat.walls_table(model), "Bound")


def _model(visit: Visit, model: threat.Threat) -> None:
    visit.show(threat.threat_grid(model))
    visit.show(threat.threat_table(model))


def _fronts(visit: Visit, model: threat.Threat) -> None:
    if model.worst:
        visit.show(threat.fronts(model), "Bound")
    visit.show(threat.pairs(model), "Bound")


def _cards(visit: Visit, model: threat.Threat) -> list[tuple[str, str, str]]:
    bound = ("Bound", VERDICTS[model.verdict].capitalize(), model.bound_name)
    if not (worst := model.worst):
        walls, doubted = (model.verdicts[name].sum() for name in ("walls", "walls_in_doubt"))
        return [bound, ("Walls", written(walls), f"{doubted:,} could be over the bound")]
    counts = visit.source.query("event_counts", model.chosen).row
    rejected = visit.source.query("rejected_pair_events", model.chosen).row["events"]
    return [
        (
            "Largest pair gradient",
            f"{written(worst['largest_mm_km'])} mm/km",
            f"slant, over {worst['worst_baseline_km']:.1f} km",
        ),
        bound,
        (
            "Pair events",
            written(counts["pair_events"]),
            f"{rejected:,} rejected, {counts['unresolved']:,} unresolved",
        ),
        ("Pair samples", written(model.cells.frame["samples"].sum()), "from 5° up"),
    ]


def _worst_events(model: threat.Threat) -> Table:
    return Table(
        "worst-events",
        "The worst pair events",
        "Each leads to its review. The steepest come first, then the unresolved, whose gradient is "
        "unknown, then the rejected.",
        model.source.query("worst_pair_events", model.chosen),
    )


def _sigma_vig(visit: Visit, of_site: Selection) -> None:
    controls = visit.controls
    with st.container(horizontal=True, vertical_alignment="bottom", key="controls-nominal"):
        hours = controls.one("Local time", "time", list(_HOURS), resets=("fit",))
        probability = controls.one("Out to probability", "p", _PROBABILITIES, "{:g}".format, 1e-4)
        nominal = controls.switch("Nominal only", "nominal", True)
    rule = sigma_vig.Rule(*_HOURS[hours], probability, nominal)
    watched = tuple(hour % 24 for hour in range(rule.from_hour, rule.from_hour + 12))
    chosen, note = featured(visit.source, replace(of_site, hours=watched))
    chosen = replace(chosen, hours=None)
    table = sigma_vig.table(visit.source, chosen, rule, note)
    visit.show(table, "Bound")
    if failures := sigma_vig.failures(visit.source, chosen, table):
        block("warning", " ".join(failures))
    fits = {
        f"{fit['station']}, {written(fit['system'], 'system')}, {fit['step_s']:g} s": fit
        for fit in sigma_vig.fits(table)
    }
    if fits:
        block("caption", sigma_vig.context(visit.source))
        name = controls.one("Overbound of", "fit", list(fits), width=300)
        visit.show(sigma_vig.overbound(visit.source, chosen, rule, fits[name]), "Bound")
