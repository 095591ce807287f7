"""The Gaussian that overbounds the gradients of nominal days."""

from dataclasses import dataclass, replace
from typing import Any

import altair as alt
import polars as pl

from ..data.columns import written
from ..data.selection import Selection
from ..data.source import Snapshot
from .exhibits import Figure, Table
from .filters import filtered
from .overview import conditions
from .style import (
    BLUE,
    MUTED,
    VERMILION,
    colour_by,
    data,
    largest,
    probability_axis,
    smallest,
    tooltips,
    x_of,
)


@dataclass(frozen=True)
class Rule:
    from_hour: int = 6
    to_hour: int = 18
    probability: float = 1e-4
    nominal_only: bool = True

    def __str__(self) -> str:
        return (
            f"{self.from_hour:02}–{self.to_hour:02} h local time on "
            f"{'nominal' if self.nominal_only else 'all'} "
            f"{'days' if self.from_hour < self.to_hour else 'nights'}, out to a probability of "
            + written(self.probability, "probability").removeprefix("1.0×")
        )


@filtered(ignoring=["seasons", "hours"])
def table(source: Snapshot, chosen: Selection, rule: Rule, note: str = "") -> Table:
    return Table(
        "sigma-vig",
        "sigma_vig",
        f"The absolute mean plus inflation times sigma, for {rule}; {conditions(source)}. Receiver "
        f"noise weighs less on longer steps, so each length has its row. "
        f"The daily trend is the mean, which TEC's rise or fall puts in. These values compare "
        f"stations. The one to broadcast is that of an airport's assessment.{note}",
        source.query("sigma_vig", chosen, rule=rule),
        "No step lies in these hours on such a day. Load whole days, or choose other hours.",
        hidden=("broadcastable",),
    )


def context(source: Snapshot) -> str:
    """Published values to set beside ours."""
    bounds = source.query("bounds", quantity="sigma_vig").frame.to_dicts()
    values = "; ".join(
        f"{row['low_mm_km']:g} mm/km ({row['source']})"
        for row in sorted(bounds, key=lambda row: row["low_mm_km"])
    )
    return f"Values to set beside these: {values}."


def fits(fitted: Table) -> list[dict[str, Any]]:
    """The rows of `table`, the largest sigma_vig with enough samples first."""
    order = ["reaches_probability", "sigma_vig_mm_km"]
    frame = fitted.result.frame.drop_nulls("sigma_vig_mm_km")
    return frame.sort(order, descending=True, maintain_order=True).to_dicts()


def failures(source: Snapshot, chosen: Selection, fitted: Table) -> list[str]:
    """A sentence for each way in which stations fail, so that a summary hides none."""
    rows = fitted.result.frame
    enough = rows.filter("reaches_probability")
    stations = source.query("station_coverage", chosen).column("station")
    # A thin row matters where its station has no other, or where it would change the headline.
    thin = rows.filter(
        ~pl.col("station").is_in(enough["station"].to_list())
        | (pl.col("sigma_vig_mm_km") > (largest(enough, "sigma_vig_mm_km") or 0))
    )
    faults = {
        "More than can be broadcast": _largest_of_each(enough.filter(fits_message=False)),
        "Too few samples for that probability": _largest_of_each(thin),
        "No data under this rule": sorted(set(stations) - set(rows["station"])),
    }
    return [f"{fault}: {', '.join(names)}." for fault, names in faults.items() if names]


def _largest_of_each(rows: pl.DataFrame) -> list[str]:
    tops = rows.sort("sigma_vig_mm_km", descending=True, nulls_last=True, maintain_order=True)
    return [
        f"{row['station']} ({row['sigma_vig_mm_km']:.1f} mm/km, "
        f"{written(row['system'], 'system')}, {row['step_s']:g} s)"
        for row in tops.unique("station", keep="first").sort("station").to_dicts()
    ]


@filtered(ignoring=["seasons", "hours"])
def overbound(source: Snapshot, chosen: Selection, rule: Rule, fit: dict[str, Any]) -> Figure:
    result = source.query("signed_tails", chosen, rule=rule, fit=fit)
    frame, sigma = result.frame, max(fit["sigma_vig_mm_km"], 0.01)
    lowest = min(smallest(frame, "probability"), rule.probability / 2)
    widest = largest(frame.select(pl.col("signed_gradient_mm_km").abs()), "signed_gradient_mm_km")
    reach = max(1.05 * widest, 4.5 * sigma)
    names = ["Observed steps", f"Gaussian with sigma_vig = {sigma:.1f} mm/km"]
    at = {
        "x": x_of("signed_gradient_mm_km", scale=alt.Scale(domain=[-reach, reach], nice=False)),
        "y": probability_axis(lowest, "Probability of lying further out"),
        "color": colour_by("curve", names, [BLUE, VERMILION]),
    }
    gaussian = (
        alt.Chart(alt.sequence(-7, 7.01, 0.05, as_="sigmas"))
        .transform_calculate(
            signed_gradient_mm_km=f"datum.sigmas * {sigma}",
            probability="cumulativeNormal(-abs(datum.sigmas))",
            curve=repr(names[1]),
        )
        .mark_line(clip=True, strokeWidth=1.8)
    )
    dots = data().transform_calculate(curve=repr(names[0])).mark_circle(size=22, opacity=0.9)
    level = data("level").encode(y=at["y"])
    figure = Figure(
        "overbound",
        f"The overbound at {fit['station']}, {written(fit['system'], 'system')}",
        f"Both tails of {written(fit['samples'])} signed vertical gradients: "
        f"{conditions(source, fit['step_s'])}; {rule}.",
        result,
    )
    layers = [
        level.mark_rule(color=MUTED, strokeDash=[5, 4]),
        level.mark_text(dy=-7, text="covered down to here").encode(x=alt.datum(0)),
        gaussian.encode(**at),
        dots.encode(**at, tooltip=tooltips(frame)),
    ]
    return replace(
        figure,
        chart=alt.layer(*layers, height=280),
        drawn={"level": pl.DataFrame({"probability": [rule.probability]})},
    )
