"""The assessment of one airport, from the question to the tables."""

from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from ...kernels.gbas.inflation import round_up
from ...kernels.gbas.screening import Threat
from ...kernels.gbas.sky import EPOCHS_S, Sky, sky_over
from ..errors import WarehouseError
from ..reading import connect_current
from ..storage.catalog import CATALOG
from .answer import answer, flux_cautions, remedies
from .bounds import REFERENCE, published_bounds, threat_named
from .cells import Cell, assumed_cell, judged_cells
from .constants import constants_table, notice
from .evidence import Evidence, Query, gather
from .hours import SCHEMA, Hours, find_hours, hours_lines
from .question import CLOCKS, Question
from .screener import Screener
from .skies import orbits_for
from .tracked import Tracking, tracking
from .what_if import assumptions, what_if_lines
from .wording import objections, overall_verdict


@dataclass(frozen=True, repr=False)
class Assessment:
    """`answer`, `notice`, `cautions` and the frames that `ionograd.assess` names are public."""

    question: Question
    sky: Sky
    sky_name: str
    known: Evidence | None  # of the site, whether or not the figures rest on it
    judged: list[Cell]
    screen: Screener
    spans: list[Hours]
    tracking: Tracking | None

    def __repr__(self) -> str:
        cautions = (f"Caution: {each}" for each in self.cautions)
        return "\n".join([self.answer, *cautions, self.notice])

    @property
    def evidence(self) -> Evidence | None:
        """What the figures rest on. A what-if with its own bound and sigma_vig has none."""
        return self.known if self.question.needs_evidence else None

    @property
    def answer(self) -> str:
        return "\n".join([*self.advice_lines, *self.hours_lines, *self.further_lines])

    @property
    def advice_lines(self) -> list[str]:
        against = objections(self.known.verdicts) if self.known and not self.evidence else []
        return answer(self.judged, self.question) + against

    @property
    def hours_lines(self) -> list[str]:
        return hours_lines(self.spans, self.question)

    @cached_property
    def further_lines(self) -> list[str]:
        """What another service would give, and what would measure the walls better."""
        what_ifs = what_if_lines(self.judged, self.screen) if self.evidence else []
        return what_ifs + remedies(self.judged, self.evidence)

    @property
    def largest_sigma_vig_mm_km(self) -> float:
        return max(cell.sigma_vig_mm_km for cell in self.judged)

    @property
    def notice(self) -> str:
        question = self.question
        simulated = any(source and source.simulated for source in (self.known, self.tracking))
        what_if = assumptions(question.processing, question.systems)
        return notice(question.constants, simulated) + what_if

    @property
    def cautions(self) -> list[str]:
        if self.known is None:
            return []
        cautions, given_mm_km = list(self.known.cautions), self.question.sigma_vig_mm_km
        own_mm_km = _largest(self.known.nominal["sigma_vig_mm_km"].drop_nulls()) or 0
        if given_mm_km is not None and given_mm_km < own_mm_km:
            cautions.append(
                f"The given sigma_vig of {given_mm_km:g} mm/km is under the {own_mm_km:g} that was "
                "measured here."
            )
        seasons = {cell.season for cell in self.judged if cell.advice.action == "open"}
        seasons |= {hours.season for hours in self.spans if hours.advice == "open"}
        return cautions + (flux_cautions(self.evidence, seasons) if self.evidence else [])

    @property
    def broadcasts(self) -> pl.DataFrame:
        """The rows of `cells` with a sigma_vig that can be broadcast, under a bound that holds."""
        is_refuted = self.known is not None and overall_verdict(self.known.verdicts) == "exceeded"
        claims = ["estimate"] if is_refuted else ["estimate", "assumed"]
        return self.cells.filter(
            pl.col("claim").is_in(claims),
            pl.col("availability") > 0,
            pl.col("sigma_vig_mm_km") <= self.question.constants.most_sigma_vig_mm_km,
        )

    @property
    def terms(self) -> str:
        question = self.question
        hours = f" Periods are in {CLOCKS[question.clock]}." if self.known else ""
        if self.known and question.f107_sfu:
            hours += " Only dates with an F10.7 of {:g} to {:g} sfu count.".format(
                *question.f107_sfu
            )
        return (
            f"CAT I availability at {question.place}, heading {question.heading_deg:g}°, with "
            f"{self.sky_name} and {question.inflation} inflation.{hours}"
        )

    @property
    def constants(self) -> pl.DataFrame:
        return constants_table(self.question.constants)

    @cached_property
    def cells(self) -> pl.DataFrame:
        """A row per season and period."""
        rows = pl.DataFrame([self._row(cell) for cell in self.judged], infer_schema_length=None)
        spreads = [
            (None, None)
            if cell.claim == "none"
            else self.screen.spread(cell.threat, cell.sigma_vig_mm_km)
            for cell in self.judged
        ]
        rows = rows.with_columns(
            advice=pl.Series([cell.advice.action for cell in self.judged]),
            availability_low=pl.Series([low for low, _ in spreads]),
            availability_high=pl.Series([high for _, high in spreads]),
            advice_bound_mm_km=pl.Series([float(cell.advice.bound_mm_km) for cell in self.judged]),
        )
        return rows.cast({pl.Null: pl.Float64}).cast(
            dict.fromkeys(("verdict", "reason"), pl.String)
        )

    @property
    def hours(self) -> pl.DataFrame:
        """A row per watched season, and per offset from UTC that the time zone keeps in it."""
        return pl.DataFrame(self.spans, SCHEMA, orient="row")

    @property
    def tracked(self) -> pl.DataFrame | None:
        """A row per local hour, if it was asked for."""
        return self.tracking.hours if self.tracking else None

    @cached_property
    def epochs(self) -> pl.DataFrame:
        """A row per epoch of each cell, under that cell's bound and sigma_vig."""
        return pl.concat(self._epochs_of(cell) for cell in self.judged)

    @property
    def under_bounds(self) -> pl.DataFrame:
        """A row per period with an unclaimed cell: its sigma_vig, then a column per bound."""
        rows = {
            cell.period: {"period": cell.period, "sigma_vig_mm_km": cell.sigma_vig_mm_km}
            | cell.under_bounds
            for cell in self.judged
            if cell.under_bounds
        }
        periods = dict.fromkeys(cell.period for cell in self.judged)
        return pl.DataFrame([rows[period] for period in periods if period in rows])

    def under_flat_bounds(self, slopes_mm_km: list[float], sigma_vig_mm_km: float) -> pl.DataFrame:
        """Availability for ascending slopes. Once it is nil, steeper ones are not screened."""
        shares: list[float] = []
        for slope_mm_km in slopes_mm_km:
            if shares and shares[-1] == 0:
                shares.append(0.0)
            else:
                shares.append(self.screen.availability(Threat.flat(slope_mm_km), sigma_vig_mm_km))
        return pl.DataFrame({"bound_mm_km": np.array(slopes_mm_km, float), "availability": shares})

    def _row(self, cell: Cell) -> dict[str, Any]:
        found, claimed = cell.screening, cell.claim != "none"
        broadcast_mm_km = found.sigma_vig_mm_km[found.available & claimed]
        raised_m = found.raised_ground_m[found.available & claimed]
        step_mm_km = self.question.constants.sigma_vig_step_mm_km
        return {
            "season": cell.season,
            "period": cell.period,
            "start_hour": float(cell.start_hour),
            "end_hour": float(cell.end_hour),
            "verdict": cell.verdict,
            "claim": cell.claim,
            "availability": cell.availability if claimed else None,
            "bound": cell.bound,
            "bound_mm_km": float(cell.bound_mm_km),
            "sigma_vig_mm_km": float(round_up(cell.sigma_vig_mm_km, step_mm_km)),
            "max_inflated_sigma_vig_mm_km": _largest(broadcast_mm_km),
            "max_inflated_sigma_ground_m": _largest(raised_m[np.isfinite(raised_m)]),
            "reason": cell.reason,
            **{f"availability_under_{name}": share for name, share in cell.under_bounds.items()},
        }

    def _epochs_of(self, cell: Cell) -> pl.DataFrame:
        found = cell.screening
        raised = [self._raised(sigmas_m) for sigmas_m in found.raised_ground_m]
        columns = {
            "seconds": EPOCHS_S,
            "satellites": found.satellites,
            "vpl_m": found.vpl_m.round(3),
            "inflated_sigma_vig_mm_km": found.sigma_vig_mm_km,
            "inflated_vpl_m": found.inflated_vpl_m.round(3),
            "available": found.available,
            "inflated_sigma_ground_m": pl.Series(raised, dtype=pl.String),
            "season": cell.season,
            "period": cell.period,
            "bound": cell.bound,
            "claim": cell.claim,
        }
        return pl.DataFrame(columns, nan_to_null=True)

    def _raised(self, sigmas_m: np.ndarray) -> str | None:
        raised = zip(self.sky.names, sigmas_m, strict=True)
        return ", ".join(f"{name} {m:g}" for name, m in raised if np.isfinite(m)) or None


