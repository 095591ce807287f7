"""An airport's CAT I availability, and the evidence behind it."""

from dataclasses import dataclass
from typing import Any

import altair as alt
import numpy as np
import polars as pl

from ...warehouse.assessment import evidence
from ...warehouse.assessment.answer import percent
from ...warehouse.assessment.assess import Assessment
from ...warehouse.assessment.bounds import REFERENCE
from ...warehouse.assessment.cells import Cell
from ...warehouse.assessment.question import CLOCKS, Question
from ...warehouse.words import command_line
from ..data.columns import BOUNDS, SEASONS, written
from ..data.source import Result, Snapshot
from .exhibits import Figure, Table
from .style import (
    BLUE,
    HEAT,
    INK,
    MUTED,
    PALE,
    PAPER,
    SHADE,
    VERMILION,
    colour_by,
    data,
    largest,
    shape_by,
    tooltips,
    x_of,
    y_of,
)
from .threat import pair_bounds

_CURVE_STEP_MM_KM = 25
# In a column of print, a cell of three hours has room for five characters.
_NARROW_LABEL = (
    "width < 520 ? replace(replace(datum.label, 'provisional', 'prov.'), 'closed', 'shut')"
    " : datum.label"
)


def _computed(question: Question, frame: pl.DataFrame) -> Result:
    """Rows that no query gives. In place of their SQL stands the command."""
    return Result(f"-- Computed as by: {command_line('assess', question.options)}", frame)


def cell_name(cell: Cell) -> str:
    if cell.claim == "assumed":
        return "all seasons and hours"
    return f"{SEASONS[cell.season]}, {cell.period} h"


def _label(cell: Cell) -> str:
    action, share = cell.advice.action, percent(cell.advice.availability)
    if cell.claim == "assumed":
        return share
    return "?" if action == "unknown" else f"{action}\n{share}"


def _shaded(cell: Cell) -> float | None:
    """A provisional figure is printed, but takes no colour that would pass for a claim."""
    return cell.advice.availability if cell.advice.action in ("open", "closed") else None


