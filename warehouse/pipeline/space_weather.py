"""One row of indices per day, from all the space weather files."""

import polars as pl

from ..storage.draft import Draft
from ..storage.layers import product_path


def merge_space_weather(draft: Draft) -> None:
    """Indices are revised, so the file that reaches latest has the last word.

    Simulated indices must never describe a real station's day.
    """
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
