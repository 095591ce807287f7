"""The cells of an assessment, in a few plain lines."""

import calendar
import math
from collections.abc import Collection, Sequence
from itertools import groupby

import polars as pl

from ..words import counted
from .advice import ACTIONS
from .bounds import LOCAL
from .cells import Cell
from .evidence import Evidence
from .question import Question
from .screener import Spread

# The months at which each season starts and ends, in the order of the year.
SEASON_MONTHS = {
    "march_equinox": (2, 4),
    "june_solstice": (5, 7),
    "september_equinox": (8, 10),
    "december_solstice": (11, 1),
}
_CLOCK_ENDINGS = {"local": "", "utc": " UTC", "sunset": " from sunset"}
_BOUND_NAMES = {
    "conus": "the CONUS bound",
    "brazil_largest": "Brazil's published bound",
    "icao_apac": "the published bound for Asia and the Pacific",
    LOCAL: "a local bound",
}
_BASELINE_KM = 10  # short enough for the narrowest wall, and long enough against noise
_ENOUGH_SYSTEMS = 3  # to fit the drift in most hours


def percent(share: float) -> str:
    """The unchecked constants move a share by a point near either end, and by 20 in mid-range."""
    step = 5 if 0.1 < share < 0.9 else 1
    points = step * round(100 * share / step)
    return "<1%" if share > 0 == points else f"{min(points, 99) if share < 1 else 100}%"


def ranged(shares: Collection[float], spreads: Collection[Spread]) -> str:
    """Some availabilities, and their range over the unchecked constants, rounded outward."""
    words = " to ".join(dict.fromkeys([percent(min(shares)), percent(max(shares))]))
    low = math.floor(100 * min(spread.low for spread in spreads))
    high = math.ceil(100 * max(spread.high for spread in spreads))
    return words if low == high else f"{words} ({low} to {high}% over the unchecked constants)"


def bound_name(bound: str) -> str:
    return _BOUND_NAMES.get(bound, "the chosen bound")


def _availability(alike: Sequence[Cell]) -> str:
    spreads = [cell.advice.spread for cell in alike if cell.advice.spread]
    return ranged([cell.advice.availability for cell in alike], spreads)


def answer(cells: Sequence[Cell], question: Question) -> list[str]:
    """A line for each run of periods and set of seasons that fare alike."""
    if cells[0].claim == "assumed":
        return [f"{_availability(cells)} at all hours, if that bound and sigma_vig hold"]
    lines = []
    for runs in sorted(_runs(cells), key=lambda runs: ACTIONS.index(runs[0][0].advice.action)):
        alike = [cell for period in runs for cell in period]
        hours = _hours(runs[0][0], runs[-1][0], question.clock)
        seasons = months({cell.season for cell in alike})
        why = _why(alike, question.constants.open_availability)
        lines.append(f"{hours}, {seasons}: {alike[0].advice.action}. {why}")
    return lines


def _kind(cell: Cell) -> tuple[object, ...]:
    """Cells share a line only if their availability lies in the same tenth."""
    advice = cell.advice
    tenth = None if advice.action == "unknown" else min(int(10 * advice.availability), 9)
    lacks_dates = advice.action == "provisional" and _more_dates(cell) > 0
    is_over = cell.verdict == "exceeded"
    return advice.action, advice.finding, advice.bound, is_over, lacks_dates, tenth


def _more_dates(cell: Cell) -> int:
    return max(cell.found["nights_needed"] - cell.found["nights"], 0)


def _runs(cells: Sequence[Cell]) -> list[list[list[Cell]]]:
    """Each run holds, for consecutive periods, the cells of one kind and of the same seasons."""
    runs: list[list[list[Cell]]] = []
    running: dict[object, list[list[Cell]]] = {}
    opening = None
    for period in dict.fromkeys(cell.period for cell in cells):
        kinds: dict[object, list[Cell]] = {}
        for cell in cells:
            if cell.period == period:
                kinds.setdefault(_kind(cell), []).append(cell)
        before, running = running, {}
        for kind, alike in kinds.items():
            key = kind, frozenset(cell.season for cell in alike)
            running[key] = before.get(key, [])
            if not running[key]:
                runs.append(running[key])
            running[key].append(alike)
        opening = opening or running
    # The last period is followed by the first.
    for key, first in (opening or {}).items():
        if (last := running.get(key, first)) is not first:
            first[:0] = last
            runs.remove(last)
    return runs


def _hours(first: Cell, last: Cell, clock: str) -> str:
    if (last.end_hour - first.start_hour) % 24 == 0:
        return "All hours"
    start, end = first.period.partition("–")[0], last.period.partition("–")[2]
    return f"{start}–{end} h{_CLOCK_ENDINGS[clock]}"


def months(seasons: Collection[str]) -> str:
    year = list(SEASON_MONTHS)
    if len(seasons) == len(year):
        return "all seasons"
    # Turn the year so that it starts in a gap, and no run of seasons is cut in two.
    gap = next(place for place, season in enumerate(year) if season not in seasons)
    turned = groupby(year[gap:] + year[:gap], seasons.__contains__)
    runs = sorted((list(run) for among, run in turned if among), key=lambda run: year.index(run[0]))
    ends = ((SEASON_MONTHS[run[0]][0], SEASON_MONTHS[run[-1]][1]) for run in runs)
    return " and ".join(f"{calendar.month_name[a]} to {calendar.month_name[b]}" for a, b in ends)


