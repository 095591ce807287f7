"""A season and period each: which threat and sigma_vig apply, and what may be claimed."""

from dataclasses import dataclass, field
from typing import Any, Literal

import polars as pl

from ...kernels.gbas.screening import Screening, Threat
from .advice import Advice, advise
from .bounds import LOCAL, REFERENCE, published_bounds, published_names, raised_to, threat_named
from .evidence import Evidence
from .question import Question
from .screener import Screener

ALL = "all"

# `estimate` rests on enough evidence, and `assumed` on the user's own values. `at_most` is what
# the gradients seen so far leave.
Claim = Literal["estimate", "assumed", "at_most", "none"]


@dataclass(frozen=True)
class Cell:
    season: str
    period: str
    claim: Claim
    bound: str
    threat: Threat
    sigma_vig_mm_km: float
    sigma_vig_is_known: bool
    screening: Screening
    advice: Advice
    start_hour: float = 0
    end_hour: float = 24
    verdict: str | None = None
    reason: str | None = None
    under_bounds: dict[str, float] = field(default_factory=dict)  # where nothing is claimed
    found: dict[str, Any] = field(default_factory=dict)  # its row of `threat_verdict`

    @property
    def availability(self) -> float:
        return float(self.screening.available.mean())

    @property
    def bound_mm_km(self) -> float:
        return self.threat.steepest_mm_km


def assumed_cell(question: Question, threat: Threat, screen: Screener) -> Cell:
    """No evidence can open it, but the user's own values can close it."""
    bound, sigma_vig_mm_km = question.bound, question.sigma_vig_mm_km
    assert bound is not None and sigma_vig_mm_km is not None
    screening = screen(threat, sigma_vig_mm_km)
    availability = float(screening.available.mean())
    action = "closed" if availability < question.constants.open_availability else "unknown"
    spread = screen.spread(threat, sigma_vig_mm_km)
    advice = Advice(action, "unwatched", bound, threat.steepest_mm_km, availability, threat, spread)
    return Cell(ALL, ALL, "assumed", bound, threat, sigma_vig_mm_km, True, screening, advice)


def judged_cells(
    question: Question, evidence: Evidence, bounds: pl.DataFrame, screen: Screener
) -> list[Cell]:
    names = dict.fromkeys([*published_names(bounds), question.bound or REFERENCE])
    threats = {name: threat_named(name, bounds, question.constants.mask_deg) for name in names}
    stand_in_mm_km = fallback_sigma_vig_mm_km(evidence.nominal)
    nominal = {row["period"]: row for row in evidence.nominal.iter_rows(named=True)}
    return [
        _judged(question, row, nominal[row["period"]], stand_in_mm_km, threats, screen)
        for row in evidence.verdicts.iter_rows(named=True)
    ]


def fallback_sigma_vig_mm_km(nominal: pl.DataFrame) -> float:
    """For a period with too little evidence: the site's largest, and at least CONUS's."""
    conus_mm_km = published_bounds().filter(bound="sigma_vig_conus")["low_mm_km"][0]
    return float(max([conus_mm_km, *nominal["sigma_vig_mm_km"].drop_nulls()]))


def _judged(
    question: Question,
    verdict: dict[str, Any],
    nominal: dict[str, Any],
    stand_in_mm_km: float,
    threats: dict[str, Threat],
    screen: Screener,
) -> Cell:
    own_mm_km = nominal["sigma_vig_mm_km"] if nominal["enough_evidence"] else stand_in_mm_km
    sigma_mm_km = question.sigma_vig_mm_km or own_mm_km
    sigma_is_known = question.sigma_vig_mm_km is not None or nominal["enough_evidence"]
    bound = question.bound or REFERENCE
    threat = threats[bound]
    claim: Claim = "estimate" if verdict["enough_evidence"] and sigma_is_known else "none"
    if verdict["verdict"] == "exceeded" and question.bound:
        claim = "none"
    elif verdict["verdict"] == "exceeded":
        bound, threat = LOCAL, raised_to(threat, verdict["proposed_mm_km"])
        # Thin evidence can still close a cell, but "at most 100%" would say nothing.
        if claim == "none" and not screen(threat, sigma_mm_km).available.all():
            claim = "at_most"
    others = threats if claim == "none" else {}
    return Cell(
        verdict["season"],
        verdict["period"],
        claim,
        bound,
        threat,
        sigma_mm_km,
        sigma_is_known,
        screen(threat, sigma_mm_km),
        advise(screen, verdict, threats, sigma_mm_km, sigma_is_known),
        float(verdict["start_hour"]),
        float(verdict["end_hour"]),
        verdict["verdict"],
        verdict["reason"],
        {name: screen.availability(each, sigma_mm_km) for name, each in others.items()},
        verdict,
    )
