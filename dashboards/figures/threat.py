"""Pair gradients and walls against the bounds, for one site."""

from dataclasses import asdict, dataclass, replace
from functools import cached_property

import altair as alt
import polars as pl

from ...warehouse.assessment.bounds import REFERENCE
from ...warehouse.assessment.evidence import verdicts_sql
from ...warehouse.assessment.question import CLOCKS, Question
from ...warehouse.assessment.wording import deciding_reason, overall_verdict, verdict_tally
from ...warehouse.words import counted, listed
from ..data.columns import written
from ..data.selection import Selection, Vicinity
from ..data.source import Result, Snapshot
from .exhibits import Figure, Table
from .filters import dates, ignored
from .style import (
    FAINT,
    HEAT,
    INK,
    PALE,
    PAPER,
    data,
    largest,
    smallest,
    tooltips,
    x_of,
    y_of,
)

_FRONT_LIMITS = (
    "min_width_km",
    "max_width_km",
    "max_speed_m_s",
    "max_depth_m",
    "fast_from_m_s",
    "fast_mm_km",
)
_MOST_WALLS = 10
_EVERYWHERE = Vicinity(0, 0, 20_100)  # half way round the Earth


def distances(source: Snapshot, latitude_deg: float, longitude_deg: float) -> pl.DataFrame:
    """Every station's, the nearest first."""
    return source.query("distances", latitude_deg=latitude_deg, longitude_deg=longitude_deg).frame


def stations_near(source: Snapshot, site: Vicinity) -> tuple[str, ...]:
    found = distances(source, site.latitude_deg, site.longitude_deg)
    return tuple(sorted(found.filter(pl.col("distance_km") <= site.radius_km)["station"]))


def pair_bounds(source: Snapshot) -> Result:
    return source.query("bounds", quantity="pair_slant_gradient")


@dataclass(frozen=True)
class Threat:
    """The stations near the site, and their pairs. With no site, the chosen stations."""

    source: Snapshot
    site: Vicinity | None
    days: Selection
    against: str = REFERENCE
    asked: Question | None = None  # an assessment's, whose periods the verdicts then take

    @property
    def chosen(self) -> Selection:
        stations = stations_near(self.source, self.site) if self.site else self.days.stations
        return Selection(stations, self.days.first_day, self.days.last_day, include_rejected=False)

    def query(self, name: str, **values: object) -> Result:
        circle = self.site or _EVERYWHERE
        return self.source.query(name, self.chosen, site=circle, against=self.against, **values)

    @property
    def cells(self) -> Result:
        return self.query("threat_model")

    @property
    def question(self) -> Question:
        return replace(
            self.asked or Question(0, 0, 0),
            **asdict(self.site or _EVERYWHERE),
            bound=self.against,
            first_day=self.days.first_day,
            last_day=self.days.last_day,
        )

    @cached_property
    def verdicts(self) -> pl.DataFrame:
        return self.source.run(verdicts_sql(self.question, self.chosen.stations))

    @property
    def verdict(self) -> str:
        return overall_verdict(self.verdicts)

    @property
    def grounds(self) -> str:
        return f"{verdict_tally(self.verdicts)} {deciding_reason(self.verdicts)}"

    @property
    def largest_accepted_mm_km(self) -> float | None:
        return largest(self.cells.frame, "largest_accepted_mm_km")

    @property
    def bound_name(self) -> str:
        return written(self.against, "bound")

    @property
    def warnings(self) -> list[str]:
        """Why there is no model, or why it may read too low."""
        found = self._long_baselines() if self.worst else self._why_empty()
        unused = ignored(self.days, ("systems", "seasons", "hours")).strip()
        return [*filter(None, (found, unused))]

    def _long_baselines(self) -> str | None:
        seen = self.cells.frame.drop_nulls("shortest_baseline_km")
        long = seen.filter(pl.col("note").is_not_null())
        if long.is_empty():
            return None
        where = "" if len(long) == len(seen) else f" in {len(long)} of {len(seen)} observed cells"
        return (
            f"There is no short baseline{where}: the shortest is "
            f"{smallest(long, 'shortest_baseline_km'):.0f} km, and a narrower wall reads too low."
        )

    def _why_empty(self) -> str:
        chosen = self.chosen
        if self.site and not chosen.stations:
            return "No station lies within the radius."
        ever = self.source.query("pairs", Selection(chosen.stations)).frame
        if ever.is_empty():
            reach_km = self.source.settings["pair_distance_km"]
            return (
                f"No station here has another within {reach_km:g} km, so there is no baseline and "
                "only walls can be set against a bound."
            )
        if ever["days"].sum() and (chosen.first_day or chosen.last_day):
            return f"The pairs here have no data {dates(chosen)}, though they have on other dates."
        return "The pairs here never measured a gradient."

    @property
    def worst(self) -> dict | None:
        seen = self.cells.frame.drop_nulls("largest_mm_km").sort("largest_mm_km")
        return seen.row(-1, named=True) if len(seen) else None

    @property
    def steepest_walls(self) -> Result:
        return self.query("steepest_walls", most_walls=_MOST_WALLS)

    @property
    def has_evidence(self) -> bool:
        return bool(self.worst or self.verdicts["nights"].sum() or self.verdicts["walls"].sum())

    @property
    def members(self) -> str:
        """Ends the words "every pair that includes"."""
        stations = self.chosen.stations
        if not stations:
            return "a station within the radius" if self.site else "any station"
        return listed(stations, "or") if len(stations) <= 8 else f"one of the {self.place}"

    @property
    def place(self) -> str:
        stations = counted(len(self.chosen.stations or ()), "station")
        if self.site is None:
            return f"{stations} chosen"
        return f"{stations} within {self.site.radius_km:,g} km of {self.question.place}"