def _span(values: Collection[float], form: str) -> str:
    low, high = format(min(values), form), format(max(values), form)
    return low if low == high else f"{low} to {high}"


def _column(alike: Sequence[Cell], name: str) -> list[float]:
    return [cell.found[name] or 0 for cell in alike]


def _why(alike: Sequence[Cell], least_open: float) -> str:
    advice = alike[0].advice
    if advice.action == "unknown":
        return "These hours were never watched throughout."
    shares = _availability(alike)
    best = percent(max(cell.advice.availability for cell in alike))
    if advice.action == "closed" and best == percent(least_open):
        shares += f", just under the {least_open:.0%} that is needed"
    slopes = _span([cell.advice.bound_mm_km for cell in alike], ",.0f")
    name = bound_name(advice.bound)
    sentence = f"{_finding(alike)}. Under {name} ({slopes} mm/km), availability is {shares}."
    return f"{sentence} {_lacking(alike)}" if advice.action == "provisional" else sentence


def _finding(alike: Sequence[Cell]) -> str:
    finding, is_over = alike[0].advice.finding, alike[0].verdict == "exceeded"
    pair_mm_km, wall_mm_km, least_mm_km = (
        max(_column(alike, f"largest{kind}_mm_km")) for kind in ("", "_wall", "_wall_low")
    )
    walls_decide = finding == "doubt" and any(_column(alike, "walls_in_doubt"))
    if pair_mm_km > least_mm_km and not walls_decide:
        steepest = f"gradients of up to {pair_mm_km:,.0f} mm/km between stations"
    else:
        steepest = f"walls of up to about {wall_mm_km:,.0f} mm/km (at least {least_mm_km:,.0f})"
    if finding == "bubbles":
        ending = "over the bound" if is_over else _why_unbounded(alike)
        return f"Plasma bubbles came with {steepest}, {ending}"
    if finding == "exceeded":
        return f"The bound is exceeded, with {steepest}"
    if finding == "doubt" and not any(_column(alike, "walls_in_doubt")):
        return "Nothing measured was over the bound, but a pair may have missed something steeper"
    if finding == "doubt":
        return f"There were {steepest}, and some could be over the bound"
    return f"Nothing seen on {_dates(_column(alike, 'nights'))} could be over the bound"


def _why_unbounded(alike: Sequence[Cell]) -> str:
    if all(map(_more_dates, alike)):
        return "and too few nights were watched to show how steep they get"
    return "and this data can't show how steep they get"


def _dates(counts: Sequence[float], kind: str = "date") -> str:
    return f"{_span(counts, ',')} {kind}{'s' * (max(counts) != 1)}"


def _lacking(alike: Sequence[Cell]) -> str:
    """What keeps provisional cells from opening."""
    more = [_more_dates(cell) for cell in alike]
    if unresolved := sum(_column(alike, "unresolved_events")):
        return f"Review the {counted(int(unresolved), 'unresolved event')}."
    if max(more):
        each = " in each season" * (len({cell.season for cell in alike}) > 1)
        return f"To open, watch these hours on {_dates(more, 'more date')}{each}."
    if alike[0].advice.finding == "clear":
        return "To open, watch more quiet dates for sigma_vig, or give one."
    return "The walls that were seen could be steeper than that."


def remedies(cells: Sequence[Cell], evidence: Evidence | None) -> list[str]:
    """What would measure the walls that are in doubt."""
    has_bubbles = any(cell.advice.finding == "bubbles" for cell in cells)
    if evidence is None or not (has_bubbles or any(_column(cells, "walls_in_doubt"))):
        return []
    lines = []
    if has_bubbles and any(cell.advice.action == "provisional" for cell in cells):
        lines.append("Bubbles come to this site, so a few clear nights are no reason to open.")
    if evidence.systems < _ENOUGH_SYSTEMS:
        lines.append(
            "A receiver that tracks four constellations would measure the drift in most hours, "
            "which narrows the limits of the walls."
        )
    if has_bubbles and not evidence.has_seeing_pair and evidence.magnetic_east_deg is not None:
        lines.append(
            f"A second station about {_BASELINE_KM} km toward magnetic east "
            f"({evidence.magnetic_east_deg:.0f}° from true north) would measure the walls directly."
        )
    elif not (has_bubbles or evidence.has_seeing_pair):
        lines.append(
            f"Two more stations about {_BASELINE_KM} km away, in different directions, would "
            "measure the walls directly."
        )
    return lines


def flux_cautions(evidence: Evidence, open_seasons: Collection[str]) -> list[str]:
    """Bubbles and TEC grow with solar flux, so quiet years say little about active ones."""
    cautions, quarters = [], evidence.quarters
    if quarters["nights_without_f107"].sum():
        cautions.append(
            "F10.7 is not loaded for some or all of the watched dates, so this can't tell for "
            "which solar flux the advice holds. Load a space weather file that covers them."
        )
    quiet = pl.concat([evidence.verdicts, quarters], how="vertical_relaxed").filter(
        pl.col("season").is_in(list(open_seasons)), "enough_evidence", covers_solar_maximum=False
    )
    if len(quiet):
        cautions.append(
            f"What is open in {months(set(quiet['season']))} rests on a quiet sun. It holds up to "
            f"an F10.7 of {quiet['supported_f107_sfu'].min():.0f} sfu, and says little about solar "
            "maximum, when bubbles are commoner and steeper."
        )
    return cautions
