"""Month by hour. A row is one station's month, so no cell mixes stations or years."""

from dataclasses import dataclass, replace

import altair as alt
import polars as pl

from ..data.selection import Selection
from ..data.source import Result, Snapshot
from .exhibits import Figure
from .filters import filtered, ignored
from .overview import conditions, featured_note, joined_note, other_steps_note, rejected_note
from .style import HEAT, PALE, PAPER, POWER_LABELS, data, decades, smallest, tooltips

_MOST_ROWS = 36  # unless one station has more
_ROW_PX, _MOST_PX = 16, 580
_LABEL = pl.format("{} {}", "station", pl.col("month_start").dt.strftime("%b %Y"))


@dataclass(frozen=True)
class _Rows:
    chosen: Selection
    labels: list[str]
    note: str

    def cells(self, result: Result) -> tuple[alt.Chart, dict[str, pl.DataFrame]]:
        """Hours run from noon to noon, so that a night is in one piece."""
        hours = alt.Axis(labelAngle=0, values=list(range(0, 24, 3)), format="02d", bandPosition=0)
        chart = data("cells").encode(
            x=alt.X("local_hour:O", title="Local hour at the pierce point", axis=hours).scale(
                domain=[*range(12, 24), *range(12)]
            ),
            y=alt.Y("row:O", title=None, scale=alt.Scale(domain=self.labels)).axis(
                ticks=False, labelPadding=6, labelOverlap=True
            ),
            tooltip=tooltips(result.frame),
        )
        return chart, {"cells": result.frame.with_columns(row=_LABEL)}

    @property
    def height_px(self) -> int:
        return min(max(_ROW_PX * len(self.labels), 2 * _ROW_PX), _MOST_PX)


def _rows(source: Snapshot, chosen: Selection, step_s: float | None) -> _Rows:
    """As many whole stations as fit, those with the steepest gradients first."""
    months = source.query("station_months", chosen, step_s=step_s).frame
    ranked = months.group_by("station", maintain_order=True).len()
    shown = ranked["station"][: max((ranked["len"].cum_sum() <= _MOST_ROWS).sum(), 1)].to_list()
    own = months.filter(pl.col("station").is_in(shown)).sort("station", "month_start")
    note = " A row is one station's month, by GPS days. Blank is not observed."
    note += featured_note(ranked["station"].to_list(), len(shown))
    note += other_steps_note(source, chosen, step_s)
    labels = own.select(_LABEL).to_series().to_list()
    return _Rows(replace(chosen, stations=tuple(sorted(shown))), labels, note)


@filtered()
def vtec_by_month_and_hour(
    source: Snapshot, chosen: Selection, step_s: float | None = None
) -> Figure:
    """With `step_s`, it has the days and rows of `probability_by_month_and_hour`."""
    rows = _rows(source, chosen, step_s)
    result = source.query("vtec_by_month_and_hour", rows.chosen, step_s=step_s)
    cells, drawn = rows.cells(result)
    colour = alt.Color("mean_vtec_tecu:Q", title="Mean vTEC (TECU)").scale(
        scheme="viridis", zero=True
    )
    days = f", on the days that have {step_s:g} s steps" if step_s else ""
    systems = ignored(chosen, ["systems"]).replace("here", "to the means, only to their days")
    return Figure(
        "vtec-by-month-and-hour",
        "Vertical TEC by month and hour",
        f"The mean over all satellites{days}; {conditions(source)}.{rows.note}{systems}",
        result,
        chart=cells.mark_rect(stroke=PAPER, strokeWidth=0.5)
        .encode(color=colour)
        .properties(height=rows.height_px),
        drawn=drawn,
        has_rows=True,
    )


@filtered()
def probability_by_month_and_hour(
    source: Snapshot, chosen: Selection, step_s: float, threshold: int
) -> Figure:
    rows = _rows(source, chosen, step_s)
    result = source.query(
        "probability_by_month_and_hour", rows.chosen, step_s=step_s, threshold=threshold
    )
    seen = result.frame.filter(pl.col("probability") > 0)
    ticks = decades(smallest(seen, "probability") or 1e-3)
    colour = alt.Color(
        "probability:Q",
        title=f"P(gradient over {threshold} mm/km)",
        scale=alt.Scale(type="log", domain=[ticks[-1], 1], range=HEAT),
        legend=alt.Legend(values=ticks, labelExpr=POWER_LABELS),
    )
    cells, drawn = rows.cells(result)
    cells = cells.mark_rect(stroke=PAPER, strokeWidth=0.5, color=PALE)
    over = cells.transform_filter("datum.probability > 0").encode(color=colour)
    return Figure(
        f"gradients-by-month-and-hour-{step_s:g}s",
        "Steep gradients by month and hour",
        f"{conditions(source, step_s)}; {rejected_note(chosen)}. Grey: no step over {threshold} "
        f"mm/km.{rows.note}{joined_note(chosen)}",
        result,
        chart=alt.layer(cells, over, height=rows.height_px),
        drawn=drawn,
        has_rows=True,
    )