def threat_grid(threat: Threat) -> Figure:
    result = threat.cells
    grid = result.frame.select(
        "largest_mm_km",
        "bound_mm_km",
        "events_over_bound",
        "unresolved_events",
        "pair_nights",
        "samples",
        elevations_deg=pl.format("{}–{}", "low_elevation_deg", "high_elevation_deg"),
        hours=pl.format(
            "{}–{}", *(pl.col(f"{e}_hour").cast(str).str.zfill(2) for e in ("start", "end"))
        ),
    )
    hours = grid["hours"].unique(maintain_order=True).to_list()
    hours.sort(key=lambda band: (int(band[:2]) - 6) % 24)
    elevations = grid["elevations_deg"].unique(maintain_order=True).to_list()[::-1]
    top = max(largest(grid, "largest_mm_km") or 0, largest(grid, "bound_mm_km") or 0)
    cells = data("grid").encode(
        x=alt.X("hours:O", title="Local time at the pierce point (h)", sort=hours).axis(
            labelAngle=0, ticks=False
        ),
        y=alt.Y("elevations_deg:O", title="Elevation (°)", sort=elevations).axis(ticks=False),
        tooltip=tooltips(grid),
    )
    colour = alt.Color("largest_mm_km:Q", legend=None).scale(domain=[0, top], range=HEAT)
    label = (
        "(isValid(datum.largest_mm_km) ? format(datum.largest_mm_km, ',.0f')"
        " : width < 450 ? '–' : 'not observed')"
        " + (datum.events_over_bound > 0 ? ' ▲' : '') + (datum.unresolved_events > 0 ? ' ?' : '')"
    )
    dark = alt.when(f"datum.largest_mm_km > {0.45 * top}")
    layers = [
        cells.mark_rect(color=PALE, stroke=PAPER, strokeWidth=2),
        cells.transform_filter("isValid(datum.largest_mm_km)")
        .mark_rect(stroke=PAPER, strokeWidth=2)
        .encode(color=colour),
        cells.transform_calculate(label=label)
        .mark_text(fontSize=13)
        .encode(text="label:N", color=dark.then(alt.value(PAPER)).otherwise(alt.value(INK))),
    ]
    return Figure(
        "threat-model",
        "Largest slant pair gradient (mm/km) by elevation and local time",
        f"Rejected events are left out. ▲ marks an event over the bound "
        f"({threat.bound_name}), and ? an unresolved event.",
        result,
        chart=alt.layer(*layers, height=220),
        drawn={"grid": grid},
        has_rows=True,
    )


