"""The page SQL."""

import io
from typing import Any

import streamlit as st

from ...warehouse.errors import WarehouseError
from ...warehouse.query.console import Answer, Limits, run_select
from ...warehouse.query.cookbook import cookbook
from ...warehouse.query.exports import write_csv
from ...warehouse.query.macros import Macro
from ...warehouse.words import counted
from ..markup import fragment
from .address import go
from .text import block
from .widgets import Visit

_SHOWN_ROWS = 1000
_SHOWN_CHARACTERS = 2000  # of one value


def page(visit: Visit) -> None:
    console, schema = st.columns([2, 1], gap="large")
    with schema:
        _schema(visit)
    with console:
        if visit.access.console:
            _console(visit)
        else:
            block("empty", "The console is off on this address. Start with --allow-sql to use it.")


def _console(visit: Visit) -> None:
    """Run puts the query into the URL, and the page shows the answer of the URL's query."""
    examples, limits = cookbook(), Limits()
    question = visit.controls.one(
        "Start from an example", "example", list(examples), resets=("query",)
    )
    query = visit.controls.last("query")
    text = examples[question] if query is None else query
    key = f"query-{hash((question, query))}"
    with st.form("console", border=False):
        st.text_area("Query", text, height=250, key=key)
        with st.container(horizontal=True, vertical_alignment="center"):
            st.form_submit_button("Run", type="primary", on_click=_run, args=(key,))
            block(
                "caption",
                f"One SELECT, for up to {limits.seconds} s and {limits.rows:,} rows. "
                "The sidebar's filters don't apply.",
            )
    if query is not None:
        answer = _answered(visit, query, limits)
        if isinstance(answer, Answer):
            _show_answer(answer, visit.file_name("query"))
        else:
            block("warning code", answer)


def _run(key: str) -> None:
    st.session_state.pop("answer", None)
    go({"query": st.session_state[key].strip() or "-- Type a query here."})


def _answered(visit: Visit, query: str, limits: Limits) -> Answer | str:
    """Kept, so that a look at the tables doesn't run it again."""
    asked, answer = st.session_state.get("answer", (None, ""))
    if asked != (visit.state, query):
        try:
            with st.spinner("Running"):
                answer = run_select(visit.source.warehouse, query, limits)
        except WarehouseError as error:
            answer = str(error)
        st.session_state["answer"] = (visit.state, query), answer
    return answer


def _show_answer(answer: Answer, file_name: str) -> None:
    def as_csv() -> str:
        file = io.StringIO()
        write_csv(answer.names, answer.rows, file)
        return file.getvalue()

    for warning in answer.warnings:
        block("warning", warning)
    more = ", and there are more: `ionograd sql` gives them all" if answer.cut_short else ""
    first = f" The first {_SHOWN_ROWS:,} are shown." if answer.rows[_SHOWN_ROWS:] else ""
    with st.container(horizontal=True, vertical_alignment="center"):
        block("caption", f"{counted(len(answer.rows), 'row')}{more}.{first}")
        st.download_button("Download CSV", as_csv, file_name, "text/csv", on_click="ignore")
    rows = answer.rows[:_SHOWN_ROWS]
    head = [(_kind(*(row[at] for row in rows)), name) for at, name in enumerate(answer.names)]
    table = fragment("table", head=head, rows=[map(_cell, row) for row in rows])
    st.html(fragment("scrolling", content=table, kind="result"))


def _kind(*values: Any) -> str:
    return "number" if any(type(value) in (int, float) for value in values) else "text"


def _cell(value: Any) -> tuple[str, str, None]:
    """With every digit, which Streamlit's grid would round."""
    if value is None:
        return "null", "null", None
    text = str(value).lower() if isinstance(value, bool) else str(value)
    shown = text[:_SHOWN_CHARACTERS] + ("…" if text[_SHOWN_CHARACTERS:] else "")
    return _kind(value), shown, None


def _schema(visit: Visit) -> None:
    columns, macros = visit.source.query("schema").frame, visit.source.query("macros").frame
    tables = columns["name"].unique(maintain_order=True).to_list()
    calls = {f"{name}()": Macro.from_comment(name, comment) for name, comment in macros.rows()}
    name = visit.controls.one("Tables and macros", "table", [*tables, *calls], default="events")
    if name in calls:
        macro, meaning = calls[name], calls[name].meaning
        block("empty code", macro.signature)
        answer = visit.source.run(macro.describing_sql).rows()
        listed = [(argument, "argument", text) for argument, text in macro.arguments.items()]
        listed += [(column, kind, "") for column, kind, *_ in answer]
    else:
        own = columns.filter(name=name)
        meaning = own["meaning"][0]
        listed = own.select("column_name", "data_type", "comment").rows()
    block("caption", meaning or "")
    st.html(fragment("schema", columns=listed))
