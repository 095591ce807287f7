"""What the warehouse knows near a site."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import polars as pl

from ..query.cautions import caution_sentences, cautions_sql
from ..storage.catalog import literal
from .bounds import REFERENCE
from .question import EVIDENCE, Question

Query = Callable[[str], pl.DataFrame]

_QUARTER_HOURS = tuple(quarter / 4 for quarter in range(96))
_UNSEARCHED = (
    "An earlier release loaded this warehouse, so it has no walls, and only pairs count, whichever "
    "way they lie. Run `ionograd rebuild`."
)


@dataclass(frozen=True)
class Evidence:
    verdicts: pl.DataFrame  # `threat_verdict`
    quarters: pl.DataFrame  # the same for each quarter hour; a what-if needs none
    nominal: pl.DataFrame  # `site_sigma_vig`
    stations: list[str]  # those within the radius
    simulated: bool
    cautions: list[str]
    systems: int  # the most constellations that a station gave on one day
    has_seeing_pair: bool  # a short baseline lies across the magnetic meridian
    magnetic_east_deg: float | None


def verdicts_sql(question: Question, stations: Sequence[str] | None = None) -> str:
    """`stations` keeps only those stations and their pairs."""
    against = f"against := {literal(question.bound or REFERENCE)}"
    margin = f"margin := {question.constants.margin}"
    own = "" if stations is None else f", stations := [{', '.join(map(literal, stations))}]"
    flux = [f"f107_range_sfu := {list(question.f107_sfu)}"] if question.f107_sfu else []
    named = ", ".join([against, margin, *_evidence(question), *flux])
    return f"select * from threat_verdict({_arguments(question)},\n    {named}{own})"


def nominal_sql(question: Question) -> str:
    shell = f"for_shell_km := {question.constants.shell_height_km:g}"
    return f"select * from site_sigma_vig({_arguments(question)}, {shell})"


def proposed_sql(question: Question) -> str:
    against = f"against := {literal(question.bound or REFERENCE)}"
    margin = f"margin := {question.constants.margin}"
    named = ", ".join([against, margin, *_days(question), *_evidence(question)])
    return f"select * from proposed_bound({_circle(question)},\n    {named})"


def _evidence(question: Question) -> list[str]:
    return [] if question.evidence == EVIDENCE[0] else [f"evidence := '{question.evidence}'"]


def _days(question: Question) -> list[str]:
    days = {"first_day": question.first_day, "last_day": question.last_day}
    return [f"{name} := '{day}'" for name, day in days.items() if day]


def _circle(question: Question) -> str:
    return f"{question.latitude_deg}, {question.longitude_deg}, {question.radius_km}"


def _arguments(question: Question) -> str:
    named = [
        f"periods := [{', '.join(f'{hour:g}' for hour in question.periods)}]",
        f"clock := {literal(question.clock)}",
        f"night_share := {question.constants.night_share}",
        *_days(question),
    ]
    return f"{_circle(question)},\n    {', '.join(named)}"


def gather(question: Question, query: Query) -> Evidence:
    sites = query(f"select * from store.site_stations({_circle(question)})")
    near = sorted(sites.filter("is_near")["station"])
    cautions = query(cautions_sql(near, question.first_day, question.last_day))
    means = query(f"select * from store.site_means({_circle(question)})").row(0, named=True)
    unsearched = means.pop("unsearched") and question.evidence == EVIDENCE[0]
    by_quarter = replace(question, periods=_QUARTER_HOURS, clock=question.hours_clock)
    return Evidence(
        query(verdicts_sql(question)),
        query(verdicts_sql(by_quarter)) if question.needs_evidence else pl.DataFrame(),
        query(nominal_sql(question)),
        near,
        sites["simulated"].any(),
        [_UNSEARCHED] * bool(unsearched) + caution_sentences(cautions),
        **means,
    )
