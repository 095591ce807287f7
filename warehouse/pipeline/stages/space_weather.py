"""The stage that keeps one row of indices per day, from all the space weather files."""

import polars as pl

from ...storage.draft import Draft
from ...storage.layers import product_path
from ..running.run import Run
from .stage import Days, PlainStage

# From this Kp, a magnetic storm can stop bubbles or turn them west, on its day and the next.
_STORM_KP = 6


def storm_days(draft: Draft) -> Days:
    rows = draft.db.execute(
        "select unnest([day, day + 1]) from store.indices where kp_max >= ?", [_STORM_KP]
    )
    return {day for (day,) in rows.fetchall()}


def _merge(run: Run, _days: Days) -> Days:
    """Gives the days that became storm days, or ceased to be.

    Indices are revised, so the file that reaches latest has the last word. Simulated indices
    must never describe a real station's day.
    """
    draft = run.draft
    before = storm_days(draft)
    products = draft.db.execute(
        """select product from store.products where contents = 'space_weather'
            and not (simulated and exists (from store.pieces where not simulated))
        order by simulated, last_time, product"""
    ).fetchall()
    paths = [product_path(name) for (name,) in products]
    draft.verify(paths)
    frames = [pl.read_parquet(draft.root / path, glob=False) for path in paths]
    # Diagonal, because format 2 did not store the Kp of each three hours.
    days = pl.concat(frames, how="diagonal").unique("day", keep="last") if frames else None
    draft.refill("indices", [] if days is None else days.sort("day"))
    return before ^ storm_days(draft)


STORMS = PlainStage({}, _merge)  # it reads all its files at every load
