"""What surrounds every page: the menu, the shared filters, and the watch for a finished load."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import duckdb
import polars as pl
import streamlit as st

from ...warehouse.errors import WarehouseError
from ...warehouse.storage.catalog import CATALOG
from ...warehouse.storage.review_folder import review_files
from ...warehouse.user.reviews import damage_notice
from ..data.selection import Selection
from ..data.source import Snapshot
from ..figures.overview import cautions, conditions, simulated_notice
from ..server import Access
from . import (
    page_airport,
    page_night,
    page_quality,
    page_review,
    page_sql,
    page_statistics,
    page_threat,
)
from .address import Controls
from .menu import FILTERS, PICKS, SITE_PAGES, STATION_PICKS, menu
from .text import block, show_cautions
from .widgets import MOST_ROWS, Visit, filter_words, is_dark

_WATCH_S = 3


@dataclass(frozen=True)
class _Page:
    title: str
    draw: Callable[[Visit], None]
    parameters: str = ""  # of its URL, besides the filters


_PAGES = {
    "overview": _Page("Overview", page_statistics.overview_page),
    "climatology": _Page(
        "Climatology",
        page_statistics.climatology_page,
        " ".join(page_statistics.STEP_CONTROLS),
    ),
    "night": _Page("A night", page_night.page, "at system night step hours satellite time"),
    "threat": _Page("Threat model", page_threat.page, "lat lon radius bound time p nominal fit"),
    "airport": _Page(
        "Airport",
        page_airport.page,
        "lat lon radius heading sigma threat slope inflation periods clock zone f107 processing "
        "sky tracked cell flown",
    ),
    "review": _Page("Event review", page_review.page, "list method order event also episode"),
    "quality": _Page("Data quality", page_quality.page),
    "sql": _Page("SQL", page_sql.page, "example query table"),
}


def _identity(path: Path) -> tuple[int, ...]:
    try:
        found = path.stat()
    except OSError:
        return ()
    return found.st_ino, found.st_mtime_ns, found.st_size


@st.cache_data(max_entries=300, show_spinner=False)
def _remembered(state: object, sql: str, _run: Callable[[str], pl.DataFrame]) -> pl.DataFrame:
    return _run(sql)


@st.cache_data(max_entries=4, show_spinner=False)
def _damage(state: object, _warehouse: Path) -> str | None:
    return damage_notice(_warehouse)


class _CachedSource(Snapshot):
    """Answers are shared by all visitors until a load or a review changes the warehouse."""

    def __init__(self, warehouse: Path) -> None:
        super().__init__(warehouse, MOST_ROWS)
        reviews = tuple((file.name, _identity(file)) for file in review_files(warehouse))
        self.state = str(warehouse), _identity(warehouse / CATALOG), hash(reviews)

    def run(self, sql: str) -> pl.DataFrame:
        return _remembered(self.state, sql, super().run)


@st.fragment(run_every=_WATCH_S)
def _watch(catalog: Path, seen: tuple[int, ...], dark: bool) -> None:
    """Charts take their colours on the server, so a change of theme draws them again too."""
    if (_identity(catalog), is_dark()) != (seen, dark):
        st.rerun()


def _filters(source: Snapshot, controls: Controls) -> Selection:
    known = source.query("stations", Selection()).column("station")
    return Selection(
        controls.several("Stations", "station", known, resets=STATION_PICKS),
        controls.day("From (GPS day)", "from", PICKS),
        controls.day("To (GPS day)", "to", PICKS),
    )


def _show(access: Access, path: str) -> None:
    warehouse, page = Path(access.warehouse), _PAGES[path]
    st.title(page.title, anchor=False)
    controls = Controls(path)
    with st.sidebar:
        menu(_streamlit_pages(access), path, controls.given)
        _watch(warehouse / CATALOG, _identity(warehouse / CATALOG), is_dark())
    for name, values in controls.given.items():
        if name not in (*FILTERS, "open", *page.parameters.split()):
            controls.refuse(name, values, "which means nothing to this page")
    try:
        with closing(_CachedSource(warehouse)) as source:
            with st.sidebar:
                chosen = _filters(source, controls)
                profile = source.settings["profile"]
                block("caption", f"{warehouse.name}: {profile} profile, {conditions(source)}.")
            # One place for all, so that the page below doesn't shift when one comes or goes.
            with st.container(gap="xsmall", key="banners"):
                _banners(source, chosen, path)
            page.draw(Visit(source, chosen, access, source.state, controls))
    except WarehouseError as error:
        block("empty", str(error))
    except duckdb.Error as error:
        block("empty", f"The warehouse could not be read. Run `ionograd check`.\n{error}")


def _banners(source: _CachedSource, chosen: Selection, path: str) -> None:
    if path != "sql" and (words := filter_words(chosen)):
        block("caption filters", f"Filters: {words}.")  # the sidebar may be folded away
    if notice := simulated_notice(source, Selection()):
        block("banner", notice)
    if notice := _damage(source.state, source.warehouse):
        block("warning", notice)
    if path not in SITE_PAGES:  # they give the cautions of the site's stations
        show_cautions(cautions(source, chosen))


def _streamlit_pages(access: Access) -> dict[str, st.Page]:
    # A page has no icon, since Streamlit would fetch it from the web for the tab.
    return {
        path: st.Page(partial(_show, access, path), title=page.title, url_path=path)
        for path, page in _PAGES.items()
    }


def run(access: Access) -> None:
    current = st.navigation(list(_streamlit_pages(access).values()), position="hidden")
    here = Path(__file__).parent
    icon = (here / "icon.html").read_text(encoding="utf-8")
    st.set_page_config(f"{current.title} · ionograd", icon, "wide", initial_sidebar_state=250)
    st.html(here / "dashboard.css")
    st.html(here / "script.html", unsafe_allow_javascript=True)
    current.run()
