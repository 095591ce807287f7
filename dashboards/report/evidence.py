"""The tables on which the report's statements rest. It prints these very ones."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import polars as pl

from ...warehouse.user.reviews import damage_notice
from ..data.selection import Selection
from ..data.source import Snapshot
from ..figures import climatology, events, overview, quality, sigma_vig, steepest, threat
from ..figures.airport import Airport
from ..figures.exhibits import Table
from .advice import without_advice

Row = dict[str, Any]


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
    def troubled_files(self) -> Table:
        table = quality.troubled_files(self.source)
        causes = pl.col("reason").map_elements(without_advice, pl.String)
        frame = table.result.frame.with_columns(causes)
        return replace(table, result=replace(table.result, frame=frame))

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
