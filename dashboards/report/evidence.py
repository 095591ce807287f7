"""The tables on which the report's statements rest. It prints these very ones."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import polars as pl

from ...warehouse.user.reviews import damage_notice
from ..data.selection import Selection
from ..data.source import Result, Snapshot
from ..figures import climatology, events, overview, quality, sigma_vig, steepest, threat
from ..figures.airport import Airport
from ..figures.exhibits import Table

Row = dict[str, Any]
_FINDINGS = pl.Enum(["over", "may be over", "unresolved", "under"])


def total(table: Table, column: str) -> int:
    return int(table.result.frame[column].sum())


@dataclass(frozen=True)
class Evidence:
    source: Snapshot
    chosen: Selection
    model: threat.Threat
    airport: Airport | None = None
    rule: sigma_vig.Rule = field(default_factory=sigma_vig.Rule)

    @cached_property
    def coverage(self) -> Table:
        return quality.station_coverage(self.source, self.chosen)

    @cached_property
    def systems(self) -> Table:
        return quality.systems(self.source, self.chosen)

    @cached_property
    def steps(self) -> Table:
        return quality.steps(self.source, self.chosen)

    @cached_property
    def doubtful(self) -> Table:
        return quality.doubtful_tail(self.source, self.chosen)

    @cached_property
    def steepest(self) -> Table:
        return steepest.by_length(self.source, self.chosen)

    @cached_property
    def nights(self) -> Table:
        return climatology.seasons(self.source, self.chosen)

    @cached_property
    def events(self) -> Table:
        return events.by_method(self.source, self.chosen)

    @cached_property
    def nominal(self) -> Table:
        return sigma_vig.table(self.source, self.chosen, self.rule)

    @cached_property
    def bands(self) -> Table:
        return threat.threat_table(self.model)

    @cached_property
    def walls(self) -> Table:
        return threat.walls_table(self.model)

    @cached_property
    def pairs(self) -> Table:
        return threat.pairs(self.model)

    @cached_property
    def verdicts(self) -> Table:
        return threat.verdict_table(self.model.question, self.model.verdicts, self.chosen.stations)

    @cached_property
    def worst(self) -> Table:
        """An airport's verdicts may take other stations than the report's, so both are asked."""
        model, known = self.model, self.airport and self.airport.found.known
        asked = [(model.question, model.chosen.stations)]
        if self.airport and known and not known.verdicts.equals(model.verdicts):
            asked.append((self.airport.found.question, None))
        results = [
            self.source.query("worst_threats", asked=each, stations=codes, against=model.against)
            for each, codes in asked
        ]
        rows = pl.concat(each.frame for each in results).unique("event_id", keep="first")
        order = [pl.col("against_the_bound").cast(_FINDINGS), -pl.col("slant_mm_km"), "event_id"]
        return Table(
            "worst",
            "The worst events and walls",
            "The one that decides the verdict of each season and period, and the steepest of each "
            "kind. The season, the period and the bound are those of its peak. A wall's name ends "
            "in W. It is over the bound if its lower limit is, or if it is too deep, and may be "
            "over if its limits allow that.",
            Result(";\n".join(each.sql for each in results), rows.sort(order, nulls_last=True)),
            "No pair event or wall was seen, or a reviewer has rejected them all.",
            hidden=("method",),
        )

    @property
    def deciding(self) -> list[Row]:
        return self.worst.result.frame.filter(pl.col("against_the_bound") != "under").to_dicts()

    @property
    def steepest_event(self) -> Row | None:
        """The row of `worst` that has the largest gradient of `bands`, if that lies in an event."""
        rows = self.worst.result.frame.filter(method="pair").drop_nulls("slant_mm_km").to_dicts()
        top_mm_km = self.worst_band["largest_mm_km"] if self.worst_band else math.inf
        return next((row for row in rows if math.isclose(row["slant_mm_km"], top_mm_km)), None)

    @cached_property
    def cautions(self) -> list[str]:
        found = [damage_notice(self.source.warehouse), *overview.cautions(self.source, self.chosen)]
        return [caution for caution in found if caution]

    @property
    def worst_band(self) -> Row | None:
        measured = self.bands.result.frame.drop_nulls("largest_mm_km").to_dicts()
        return max(measured, key=lambda band: band["largest_mm_km"], default=None)

    def pair_events(self, column: str) -> int:
        return int(self.events.result.frame.filter(method="pair")[column].sum())

    def steeper_doubtful_mm_km(self, step: Row) -> float | None:
        """The largest doubtful step of a row of `steepest`, if it is steeper than that."""
        same = self.doubtful.result.frame.filter(step_s=step["step_s"])
        steeper = same.filter(pl.col("max_doubtful_mm_km") > step["gradient_mm_km"])
        return steeper["max_doubtful_mm_km"][0] if len(steeper) else None
