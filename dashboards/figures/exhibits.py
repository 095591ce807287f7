"""Figures and tables, as both the dashboard and the report take them."""

import io
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import polars as pl
from markupsafe import Markup

from ...warehouse.query.exports import write_csv
from ..data.columns import heading, written
from ..data.source import Result
from ..markup import fragment
from .fitting import Spec, darkened, fitted, footnote
from .style import CONFIG, Chart

NO_DATA = "No data for this choice. Choose other stations or dates, or load more files."


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    caption: str
    result: Result
    when_empty: str = NO_DATA
    notice: str | None = field(default=None, kw_only=True)  # it goes with every copy
    hidden: tuple[str, ...] = field(default=(), kw_only=True)  # columns that only its CSV has

    @property
    def shown(self) -> pl.DataFrame:
        return self.result.frame.drop(self.hidden)

    def exported(self, result: Result) -> pl.DataFrame:
        return (
            result.frame.with_columns(notice=pl.lit(self.notice)) if self.notice else result.frame
        )

    @property
    def results(self) -> dict[str, Result]:
        return {"main": self.result}

    @property
    def is_empty(self) -> bool:
        return self.result.frame.is_empty()


@dataclass(frozen=True)
class Figure(Table):
    """`chart` reads the result as the data `main`, and the others by their names."""

    chart: Chart | None = None
    more_results: Mapping[str, Result] = field(default_factory=dict)
    drawn: Mapping[str, pl.DataFrame] = field(default_factory=dict)
    has_rows: bool = field(default=False, kw_only=True)  # labelled ones, which set its height

    @property
    def results(self) -> dict[str, Result]:
        return {"main": self.result, **self.more_results}

    @property
    def is_empty(self) -> bool:
        return self.chart is None or super().is_empty

    def spec(
        self, dark: bool = False, width_px: int | None = None, warning: str | None = None
    ) -> Spec:
        """Vega-Lite, with a frame for each data set. `warning` goes under the chart, in red."""
        assert self.chart is not None
        frames = {name: result.frame for name, result in self.results.items()} | dict(self.drawn)
        whole = self.chart.to_dict(validate=False) | {
            "config": CONFIG,
            "autosize": {"type": "fit-x", "contains": "padding"},
            "description": self.title,
        }
        spec = fitted(whole, width_px) | footnote(self.notice, warning, width_px)
        datasets = {name: _for_vega(frame) for name, frame in frames.items()}
        return (darkened(spec) if dark else spec) | {"datasets": datasets}


def _for_vega(frame: pl.DataFrame) -> pl.DataFrame:
    """Times go as milliseconds on UTC scales, so that the reader's time zone can't shift them."""
    times = pl.selectors.temporal().cast(pl.Datetime("ms")).dt.epoch("ms")
    return frame.with_columns(times).cast({pl.selectors.numeric(): pl.Float64})


def html_table(
    frame: pl.DataFrame, most_rows: int, links: Mapping[str, Callable[[Any], str]] | None = None
) -> Markup:
    """`links` gives, for a column, the address that a value leads to."""
    kinds = {name: "number" if kind.is_numeric() else name for name, kind in frame.schema.items()}

    def cell(name: str, value: Any) -> tuple[str, str, str | None]:
        address = links[name](value) if links and name in links and value is not None else None
        return kinds[name], written(value, name), address

    return fragment(
        "table",
        head=[(kind, heading(name)) for name, kind in kinds.items()],
        rows=[map(cell, kinds, row) for row in frame.head(most_rows).iter_rows()],
    )


def csv_text(frame: pl.DataFrame) -> str:
    file = io.StringIO()
    write_csv(frame.columns, frame.iter_rows(), file)
    return file.getvalue()
