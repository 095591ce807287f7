"""Query results as text tables on stdout."""

from collections.abc import Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from .console import printable

_UNLIMITED_WIDTH = 100_000


def _cell(value: Any) -> Text:
    if isinstance(value, float):
        return Text(f"{value:.14g}" if round(value, 4) == value else f"{value:.7g}")
    return Text("" if value is None else printable(str(value)))


def print_table(names: Sequence[str], rows: Sequence[Sequence[Any]], file: Any = None) -> None:
    """Never wrapped or cut: a shortened number or path would mislead."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for number, name in enumerate(names):
        numeric = any(type(row[number]) in (int, float) for row in rows)
        table.add_column(_cell(name), justify="right" if numeric else "left")
    for row in rows:
        table.add_row(*map(_cell, row))
    Console(file=file, width=_UNLIMITED_WIDTH).print(table)
