"""The evidence in sentences, as the command, the dashboard and the report all give it."""

from typing import TYPE_CHECKING, Any

import polars as pl

from ..words import counted
from .answer import months
from .cells import fallback_sigma_vig_mm_km

if TYPE_CHECKING:
    from .assess import Assessment

VERDICTS = {
    "exceeded": "exceeded",
    "insufficient": "too little evidence",
    "not_exceeded": "not exceeded",
}


def overall_verdict(verdicts: pl.DataFrame) -> str:
    """The worst of the cells of `threat_verdict`."""
    return next(verdict for verdict in VERDICTS if verdict in verdicts["verdict"])


def verdict_tally(verdicts: pl.DataFrame) -> str:
    counts = {words: len(verdicts.filter(verdict=name)) for name, words in VERDICTS.items()}
    parts = ", ".join(f"{words} in {count}" for words, count in counts.items() if count)
    return f"Of {len(verdicts)} seasons and periods: {parts}."


def deciding_reason(verdicts: pl.DataFrame) -> str:
    """The reason of the cell that does most to keep the bound from holding.

    That is the steepest if the bound is exceeded, and the least watched if it holds. Otherwise it
    is the one with the most in doubt or with bubbles, and failing that the best watched.
    """
    verdict = overall_verdict(verdicts)
    order = {
        "exceeded": ["largest_mm_km"],
        "insufficient": [
            "walls_in_doubt",
            "unresolved_events",
            "bubble_nights",
            "nights",
            "samples",
        ],
        "not_exceeded": ["nights", "samples"],
    }[verdict]
    alike = verdicts.filter(verdict=verdict)
    ranked = alike.sort(
        order, descending=verdict != "not_exceeded", nulls_last=True, maintain_order=True
    )
    row = ranked.row(0, named=True)
    if verdicts["reason"].n_unique() == 1:
        return row["reason"]
    return f"{months([row['season']])}, {row['period']} h: {row['reason']}"


def objections(verdicts: pl.DataFrame) -> list[str]:
    """What the site's data says against a bound that a what-if assumes."""
    if over := len(verdicts.filter(verdict="exceeded")):
        finding = f"does not hold here, in {over} of {len(verdicts)} seasons and periods"
    elif len(verdicts.filter(verdict="insufficient").drop_nulls("decided_by")):
        finding = "may not hold here"
    else:
        return []
    return [f"But that bound {finding}. {deciding_reason(verdicts)}"]


def grouped_reasons(verdicts: pl.DataFrame) -> list[str]:
    """A line for each reason, with the seasons and periods that share it."""
    every_period = verdicts["period"].n_unique()
    groups = (
        verdicts.group_by("reason", "season", maintain_order=True)
        .agg("period")
        .group_by("reason", "period", maintain_order=True)
        .agg("season")
    )
    return [
        f"{'All hours' if len(periods) == every_period else ', '.join(periods) + ' h'}, "
        f"{months(seasons)}: {reason}"
        for reason, periods, seasons in groups.iter_rows()
    ]


def basis(found: "Assessment", *, with_sigma_vig: bool = True) -> list[str]:
    """Where sigma_vig and the bounds come from."""
    question, constants = found.question, found.question.constants
    lines = []
    if found.evidence is None:
        checked = "were not checked against any data"
        if found.known:
            checked = "the figure takes them to hold, whatever the site's data shows"
        lines.append(f"The bound and sigma_vig are as given, and {checked}.")
    elif question.sigma_vig_mm_km is None:
        nominal = found.evidence.nominal
        lines += _sigma_vig_lines(nominal) if with_sigma_vig else []
        if not nominal["enough_evidence"].all():
            lines.append(
                "Where a period has too little evidence for a sigma_vig of its own, "
                f"{fallback_sigma_vig_mm_km(nominal):g} mm/km stands in: the site's largest, and "
                "no less than that of CONUS."
            )
    if any(cell.verdict == "exceeded" and not question.bound for cell in found.judged):
        lines.append(
            "Where the CONUS bound is exceeded, the local one is the steepest pair gradient or "
            f"wall of that season and period plus {100 * constants.margin:g}%."
        )
    if found.cells["sigma_vig_mm_km"].gt(constants.most_sigma_vig_mm_km).any():
        lines.append(
            f"A sigma_vig over {constants.most_sigma_vig_mm_km:g} mm/km can't be broadcast, so no "
            "epoch is available under it."
        )
    return lines


def _sigma_vig_lines(nominal: pl.DataFrame) -> list[str]:
    findings = nominal.with_columns(
        finding=pl.Series([_sigma_vig_finding(row) for row in nominal.iter_rows(named=True)])
    )
    alike = findings.group_by("finding", maintain_order=True).agg("period")
    lines = [f"sigma_vig, {', '.join(periods)} h: {words}" for words, periods in alike.iter_rows()]
    return [*lines, f"The rule for sigma_vig. {nominal['rule'][0]}"]


def _sigma_vig_finding(row: dict[str, Any]) -> str:
    if row["sigma_vig_mm_km"] is None:
        return row["reason"]
    return (
        f"{row['sigma_vig_mm_km']:.1f} mm/km at {row['station']}, or "
        f"{row['without_trend_mm_km']:.1f} without TEC's daily rise and fall. It rests on "
        f"{counted(row['days'], 'nominal date')}, with {row['days_left_out']:,} left out as not "
        f"nominal. {row['reason'] or ''}"
    ).strip()
