"""One row of indices per day, from all the space weather files."""

from datetime import date

import polars as pl

from ...storage.draft import Draft
from ...storage.layers import product_path

# From this Kp, a magnetic storm can stop bubbles or turn them west, on its day and the next.
_STORM_KP = 6


def storm_days(draft: Draft) -> set[date]:
    rows = draft.db.execute(
        "select unnest([day, day + 1]) from store.indices where kp_max >= ?", [_STORM_KP]
    )
    return {day for (day,) in rows.fetchall()}


def merge_space_weather(draft: Draft) -> set[date]:
    """Gives the days that became storm days, or ceased to be.

    Indices are revised, so the file that reaches latest has the last word. Simulated indices
    must never describe a real station's day.
    """
    before = storm_days(draft)
    products = draft.db.execute(
        """select product from store.products where contents = 'space_weather'
            and not (simulated and exists (from store.pieces where not simulated))
        order by simulated, last_time, product"""
    ).fetchall()
    paths = [product_path(name) for (name,) in products]
    draft.verify(paths)
    frames = [pl.read_parquet(draft.root / path, glob=False) for path in paths]
    draft.refill(
        "indices", pl.concat(frames).unique("day", keep="last").sort("day") if frames else []
    )
    return before ^ storm_days(draft)
