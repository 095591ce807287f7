"""How rare a night's steepest gradient is."""

from dataclasses import replace

import altair as alt
import polars as pl

from ...warehouse.words import counted
from ..data.columns import SEASONS
from ..data.selection import Selection
from ..data.source import Snapshot
from .exhibits import Figure
from .style import Chart, colour_by, data, largest, smallest, tooltips, x_of, y_of

_NIGHT_HOURS = (18, 6)
_PERIODS_YEARS = (1 / 400, 100)
_TICKS = {1 / 365: "1 day", 1 / 12: "1 month", 1: "1 year", 10: "10 years", 100: "100"}


def return_levels(
    source: Snapshot, chosen: Selection, hours: tuple[int, int] | None = None
) -> Figure:
    """The whole year if every season was watched, and else each season that was."""
    first, last = hours or _NIGHT_HOURS
    result = source.query("night_exceedance", chosen, hours=(first, last))
    span = f"from {first:02}:00 to {last:02}:00 local time"
    figure = Figure(
        "return-levels",
        "How often a night is this steep",
        "",
        result,
        f"No night was watched throughout, {span}, so there is no rate.",
    )
    rated = result.frame.drop_nulls("share")
    if rated.is_empty():
        return figure
    is_year = "all" in rated["season"]
    rated = rated.filter(season="all") if is_year else rated
    nights = dict(rated.select("season", "nights").rows())
    labels = {
        season: f"{name} ({counted(nights[season], 'night')})"
        for season, name in (SEASONS | {"all": "All seasons"}).items()
        if season in nights
    }
    curves = _return_periods(rated).with_columns(curve=pl.col("season").replace(labels))
    beyond = (
        "The dashed part is an extrapolation past the record."
        if rated["extrapolated"].any()
        else "Too few nights were steep to extrapolate past the record."
    )
    alone = "" if is_year else " Not every season was watched, so each counts on its own."
    caption = (
        f"The steepest pair gradient or wall {span}, against the mean time between nights that "
        f"pass it. The band holds the 95% limits. {beyond}{alone} {_flux(rated)}"
    )
    chart = _chart(curves, list(labels.values()))
    return replace(figure, caption=caption, chart=chart, drawn={"curves": curves})


def _flux(rated: pl.DataFrame) -> str:
    low_sfu, high_sfu = smallest(rated, "min_f107_sfu"), largest(rated, "max_f107_sfu")
    if low_sfu is None:
        return "F10.7 is not loaded, so this can't tell for which solar flux it holds."
    span = " to ".join(dict.fromkeys(f"{sfu:.0f}" for sfu in (low_sfu, high_sfu)))
    return f"The nights had an F10.7 of {span} sfu."


def _return_periods(rated: pl.DataFrame) -> pl.DataFrame:
    """In years, up to a little over the steepest gradient that has one on the axis."""
    rate = pl.col("nights_per_year")
    shown = rate >= 1 / _PERIODS_YEARS[1]
    top_mm_km = largest(rated.filter(shown), "threshold_mm_km") or 100
    last_seen_mm_km = pl.col("threshold_mm_km").filter(~pl.col("extrapolated")).max().over("season")
    return (
        rated.filter(pl.col("threshold_mm_km") <= 1.25 * top_mm_km + 50)
        .with_columns(
            period_years=pl.when(shown).then(1 / rate),
            shortest_years=(1 / pl.col("nights_per_year_high")).clip(*_PERIODS_YEARS),
            longest_years=(1 / pl.col("nights_per_year_low")).clip(*_PERIODS_YEARS),
            is_dashed=pl.col("threshold_mm_km") >= last_seen_mm_km.fill_null(0),
        )
        .drop("note", "^share.*$", "^m.._f107_sfu$", "^part_.*$")
    )


def _chart(curves: pl.DataFrame, names: list[str]) -> Chart:
    label = " : ".join(f"datum.value < {1.5 * at} ? '{words}'" for at, words in _TICKS.items())
    years = {
        "title": "Return period",
        "scale": alt.Scale(type="log", domain=list(_PERIODS_YEARS), nice=False),
        "axis": alt.Axis(values=list(_TICKS), labelExpr=f"{label} : ''"),
    }
    base = data("curves").encode(
        y=y_of("threshold_mm_km", title="Slant gradient (mm/km)", scale=alt.Scale(nice=False)),
        color=colour_by("curve", names),
    )
    line = base.transform_filter("isValid(datum.period_years)").encode(
        x=x_of("period_years", **years),
        order="threshold_mm_km:Q",
        tooltip=tooltips(curves, "^.*_years$", "is_dashed", "curve"),
    )
    return alt.layer(
        base.mark_area(opacity=0.18, orient="horizontal").encode(
            x=x_of("shortest_years", **years), x2="longest_years:Q"
        ),
        line.transform_filter("!datum.extrapolated").mark_line(point=alt.OverlayMarkDef(size=16)),
        line.transform_filter("datum.is_dashed").mark_line(strokeDash=[5, 4]),
        height=260,
    )
