"""The inputs, settings and reviews that a report rests on, and no others."""

import hashlib
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from importlib.metadata import version

import polars as pl

from ...warehouse.assessment.question import Question
from ...warehouse.pipeline.stages.changes import PRODUCT_OWNERS, PRODUCT_REACH
from ..data.columns import written
from ..data.selection import Selection
from ..data.source import Snapshot
from ..figures import events
from ..figures.exhibits import Table
from .advice import without_advice

# A day's biases rest on its neighbours', which are solved with some hours of theirs.
_REACH = timedelta(days=2)
_NOT_SETTINGS = ("format_version", "ionograd_version")


@dataclass(frozen=True)
class Manifest:
    source: Snapshot
    chosen: Selection
    question: Question | None

    @cached_property
    def _with_partners(self) -> Selection:
        if self.chosen.stations is None:
            return self.chosen
        stations = self.source.query("used_stations", self.chosen).column("station")
        return replace(self.chosen, stations=stations)

    @cached_property
    def inputs(self) -> Table:
        first, last = self.chosen.first_day, self.chosen.last_day
        reach = replace(
            self._with_partners,
            first_day=first and max(first, date.min + _REACH) - _REACH,
            last_day=last and min(last, date.max - _REACH) + _REACH,
        )
        result = self.source.query(
            "used_inputs",
            reach,
            owners=PRODUCT_OWNERS,
            reach_s=PRODUCT_REACH.total_seconds(),
            sky_day=self.question and self.question.day,
        )
        if self.question and (almanac := self.question.almanac):
            own = {"file": almanac.name, "kind": "almanac", "sha256": _sha256(almanac.read_bytes())}
            result = replace(result, frame=result.frame.vstack(pl.DataFrame(own)))
        return Table(
            "inputs",
            "Input files",
            "The observations of these stations and of those that they are paired with, then the "
            f"orbits, biases, maps and indices of their days. The {_REACH.days} days either side "
            "count too, since they inform the biases. An archive's members have its hash.",
            result,
            "No file gave a result for these stations and days.",
        )

    @property
    def digest(self) -> str:
        hashes = sorted(set(filter(None, self.inputs.result.column("sha256"))))
        return _sha256("".join(f"{each}\n" for each in hashes).encode())

    @property
    def troubled_files(self) -> Table:
        result = self.source.query("unused_files", self.chosen)
        causes = pl.col("reason").map_elements(without_advice, pl.String)
        return Table(
            "troubled-files",
            "Files that are waiting, partial or refused",
            "Those of these stations and days, and those that name no station.",
            replace(result, frame=result.frame.with_columns(causes)),
            "No file of these stations and days is waiting, partial or refused.",
        )

    def entries(self) -> list[str]:
        """Each in the words in which a verification names it."""
        files = self.inputs.result.frame.rows()
        reviews = events.reviews(self.source, self._with_partners).result.frame.to_dicts()
        settings = {k: v for k, v in self.source.settings.items() if k not in _NOT_SETTINGS}
        bounds = self.source.run("select * from threat_bounds where not published order by all")
        return [
            f"the software ionograd {version('ionograd')}",
            *(f"the setting {name} = {value}" for name, value in settings.items()),
            *(
                f"the bound {name} ({_sha256(rows.write_csv().encode())[:12]})"
                for (name,), rows in bounds.group_by("bound", maintain_order=True)
            ),
            *(f"the file {file} ({(sha256 or '')[:12]})" for file, _, sha256 in files),
            *(
                f"the review of {row['event_id']} by {row['reviewer']} at "
                f"{written(row['reviewed_at'])} UTC: {row['verdict']}"
                for row in reviews
            ),
        ]


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