def _largest(values: Iterable[float]) -> float | None:
    return max(map(float, values), default=None)


def assess(question: Question, root: Path) -> Assessment:
    """A what-if needs no warehouse, but is set against one that is there."""
    if (root / CATALOG).is_file():
        with closing(connect_current(root)) as db:
            return assess_with(question, root, lambda sql: db.sql(sql).pl())
    if question.tracked:
        raise WarehouseError(
            f"There is no warehouse at {root} to show what was tracked. Name one with -w."
        )
    if question.needs_evidence:
        raise WarehouseError(
            f"There is no warehouse at {root} to give the bound and sigma_vig. Name one with -w, "
            "or give both --bound and --sigma-vig."
        )
    return assess_with(question, root, None)


def assess_with(question: Question, root: Path, query: Query | None) -> Assessment:
    bounds = query("select * from threat_bounds") if query else published_bounds()
    bound = question.bound or REFERENCE
    threat = threat_named(bound, bounds, question.constants.mask_deg)
    orbits, sky_name = orbits_for(question, root)
    sky = sky_over(orbits, question.latitude_deg, question.longitude_deg)
    screened = Screener(sky, question)
    evidence = gather(question, query) if query else None
    if evidence and question.needs_evidence:
        cells = judged_cells(question, evidence, bounds, screened)
        spans = find_hours(evidence.quarters, cells, threat, screened)
    else:
        cells, spans = [assumed_cell(question, threat, screened)], []
        evidence = evidence if evidence and evidence.stations else None
    tracked = None
    if query and question.tracked:
        largest_mm_km = max(cell.sigma_vig_mm_km for cell in cells)
        tracked = tracking(question, root, query, threat, largest_mm_km)
    return Assessment(question, sky, sky_name, evidence, cells, screened, spans, tracked)
