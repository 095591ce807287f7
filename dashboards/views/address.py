"""The URL is the only state of a view.

A control reads its value from the URL at every run, and a change writes the URL and nothing else.
Drawing a page never writes it, so each change is one step of the browser's history.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from functools import partial
from typing import Any, TypeVar
from uuid import uuid4

import streamlit as st

from .text import block

Option = TypeVar("Option")
Parameters = dict[str, list[str]]

_FIRST_DAY, _LAST_DAY = date(1980, 1, 6), date(2079, 12, 31)
_TRUTH = {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False}


def parameters() -> Parameters:
    """The URL's, without stray spaces or empty values, and with names in lower case."""
    found: Parameters = {}
    for name in st.query_params:
        if values := [value.strip() for value in st.query_params.get_all(name) if value.strip()]:
            found.setdefault(name.strip().lower(), []).extend(values)
    return found


def go(changes: Mapping[str, object]) -> None:
    """Sets these parameters. None removes one."""
    state = st.session_state
    left, latest = state.get("not yet drawn") or (parameters(), parameters())
    changed = latest | {name: _spelled(value) for name, value in changes.items()}
    changed = {name: values for name, values in changed.items() if values}
    st.query_params.from_dict(changed)
    state.update({"expected parameters": changed, "not yet drawn": (left, changed)})


def _asked(path: str) -> Parameters:
    """The watch for a load runs beside a change, and can put the URL from before it back."""
    state, given = st.session_state, parameters()
    left, changed = state.pop("not yet drawn", (None, {}))
    return changed if (path, given) == (state.get("expected path"), left) else given


def _spelled(value: object) -> list[str]:
    match value:
        case None | "":
            return []
        case list() | tuple():
            return [text for each in value for text in _spelled(each)]
        case bool():
            return [str(value).lower()]
        case float():
            return [repr(value).removesuffix(".0")]
    return [str(value)]


def _folded(text: str) -> object:
    try:
        return float(text.replace("−", "-"))
    except ValueError:
        return " ".join(text.casefold().replace("_", " ").split())


def _named(options: Iterable[Option], words: Callable[[Option], str], text: str) -> Option:
    """By its value or by its label."""
    for option in options:
        if _folded(text) in (_folded(str(option)), _folded(words(option))):
            return option
    raise ValueError(text)


