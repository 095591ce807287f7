"""The chosen rows of `tec`, a batch at a time."""

from collections.abc import Iterator
from datetime import date

import polars as pl

from ..storage.catalog import Connection
from .choice import OF_SYSTEMS, Choice

BATCH_ROWS = 500_000  # bounds memory. A batch is whole days, so a longer day is one by itself


def tec_batches(choice: Choice) -> Iterator[pl.DataFrame]:
    """In order of station, time and satellite. None is empty, and every station has one."""
    query = f"""from tec where station = $1 and day between $2 and $3 and {OF_SYSTEMS}
        order by gps_time, satellite"""
    held = choice.held_days()
    days_of = {code: [row[1:] for row in held if row[0] == code] for code in choice.stations}
    # Those that have no day come first, so that a mistyped code fails at once.
    for station, days in sorted(days_of.items(), key=lambda item: (bool(item[1]), item[0])):
        is_empty = True
        for first, last in _spans(days):
            result = choice.db.sql(query, params=[station, first, last, choice.systems])
            if (rows := pl.DataFrame(result.to_arrow_table())).height:
                is_empty = False
                yield rows
        if is_empty:
            raise choice.why_empty(station)


def _spans(days: list[tuple[date, int]]) -> list[tuple[date, date]]:
    spans, size = [], BATCH_ROWS
    for day, samples in days:
        if size + samples > BATCH_ROWS:
            spans.append((day, day))
            size = 0
        spans[-1] = spans[-1][0], day
        size += samples
    return spans


def tec_meanings(db: Connection) -> dict[str, str]:
    """The description of each column."""
    query = """select column_name, comment from duckdb_columns()
        where schema_name = 'main' and table_name = 'tec'"""
    return dict(db.execute(query).fetchall())
