"""Words on a page. Streamlit reads labels as Markdown, so data goes through escaped HTML."""

import re
from collections.abc import Iterable, Sequence

import streamlit as st

from ..markup import fragment

_DATE = r"(\d{4}-\d\d-\d\d)"


def block(kind: str, text: str) -> None:
    """Text in one of the style sheet's classes."""
    st.html(fragment("block", kind=kind, parts=re.split(r"`(ionograd [-a-z ]+)`", text)))


def linked(kind: str, *parts: tuple[str, str | None]) -> None:
    """A block in parts, each with the address that it leads to, or None."""
    st.html(fragment("linked", kind=kind, parts=parts))


def show_cautions(cautions: Sequence[str]) -> None:
    if cautions:
        block("warning cautions", "\n".join(f"Caution: {each}" for each in cautions))


def cards(items: Iterable[tuple[str, str, str]], kind: str = "") -> None:
    """Headline figures: each a label, a value and a line of detail."""
    split = [(label, value, re.split(_DATE, detail)) for label, value, detail in items]
    st.html(fragment("cards", kind=kind, items=split))
