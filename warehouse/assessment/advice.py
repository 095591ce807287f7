"""What to do in a season and period, and under which bound."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, get_args

from ...kernels.gbas.processing import PROCESSINGS
from ...kernels.gbas.screening import Threat
from .bounds import LOCAL, raised_to, regional_bound
from .screener import Screener, Spread

Action = Literal["closed", "open", "provisional", "unknown"]
ACTIONS = get_args(Action)
# What the evidence shows: nothing watched, nothing near the bound, bubbles that the site can't
# bound, a gradient over the bound, or one that could be.
Finding = Literal["unwatched", "clear", "bubbles", "exceeded", "doubt"]


@dataclass(frozen=True)
class Advice:
    action: Action
    finding: Finding
    bound: str  # the one that the evidence calls for
    bound_mm_km: float
    availability: float
    threat: Threat
    spread: Spread | None  # None where nothing was watched


def _is_complete(verdict: Mapping[str, Any]) -> bool:
    """Whether `ceiling_mm_km` covers enough nights, and all that happened in them."""
    return verdict["nights"] >= verdict["nights_needed"] and not verdict["unresolved_events"]


def _finding(verdict: Mapping[str, Any], regional_mm_km: float) -> Finding:
    is_bounded = _is_complete(verdict) and (verdict["ceiling_mm_km"] or 0) < regional_mm_km
    if verdict["bubble_nights"] and not (verdict["enough_evidence"] or is_bounded):
        return "bubbles"
    if verdict["verdict"] == "exceeded":
        return "exceeded"
    if verdict["verdict"] == "insufficient" and verdict["decided_by"]:
        return "doubt"
    return "clear" if verdict["nights"] else "unwatched"


def advise(
    screen: Screener,
    verdict: Mapping[str, Any],
    threats: Mapping[str, Threat],
    sigma_vig_mm_km: float,
    sigma_vig_is_known: bool,
) -> Advice:
    """From a row of `threat_verdict`."""
    question = screen.question
    regional = regional_bound(question.longitude_deg)
    regional_mm_km = threats[regional].steepest_mm_km
    finding, ceiling_mm_km = _finding(verdict, regional_mm_km), verdict["ceiling_mm_km"] or 0
    needed_mm_km = verdict["proposed_mm_km"] or 0
    if finding == "bubbles":
        needed_mm_km = max(needed_mm_km, regional_mm_km)
    elif finding in ("exceeded", "doubt"):
        needed_mm_km = max(needed_mm_km, min(10 * math.ceil(ceiling_mm_km / 10), regional_mm_km))

    bound = verdict["bound"]
    threat = threats[bound]
    if needed_mm_km > min(min(each.low_mm_km, each.high_mm_km) for each in threat.segments):
        bound = regional if finding == "bubbles" and needed_mm_km == regional_mm_km else LOCAL
        threat = raised_to(threat, needed_mm_km)
    availability = screen.availability(threat, sigma_vig_mm_km)
    holds = verdict["enough_evidence"] or (_is_complete(verdict) and needed_mm_km >= ceiling_mm_km)
    if not PROCESSINGS[question.processing].holds_delay:  # no gradient reaches the ranges
        holds, sigma_vig_is_known = _is_complete(verdict), True
    if finding == "unwatched":
        action = "unknown"
    elif availability < question.constants.open_availability:
        action = "closed"
    else:
        action = "open" if holds and sigma_vig_is_known else "provisional"
    spread = None if action == "unknown" else screen.spread(threat, sigma_vig_mm_km)
    return Advice(action, finding, bound, threat.steepest_mm_km, availability, threat, spread)