def threat_table(threat: Threat) -> Table:
    any_rejected = threat.cells.frame["rejected_events"].sum() > 0
    return Table(
        "threat-by-elevation",
        "The threat model by elevation, with and without rejected events",
        "Slant pair gradients. The bound is its value at the foot of the band. An event that "
        "crosses into another band counts in both. Rejected events are in their own column alone.",
        threat.query("threat_by_elevation", any_rejected=any_rejected),
    )


def verdict_table(
    question: Question, verdicts: pl.DataFrame, stations: tuple[str, ...] | None = None
) -> Table:
    bound = question.bound or REFERENCE
    shown = {"season", "period", "verdict", "largest_mm_km", "largest_wall_mm_km", "reason"}
    reason_last = verdicts.select(pl.exclude("reason"), "reason")
    return Table(
        "verdicts",
        "The verdict in each season and period",
        f"Against the bound ({written(bound, 'bound')}), in {CLOCKS[question.clock]} at the "
        "stations. A night or day counts as watched if 80% of the period was, by a station's own "
        "lines of sight or by a short baseline. "
        "An event that crosses into another period counts in both.",
        Result(verdicts_sql(question, stations), reason_last),
        hidden=tuple(set(verdicts.columns) - shown),
    )


def walls_table(threat: Threat) -> Table:
    return Table(
        "steepest-walls",
        "The steepest walls",
        "Slant gradients on the ground from single stations, by their lower limits. There is no "
        "upper limit where a wall may move with the line of sight, or some of its steps are "
        "missing. Rejected walls are left out.",
        threat.steepest_walls,
        "No line of sight crossed a wall of 50 mm/km or more.",
    )


def fronts(threat: Threat) -> Figure:
    result = threat.source.query("fronts", threat.chosen)
    fitted = result.frame.drop_nulls(["speed_m_s", "width_km"]).head(1000).drop("reason")
    figure = Figure(
        "fronts",
        "Fronts",
        "The wall behind each pair event that three stations saw, with one standard error. "
        "Rejected events are left out.",
        result,
        "No front could be fitted. That takes a pair event, and three stations that saw its wall.",
    )
    if fitted.is_empty():
        return figure
    walls = data("fitted").encode(x=x_of("width_km"), y=y_of("speed_m_s"))
    errors = [
        walls.transform_calculate(
            low=f"max(0, datum.{value} - datum.{sigma})", high=f"datum.{value} + datum.{sigma}"
        )
        .mark_rule(color=FAINT)
        .encode(**{axis: place("low", title=title), f"{axis}2": "high:Q"})
        for axis, place, value, sigma, title in (
            ("x", x_of, "width_km", "width_sigma_km", "Width (km)"),
            ("y", y_of, "speed_m_s", "speed_sigma_m_s", "Speed (m/s)"),
        )
    ]
    dots = walls.mark_circle(size=70, opacity=0.9, stroke=PAPER, strokeWidth=0.5).encode(
        color=alt.Color("depth_m:Q", title="Depth (m)")
        .scale(range=HEAT[1:])
        .legend(titleOrient="left"),
        tooltip=tooltips(fitted),
    )
    return replace(figure, chart=alt.layer(*errors, dots, height=240), drawn={"fitted": fitted})


def pairs(threat: Threat) -> Table:
    reach_km = threat.source.settings["pair_distance_km"]
    return Table(
        "pairs",
        "Station pairs",
        "The noise floor is the RMS gradient of a pair's quiet samples, over all its days, chosen "
        "or not.",
        threat.source.query("pairs", threat.chosen),
        f"There is no station pair here. Load two stations within {reach_km:g} km of each other.",
    )


def bounds_table(source: Snapshot) -> Table:
    result = pair_bounds(source)
    caption = "Slant pair gradients, as straight segments over elevation."
    return Table("bounds", "The bounds", caption, result, hidden=("quantity", *_FRONT_LIMITS))


def front_limits(source: Snapshot) -> Table:
    result = pair_bounds(source)
    limits = result.frame.select("bound", *_FRONT_LIMITS).unique(maintain_order=True)
    return Table(
        "front-limits",
        "The fronts that the bounds cover",
        "A bound that is not listed sets no limit on width, speed or depth.",
        replace(
            result, frame=limits.filter(pl.any_horizontal(pl.col(_FRONT_LIMITS).is_not_null()))
        ),
        "No bound sets a limit on width, speed or depth.",
    )