class Controls:
    """The controls of one run. `resets` names the parameters that a change makes meaningless."""

    def __init__(self, path: str) -> None:
        state, self.given = st.session_state, _asked(path)
        # After a link or Back the browser has forgotten its widgets' values, so all are made anew.
        if (state.get("expected path"), state.get("expected parameters")) != (path, self.given):
            state.update({"expected path": path, "expected parameters": self.given, "keys": {}})
        self._keys: dict[str, str] = state["keys"]
        self._notices = st.container(gap="xsmall", key="notices")
        self._corrected: dict[str, object] = {}
        self._sections: list[str] = []
        self._open = [name.lower() for name in self.items("open") if name.lower() != "none"]

    def refuse(self, name: str, texts: Iterable[str], why: str, kept: object = None) -> None:
        """Says that part of the URL has no effect. The next change takes it out."""
        self._corrected[name] = kept
        with self._notices:
            block("warning ignored", f"The address has {name}={','.join(texts)}, {why}.")

    def last(self, name: str) -> str | None:
        return self.given.get(name, [None])[-1]

    def items(self, name: str) -> list[str]:
        """A list may repeat its name, or use commas."""
        parts = ",".join(self.given.get(name, ())).split(",")
        return [part.strip() for part in parts if part.strip()]

    def _read(self, name: str, parse: Callable[[str], Any], default: Any, why: str) -> Any:
        text = self.last(name)
        try:
            return default if text is None else parse(text)
        except ValueError:
            self.refuse(name, [text or ""], why)
            return default

    def bind(
        self,
        widget: Callable[..., object],
        name: str,
        value: Any,
        resets: Sequence[str] = (),
        spell: Callable[[Any], object] = lambda value: value,
        part: str = "",
    ) -> Any:
        """Draws the widget at this value. `part` tells apart the widgets of one parameter."""
        state = st.session_state
        key = self._keys.get(name + part)
        # A new widget, where the URL has moved under the old one: the browser may yet send the
        # old value, which on the same widget would pass for a change.
        if key is None or key not in state or state[key] != value:
            key = self._keys[name + part] = f"{name}-{uuid4().hex}"
            state[key] = value

        known = value

        def changed() -> None:
            # Streamlit also calls this for a widget that is gone, if the browser still sends it.
            nonlocal known
            if (new := state.get(key, known)) != known:
                known = new
                go(self._corrected | dict.fromkeys(resets) | {name: spell(new)})

        widget(key=key, on_change=changed)
        return value

    def section(
        self, title: str, name: str, draw: Callable[[], None], controls: Sequence[str] = ()
    ) -> None:
        """A part of the page that is computed only while it is open.

        Unless the URL says what is open, it opens when the URL sets one of its `controls`.
        """
        if "open" not in self.given and self.given.keys() & set(controls):
            self._open.append(name)
            self._corrected["open"] = self._open
        self._sections.append(name)
        is_open = name in self._open or "all" in self._open

        def expander(**binding: Any) -> None:
            with st.expander(title, is_open, **binding):
                if is_open:
                    draw()

        def opened(now: bool) -> list[str]:
            names = self._sections if "all" in self._open else self._open
            return [each for each in names if each != name] + [name] * now or ["none"]

        self.bind(expander, "open", is_open, spell=opened, part=name)

    def one(
        self,
        label: str,
        name: str,
        options: Sequence[Option],
        words: Callable[[Option], str] = str,
        default: Option | None = None,
        resets: Sequence[str] = (),
        **look: Any,
    ) -> Option:
        default = options[0] if default is None else default
        why = f"which is no choice here, so {words(default)} is shown"
        value = self._read(name, partial(_named, options, words), default, why)
        widget = partial(st.selectbox, label, options, options.index(value), words, **look)
        return self.bind(widget, name, value, resets)

    def several(
        self,
        label: str,
        name: str,
        options: Sequence[Any],
        words: Callable[[Any], str] = str,
        resets: Sequence[str] = (),
        most: int | None = None,
        placeholder: str = "All",
    ) -> Any:
        """A sorted tuple of the options, or None if none is chosen."""
        chosen, unknown = [], []
        for text in self.items(name):
            try:
                chosen.append(_named(options, words, text))
            except ValueError:
                unknown.append(text)
        chosen = list(dict.fromkeys(chosen))
        if unknown:
            self.refuse(name, unknown, "which is no choice here and is left out", chosen)
        if most and chosen[most:]:
            why = f"which is left out, since {most} is the most"
            self.refuse(name, _spelled(chosen[most:]), why, chosen[:most])
        look = {"format_func": words, "placeholder": placeholder, "max_selections": most}
        kept = chosen[:most]
        self.bind(partial(st.multiselect, label, options, kept, **look), name, kept, resets)
        return tuple(sorted(kept)) or None

    def number(
        self,
        label: str,
        name: str,
        low: float,
        high: float,
        default: float | None = None,
        resets: Sequence[str] = (),
        **look: Any,
    ) -> Any:
        def parse(text: str) -> float:
            if not low <= (number := float(text.replace("−", "-"))) <= high:
                raise ValueError(text)
            return number

        why = f"which is no number from {low:g} to {high:,g} and is left out"
        value = self._read(name, parse, None if default is None else float(default), why)
        start = None if default is None else "min"  # only one that starts empty can be cleared
        widget: Callable[..., object] = st.number_input
        shown = partial(widget, label, float(low), float(high), start, format="%g", **look)
        return self.bind(shown, name, value, resets)

    def switch(self, label: str, name: str, default: bool, **look: Any) -> bool:
        def parse(text: str) -> bool:
            return _TRUTH[_named(_TRUTH, str, text)]

        value = self._read(name, parse, default, "which is neither true nor false and is left out")
        return self.bind(partial(st.toggle, label, value, **look), name, value)

    def day(self, label: str, name: str, resets: Sequence[str] = ()) -> date | None:
        def parse(text: str) -> date:
            if not _FIRST_DAY <= (day := date.fromisoformat(text.replace("/", "-"))) <= _LAST_DAY:
                raise ValueError(text)
            return day

        value = self._read(name, parse, None, "which is no day like 2024-01-10 and is left out")
        widget = partial(st.date_input, label, None, _FIRST_DAY, _LAST_DAY, format="YYYY-MM-DD")
        return self.bind(widget, name, value, resets)

    def text(self, label: str, name: str, resets: Sequence[str] = (), **look: Any) -> str:
        return self.bind(partial(st.text_input, label, **look), name, self.last(name) or "", resets)
