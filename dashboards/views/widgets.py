"""The parts that pages share: exhibits with their data, and the usual controls."""

import json
import zlib
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from typing import Any
from urllib.parse import urlencode

import streamlit as st

from ...warehouse.user.reviews import is_wall
from ..data.columns import SYSTEMS
from ..data.selection import Selection
from ..data.source import Result, Snapshot
from ..figures.exhibits import Figure, Table, csv_text, html_table
from ..figures.filters import why_empty
from ..figures.overview import simulated_notice
from ..figures.registry import chart_name
from ..markup import fragment
from ..server import Access
from .address import Controls
from .menu import PICKS
from .text import block

MOST_ROWS = 500
_GPS_DAYS = (
    " From and To are GPS days, which begin at midnight in Greenwich. In the Americas, most of a "
    "night lies on the GPS day after its evening."
)


@dataclass(frozen=True)
class Visit:
    source: Snapshot
    chosen: Selection
    access: Access
    state: object  # changes with every load or review
    controls: Controls

    def show(self, exhibit: Table, unaffected_by: str = "", names_filters: bool = True) -> None:
        """`unaffected_by` names the controls above it that it does not follow."""
        with st.container(gap="xsmall", key=f"exhibit-{exhibit.name}"):
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.html(fragment("title", text=exhibit.title))
                self._offer(exhibit)
            if exhibit.is_empty:
                show = self.show_nothing if names_filters else partial(block, "empty")
                show(exhibit.when_empty)
                return
            aside = f" Not affected by {unaffected_by}." if unaffected_by else ""
            block("caption", exhibit.caption + aside)
            if isinstance(exhibit, Figure):
                st.vega_lite_chart(spec=_spec(exhibit), theme=None, width="stretch")
            else:
                _rows(exhibit, dict.fromkeys(("event_id", "wall_id"), self.review_link))

    def show_nothing(self, why: str) -> None:
        words = filter_words(self.chosen)
        block("empty", f"{why} Filters: {words}." if words else why)

    def review_link(self, event_id: str) -> str:
        chosen = self.chosen
        given = {"station": chosen.stations, "from": chosen.first_day, "to": chosen.last_day}
        kept = {name: value for name, value in given.items() if value}
        listed = {"list": "All"} | ({"method": "wall"} if is_wall(event_id) else {})
        return "review?" + urlencode(kept | listed | {"event": event_id}, doseq=True)

    def file_name(self, stem: str) -> str:
        is_simulated = simulated_notice(self.source, Selection()) is not None
        return f"{stem}{'-simulated' * is_simulated}.csv"

    def _offer(self, exhibit: Table) -> None:
        simulated = simulated_notice(self.source, Selection())
        notice = " ".join(filter(None, (simulated, exhibit.notice))) or None

        def whole_csv(result: Result) -> str:
            with closing(Snapshot(self.source.warehouse)) as source:
                return csv_text(replace(exhibit, notice=notice).exported(source.whole(result)))

        with st.popover("SQL and data", type="tertiary", key=f"offer-{exhibit.name}"):
            if isinstance(exhibit, Figure):
                command = f"`ionograd figure {chart_name(exhibit.name)}`"
                block("caption", f"{command} draws it for print. Give the filters as options.")
            for name, result in exhibit.results.items():
                stem = exhibit.name if name == "main" else f"{exhibit.name}-{name}"
                st.download_button(
                    f"Download {stem}.csv",
                    lambda result=result: whole_csv(result),
                    self.file_name(stem),
                    "text/csv",
                    on_click="ignore",
                    icon=":material/download:",
                )
                st.code(result.whole_sql or result.sql, "sql", wrap_lines=True)


def _rows(table: Table, links: Mapping[str, Callable[[Any], str]]) -> None:
    st.html(fragment("scrolling", content=html_table(table.shown, MOST_ROWS, links)))
    if len(table.result.frame) >= MOST_ROWS:
        block("caption", f"These are the first {MOST_ROWS} rows. The download has all.")


def is_dark() -> bool:
    return st.context.theme.type == "dark"


def _spec(figure: Figure) -> dict[str, Any]:
    # Thousands of marks are slow as SVG.
    renderer = "canvas" if len(figure.result.frame) > 1000 else "svg"
    spec = figure.spec(dark=is_dark())
    frames = spec.pop("datasets")
    # Streamlit would pour new rows into the old picture, and stop at a data set that it lacks. A
    # spec that differs with the rows is drawn anew.
    text = json.dumps(spec)
    used = {name: frame for name, frame in frames.items() if json.dumps(name) in text}
    rows = [zlib.crc32(frame.write_ipc(None).getvalue()) for frame in used.values()]
    meta = {"embedOptions": {"renderer": renderer}, "rows": rows}
    return spec | {"datasets": used, "usermeta": meta}


def filter_words(chosen: Selection) -> str:
    """The sidebar's filters, or nothing if none is set."""
    stations = ", ".join(chosen.stations or ())
    given = {"Stations": stations, "From GPS day": chosen.first_day, "To GPS day": chosen.last_day}
    return "; ".join(f"{label} {value}" for label, value in given.items() if value)


def has_data(source: Snapshot, chosen: Selection) -> bool:
    """Says what to do if the choice holds no solved step."""
    if not source.query("steepest_by_step", chosen).frame.is_empty():
        return True
    say_why_empty(source, chosen)
    return False


def say_why_empty(source: Snapshot, chosen: Selection) -> None:
    if chosen.first_day and chosen.last_day and chosen.first_day > chosen.last_day:
        block("empty", f"From ({chosen.first_day}) lies after To ({chosen.last_day}). Swap them.")
    elif not source.query("steepest_by_step", Selection()).frame.is_empty():
        is_dated = bool(chosen.first_day or chosen.last_day)
        block("empty", why_empty(source, chosen) + _GPS_DAYS * is_dated)
    elif source.query("file_counts").row["waiting"]:
        block("empty", "The observations are waiting for orbits. Data quality says which to load.")
    else:
        block(
            "empty",
            "There are no gradients yet. Run `ionograd load` on RINEX observation and navigation "
            "files, and this page updates by itself. `ionograd demo` makes a simulated warehouse.",
        )


def choose_step(visit: Visit, lengths_s: Sequence[float], resets: Sequence[str]) -> float:
    """Figures never pool two lengths."""
    return visit.controls.one("Step (s)", "step", lengths_s, "{:g}".format, resets=resets)


def choose_systems(visit: Visit, resets: Sequence[str] = ()) -> tuple[str, ...] | None:
    known = visit.source.query("systems").column("system")
    return visit.controls.several("Systems", "system", known, SYSTEMS.__getitem__, resets)


def choose_position(visit: Visit, placeholder: str) -> tuple[float, float] | None:
    """Latitude and longitude. One over 180° east is taken as west."""
    number, look = visit.controls.number, {"resets": PICKS, "placeholder": placeholder}
    north = number("Airport latitude (°)", "lat", -90, 90, **look)
    east = number("Airport longitude (°)", "lon", -180, 360, **look)
    if north is not None and east is not None:
        return north, round(east - 360 * (east > 180), 9)
    if (north, east) != (None, None):
        name, value = ("lon", east) if north is None else ("lat", north)
        why = "but an airport takes both a latitude and a longitude"
        visit.controls.refuse(name, [f"{value:g}"], why, value)
    return None


def choose_radius(visit: Visit, **look: Any) -> float:
    return visit.controls.number("Radius (km)", "radius", 1, 20_000, 100, PICKS, step=10.0, **look)