@dataclass(frozen=True)
class Airport:
    source: Snapshot
    found: Assessment

    @property
    def telling_cells(self) -> list[Cell]:
        """Those with a claim first, then the watched. The best is the likeliest service."""
        return sorted(
            self.found.judged,
            key=lambda cell: (
                cell.claim == "none",
                cell.advice.action == "unknown",
                -cell.advice.availability,
            ),
        )

    def by_season_and_hour(self) -> Figure:
        found, clock = self.found, self.found.question.clock
        origin_h = found.judged[0].start_hour
        start_h = (pl.col("start_hour") - origin_h) % 24 + origin_h
        grid = found.cells.select(
            pl.col("season").replace(SEASONS),
            "period",
            "advice",
            "sigma_vig_mm_km",
            "reason",
            availability=pl.Series([_shaded(cell) for cell in found.judged], dtype=pl.Float64),
            bound_mm_km=pl.Series([float(cell.advice.bound_mm_km) for cell in found.judged]),
            label=pl.Series([_label(cell) for cell in found.judged]),
            from_h=start_h,
            to_h=start_h + 24 - (pl.col("start_hour") - pl.col("end_hour")) % 24,
        ).with_columns(middle_h=(pl.col("from_h") + pl.col("to_h")) / 2)
        axis = alt.Axis(
            values=sorted({*grid["from_h"], *grid["to_h"]}),
            labelExpr="utcFormat(datum.value * 3600000, "
            "width < 400 && datum.value % 1 == 0 ? '%H' : '%H:%M')",
            labelOverlap=True,
            grid=False,
        )
        hours = {
            "title": f"Time of day ({CLOCKS[clock]})",
            "scale": alt.Scale(domain=[origin_h, origin_h + 24], nice=False),
            "axis": axis,
        }
        cells = data("grid").encode(
            y=alt.Y("season:N", title=None, sort=list(SEASONS.values())).axis(
                ticks=False,
                labelExpr="width < 400 ? split(replace(datum.value, 'to ', 'to|'), '|') "
                ": datum.value",
                labelOffset=alt.ExprRef("width < 400 ? -7 : 0"),
            ),
            tooltip=tooltips(grid, "label", "from_h", "to_h", "middle_h"),
        )
        boxes = cells.encode(x=x_of("from_h", **hours), x2="to_h:Q")
        colour = alt.Color("availability:Q", legend=None).scale(domain=[0, 1], range=HEAT[::-1])
        dark = alt.when("isValid(datum.availability) && datum.availability < 0.55")
        layers = [
            boxes.mark_rect(color=PALE, stroke=PAPER, strokeWidth=2),
            boxes.transform_filter("isValid(datum.availability)")
            .mark_rect(stroke=PAPER, strokeWidth=2)
            .encode(color=colour),
            cells.transform_filter("datum.to_h - datum.from_h >= 2")
            .transform_calculate(label=_NARROW_LABEL)
            .mark_text(
                fontSize=alt.ExprRef("width < 400 ? 10 : 13"),
                lineBreak="\n",
                dy=alt.ExprRef("indexof(datum.label, '\\n') < 0 ? 0 : -6"),
            )
            .encode(
                x=x_of("middle_h", **hours),
                text="label:N",
                color=dark.then(alt.value(PAPER)).otherwise(alt.value(INK)),
            ),
        ]
        return Figure(
            "availability",
            "CAT I availability by season and hour",
            "The advice, and the share of a day's geometries that stay usable under the bound that "
            "the evidence calls for. A provisional cell has too little evidence to open, and ? "
            "marks one that was not watched. The unchecked constants move a share in mid-range by "
            "about 20 points.",
            _computed(found.question, found.cells),
            chart=alt.layer(*layers, height=44 * grid["season"].n_unique()),
            drawn={"grid": grid},
            has_rows=True,
            notice=found.notice,
        )

    def against_the_bound(self) -> Figure:
        found, cell = self.found, self.telling_cells[0]
        seen = self._largest_gradients()
        top_mm_km = max(1000, 1.05 * (largest(seen, "largest_mm_km") or 0))
        slopes = [*range(0, 1001, _CURVE_STEP_MM_KM), *np.geomspace(1000, top_mm_km, 5)[1:].round()]
        curve = found.under_flat_bounds(sorted(set(slopes)), cell.sigma_vig_mm_km)
        seen = seen.with_columns(
            bound_mm_km="largest_mm_km",
            availability=np.interp(
                seen["largest_mm_km"], curve["bound_mm_km"], curve["availability"]
            ),
        )
        published = (
            pair_bounds(self.source)
            .frame.group_by(pl.col("bound").replace(BOUNDS))
            .agg(bound_mm_km=pl.max_horizontal("low_mm_km", "high_mm_km").max())
            .filter(pl.col("bound_mm_km") <= top_mm_km)
            .sort("bound")
        )
        x = x_of(
            "bound_mm_km",
            title="Bound, or measured gradient (mm/km)",
            scale=alt.Scale(domain=[0, top_mm_km], nice=False),
        )
        y = y_of("availability", scale=alt.Scale(domain=[0, 1])).axis(format="%", tickCount=5)
        seasons = list(SEASONS.values())
        layers = [
            data("published").mark_rule(color=MUTED, strokeDash=[5, 4]).encode(x=x),
            data("published")
            .mark_text(angle=270, align="left", baseline="bottom", dx=24, dy=-3, limit=190)
            .encode(x=x, y=alt.value("height"), text="bound:N"),
            data().mark_line(color=INK, strokeWidth=2).encode(x=x, y=y, tooltip=tooltips(curve)),
        ]
        dots = (
            data("seen")
            .mark_point(size=70, filled=True, opacity=0.9)
            .encode(
                x=x,
                y=y,
                color=colour_by("season", seasons),
                shape=shape_by("season", seasons),
                tooltip=tooltips(seen, "bound_mm_km", "availability"),
            )
        )
        marks = " Each mark is the largest measured in a season and period." * bool(len(seen))
        return Figure(
            "availability-against-bound",
            "Availability against the bound",
            f"For one bound at all elevations, and a sigma_vig of {cell.sigma_vig_mm_km:g} mm/km. "
            f"Dashed lines are the tops of the named bounds.{marks}",
            _computed(found.question, curve),
            chart=alt.layer(*layers, *[dots] * bool(len(seen)), height=280),
            drawn={"seen": seen, "published": published},
            notice=found.notice,
        )

    def _largest_gradients(self) -> pl.DataFrame:
        if self.found.known is None:
            return pl.DataFrame(schema={"largest_mm_km": pl.Float64})
        verdicts = self.found.known.verdicts.drop_nulls("largest_mm_km")
        return verdicts.select(pl.col("season").replace(SEASONS), "period", "largest_mm_km")

    def inflation(self, cell: Cell) -> Figure:
        found, constants = self.found, self.found.question.constants
        epochs = found.epochs.filter(season=cell.season, period=cell.period)
        day = epochs.drop("season", "period", "bound", "claim").with_columns(
            hour=pl.col("seconds") / 3600, end_h=pl.col("seconds") / 3600 + 24 / len(epochs)
        )
        x = x_of("hour", scale=alt.Scale(domain=[0, 24], nice=False))
        x = x.axis(values=[*range(0, 25, 3)], title="Hours into the day of the orbits")
        lost = data("day").transform_filter("!datum.available")
        shading = lost.mark_rect(color=SHADE).encode(x=x, x2="end_h:Q")

        def panel(title: str, limit: float, words: str, lines: dict[str, str]) -> Any:
            scale = alt.Scale(domain=[0, 1.2 * limit], nice=False)
            level = data("one").encode(y=alt.datum(limit))
            traces = (
                data("day")
                .mark_line(color=colour, interpolate="step-after", strokeWidth=1.4, clip=True)
                .encode(
                    x=x,
                    y=y_of(column, title=title, scale=scale),
                    tooltip=tooltips(day, "hour", "end_h"),
                )
                for column, colour in lines.items()
            )
            return alt.layer(
                shading,
                *traces,
                level.mark_rule(color=VERMILION, strokeDash=[5, 4]),
                level.mark_text(align="left", dx=4, dy=-7).encode(
                    x=alt.value(0), text=alt.value(words)
                ),
                height=140,
            )

        panels = [
            panel(
                "sigma_vig (mm/km)",
                constants.most_sigma_vig_mm_km,
                "the most that can be broadcast",
                {"inflated_sigma_vig_mm_km": BLUE},
            ),
            panel(
                "VPL (m)", constants.val_m, "alert limit", {"vpl_m": MUTED, "inflated_vpl_m": BLUE}
            ),
        ]
        raised = day["inflated_sigma_ground_m"].count()
        return Figure(
            "inflation",
            "Inflation through the day",
            f"For {cell_name(cell)}: {written(cell.bound, 'bound')}, up to "
            f"{cell.bound_mm_km:,.0f} mm/km, and a nominal sigma_vig of {cell.sigma_vig_mm_km:g}. "
            "Blue is after inflation, and grey is the protection level before it. Shaded epochs "
            "are unavailable, and have no blue where no value would be safe."
            + (f" At {raised} epochs single satellites are inflated instead." if raised else "")
            + (" Nothing is claimed for this cell." if cell.claim == "none" else ""),
            _computed(found.question, epochs),
            chart=alt.vconcat(*panels),
            drawn={"day": day, "one": pl.DataFrame({"one": [1]})},
            notice=found.notice,
        )

    def tracked(self) -> Figure:
        tracking = self.found.tracking
        assert tracking is not None
        skies = {"": "Full sky", "tracked_": "Held on L1"}
        rows = pl.concat(
            tracking.hours.select(
                sky=pl.lit(name),
                hour=(pl.col("local_hour") + 12) % 24 + 12.5,
                satellites=f"{prefix}satellites",
                availability=f"{prefix}availability",
            )
            for prefix, name in skies.items()
        )
        names = list(skies.values())
        x = x_of("hour", scale=alt.Scale(domain=[12, 36], nice=False))
        x = x.axis(values=[*range(12, 37, 3)], labelExpr="datum.value % 24")
        lines = (
            data("rows")
            .mark_line(point=True, strokeWidth=1.4)
            .encode(color=colour_by("sky", names), tooltip=tooltips(rows, "hour"))
        )
        share = y_of("availability", scale=alt.Scale(domain=[0, 1])).axis(format="%", tickCount=5)
        count = y_of("satellites", scale=alt.Scale(zero=False))
        return Figure(
            "tracked-availability",
            "What lost satellites cost",
            tracking.terms,
            _computed(self.found.question, tracking.hours),
            chart=alt.vconcat(
                lines.encode(x=x.title(None), y=share).properties(height=140),
                lines.encode(x=x.title("Local solar time (h)"), y=count).properties(height=100),
            ),
            drawn={"rows": rows},
            notice=self.found.notice,
        )

    def broadcast(self) -> Table:
        most_mm_km = self.found.question.constants.most_sigma_vig_mm_km
        cells = self.found.broadcasts.select(
            "season",
            "period",
            "claim",
            "availability",
            "availability_low",
            "availability_high",
            "bound",
            "bound_mm_km",
            "sigma_vig_mm_km",
            "^max_inflated_.*$",
        )
        return Table(
            "broadcast",
            "What to broadcast",
            "The nominal sigma_vig, and the most that it is inflated to at an available epoch. "
            "The range of the availability is over the unchecked constants. A season and period "
            "that is not listed has nothing that can be broadcast.",
            _computed(self.found.question, _without_empty_columns(cells)),
            "Nothing can be broadcast. That takes a bound that holds, and a sigma_vig that rests "
            f"on enough dates and is no more than {most_mm_km:g} mm/km.",
            notice=self.found.notice,
        )

    def under_bounds(self) -> Table:
        shares = self.found.under_bounds
        if len(shares):
            names = shares.columns[2:]
            shares = shares.unpivot(names, index=shares.columns[:2], variable_name="bound")
            shares = shares.with_columns(
                pl.col("bound").replace({name: written(name, "bound") for name in names}),
                pl.col("value").map_elements(percent, pl.String),
            ).pivot("bound", values="value")
        return Table(
            "under-bounds",
            "If a bound held",
            "The availability under each bound, for the periods in which some season has no "
            "figure of its own. None is claimed.",
            _computed(self.found.question, shares),
            "Every season and period has its own figure.",
            notice=self.found.notice,
        )

    def sigma_vig(self) -> Table:
        assert self.found.known is not None
        rows = self.found.known.nominal
        return Table(
            "site-sigma-vig",
            "sigma_vig for the site",
            rows["rule"][0],
            Result(evidence.nominal_sql(self.found.question), rows),
            hidden=("start_hour", "end_hour", "daily_trend_mm_km", "enough_evidence", "rule"),
        )

    def proposed_bound(self) -> Table:
        sql = evidence.proposed_sql(self.found.question)
        rows, bound = self.source.run(sql), self.found.question.bound or REFERENCE
        basis = " ".join(rows["source"][:1]).replace(
            f"no less than {bound}.", f"no less than the bound ({written(bound, 'bound')})."
        )
        return Table(
            "proposed-bound",
            "A proposed local threat model",
            f"{basis} Its CSV is a bounds file, for all seasons and hours.",
            Result(sql, rows),
            "No pair of stations measured a gradient, so there is nothing to propose.",
            hidden=("bound", "quantity", "source"),
        )

    def constants(self) -> Table:
        rows = self.found.constants.select("meaning", "value", "status", "source", "constant")
        return Table(
            "constants",
            "The constants",
            "Those marked seen were read in their source, which need not be the standard itself.",
            Result("-- ionograd assess --list-constants", rows),
        )


def _without_empty_columns(frame: pl.DataFrame) -> pl.DataFrame:
    return frame.select(column for column in frame if column.count() or frame.is_empty())
