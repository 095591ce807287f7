"""The longest span of each season's day in which the service may run."""

import math
from collections.abc import Mapping, Sequence
from datetime import UTC, date, datetime, timedelta
from itertools import groupby
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import polars as pl

from ...kernels.gbas.screening import Threat
from .advice import Action
from .answer import SEASON_MONTHS, bound_name, months
from .bounds import REFERENCE
from .cells import Cell
from .question import CLOCKS, Question
from .screener import Screener

_QUARTERS = 96
_USUAL_SUNSET_H = 18
_ALLOWED: dict[Action, set[Action]] = {"open": {"open"}, "provisional": {"open", "provisional"}}


class Hours(NamedTuple):
    season: str
    advice: Action  # open, provisional, or closed where no span is either
    start_hour: float | None = None
    end_hour: float | None = None
    utc_offset_h: float | None = None  # a season in which the clocks change has two rows


SCHEMA = dict(zip(Hours._fields, [pl.String] * 2 + [pl.Float64] * 3, strict=True))


def find_hours(
    quarters: pl.DataFrame, cells: Sequence[Cell], threat: Threat, screen: Screener
) -> list[Hours]:
    """From the verdict of each quarter hour. A season that was never watched has no row."""
    question, found = screen.question, []
    margin = math.ceil(4 * question.constants.hours_margin_h)
    for season in SEASON_MONTHS:
        verdicts = quarters.filter(season=season).sort("start_hour").to_dicts()
        if not any(verdict["nights"] for verdict in verdicts):
            continue
        actions = [_action(verdict, cells, threat, screen) for verdict in verdicts]
        for advice, allowed in _ALLOWED.items():
            if span := longest_span([action in allowed for action in actions], margin):
                offsets_h = utc_offsets_h(question.timezone, season, date.today().year)
                found += [Hours(season, advice, *_shifted(span, h), h) for h in offsets_h]
                break
        else:
            found.append(Hours(season, "closed"))
    return found


def _action(
    verdict: Mapping[str, Any], cells: Sequence[Cell], threat: Threat, screen: Screener
) -> Action:
    """A quarter hour has too few samples for a sigma_vig, and takes that of its period."""
    question, holds = screen.question, verdict["verdict"] == "not_exceeded"
    is_clear = verdict["nights"] and not (verdict["decided_by"] or verdict["bubble_nights"])
    if not (holds or is_clear):
        return "closed"
    ahead_h = {"local": 0, "utc": -question.longitude_deg / 15, "sunset": -_USUAL_SUNSET_H}
    hour = float(verdict["start_hour"]) + 1 / 8
    hour += ahead_h[question.clock] - ahead_h[question.hours_clock]
    cell = min(cells, key=lambda cell: (hour - cell.start_hour) % 24)
    if screen.availability(threat, cell.sigma_vig_mm_km) < question.constants.open_availability:
        return "closed"
    return "open" if holds and cell.sigma_vig_is_known else "provisional"


def longest_span(usable: Sequence[bool], margin: int) -> tuple[int, int] | None:
    """The first quarter of the longest run round the clock, and the one after, less the margins."""
    if all(usable):
        return 0, _QUARTERS
    gap = usable.index(False)
    turned = groupby(range(gap, gap + _QUARTERS), lambda quarter: usable[quarter % _QUARTERS])
    run = max((list(run) for is_usable, run in turned if is_usable), key=len, default=[])
    return (run[margin], run[-1] + 1 - margin) if len(run) > 2 * margin else None


def _shifted(span: tuple[int, int], offset_h: float | None) -> tuple[float, float]:
    if span == (0, _QUARTERS):
        return 0, 24
    start_h, end_h = (quarter / 4 + (offset_h or 0) for quarter in span)
    return start_h % 24, end_h % 24 or 24


def utc_offsets_h(timezone: str | None, season: str, year: int) -> Sequence[float | None]:
    """Those that the zone keeps in that season of the year."""
    if timezone is None:
        return [None]
    first_month, _ = SEASON_MONTHS[season]
    noons = (datetime(year, 1, 1, 12, tzinfo=UTC) + timedelta(days=day) for day in range(365))
    offsets = {
        noon.astimezone(ZoneInfo(timezone)).utcoffset() or timedelta()
        for noon in noons
        if (noon.month - first_month) % 12 < 3
    }
    return sorted(offset / timedelta(hours=1) for offset in offsets)


def hours_lines(found: Sequence[Hours], question: Question) -> list[str]:
    """A line for each set of seasons that keep the same hours, and one for their terms."""
    seasons: dict[tuple[Action, str], list[str]] = {}
    for season, group in groupby(found, lambda hours: hours.season):
        own = list(group)
        spans = ", or ".join(dict.fromkeys(_span_words(hours, question) for hours in own))
        seasons.setdefault((own[0].advice, spans), []).append(season)
    bound = bound_name(question.bound or REFERENCE)
    lines = [
        f"In {months(alike)}, no hours can open under {bound}."
        if advice == "closed"
        else f"{advice.capitalize()} hours, {months(alike)}: {spans}."
        for (advice, spans), alike in seasons.items()
    ]
    if any(hours.advice != "closed" for hours in found):
        margin_min = 15 * math.ceil(4 * question.constants.hours_margin_h)
        lines.append(
            "Each quarter hour is judged alone for these, so they can reach into a closed period. "
            f"They keep a margin of {margin_min} minutes from any time that was not watched, or "
            f"at which {bound} may not hold."
        )
    return lines


def _span_words(hours: Hours, question: Question) -> str:
    if hours.start_hour is None or hours.end_hour is None:
        return ""
    if hours.end_hour - hours.start_hour == 24:
        return "all day and night"
    span = f"{_clock_time(hours.start_hour)} to {_clock_time(hours.end_hour)}"
    if hours.utc_offset_h is None:
        return f"{span} ({CLOCKS[question.clock]})"
    offset = f"{'+−'[hours.utc_offset_h < 0]}{_clock_time(abs(hours.utc_offset_h))}"
    return f"{span} ({question.timezone}, at UTC{offset})"


def _clock_time(hour: float) -> str:
    return "{:02}:{:02}".format(*divmod(round(60 * hour), 60))
