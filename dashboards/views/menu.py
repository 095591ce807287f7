"""The menu. Each of its links is a whole URL, so it carries the filters from page to page."""

from collections.abc import Mapping

import streamlit as st
from streamlit.navigation.page import Page

from .address import Parameters

FILTERS = ("station", "from", "to")
# What is picked from among the filtered data, and so goes when the filters change.
PICKS = ("night", "hours", "satellite", "time", "event", "also", "episode", "fit", "cell")
STATION_PICKS = (*PICKS, "at", "step", "join")
SITE = ("lat", "lon", "radius")
SITE_PAGES = ("threat", "airport")


def _only(given: Parameters, names: tuple[str, ...]) -> Parameters:
    return {name: given[name] for name in names if name in given}


def menu(pages: Mapping[str, Page], current: str, now: Parameters) -> None:
    """A link leads to its page as it was left, under today's filters and at the latest site."""
    left: dict[str, Parameters] = st.session_state.setdefault("pages as left", {})
    left[current] = now
    if current in SITE_PAGES:
        st.session_state["site"] = _only(now, SITE)
    site = st.session_state.get("site", {})
    with st.container(gap=None, key="menu"):
        for path, page in pages.items():
            then, stale, fresh = left.get(path, {}), [*FILTERS], _only(now, FILTERS)
            if _only(then, FILTERS) != fresh:
                stale += PICKS if then.get("station") == now.get("station") else STATION_PICKS
            if path in SITE_PAGES and _only(then, SITE) != site:
                stale += [*SITE, *PICKS]
                fresh |= site
            kept = {name: values for name, values in then.items() if name not in stale}
            st.page_link(page, query_params=fresh | kept, width="stretch")
