"""Orbits, biases and indices that were revised in place replace those of the same times."""

from datetime import timedelta
from typing import Any

import polars as pl

from ....ingest.records import Product
from ...storage.draft import Draft
from ...storage.layers import product_path
from .read_job import ORBIT_TIMES, store_product

Row = dict[str, Any]

_SLACK = timedelta(minutes=1)


def keep_what_is_not_replaced(draft: Draft, old: Row, new: list[Row]) -> None:
    """`old` is an input, and `new` are the products that its path holds now."""
    kept = list(old["missing_products"])
    for product in old["products"]:
        kind = product["contents"], product["simulated"]
        rivals = [rival for rival in new if (rival["contents"], rival["simulated"]) == kind]
        if rivals and product["contents"] in ORBIT_TIMES:
            kept += _other_orbits(draft, product, rivals)
        elif not any(_spans_all_of(product, rival) for rival in rivals):
            kept.append(product["product"])
    if kept:
        update = "update store.inputs set products = ? where serial = ?"
        draft.db.execute(update, [sorted(kept), old["serial"]])
    else:
        draft.delete("inputs", [{"serial": old["serial"]}])


def _spans_all_of(old: Row, new: Row) -> bool:
    return (
        new["first_time"] <= old["first_time"] + _SLACK
        and new["last_time"] >= old["last_time"] - _SLACK
    )


def _other_orbits(draft: Draft, old: Row, new: list[Row]) -> list[str]:
    """A product of the old records that no new one replaces, so that no orbit is lost."""
    paths = [product_path(product["product"]) for product in (old, *new)]
    draft.verify(paths)
    before, *after = (pl.read_parquet(draft.root / path, glob=False) for path in paths)
    key = ["satellite", ORBIT_TIMES[old["contents"]]]
    rest = before.join(pl.concat(after), on=key, how="anti", maintain_order="left")
    if rest.height in (0, before.height):
        return [old["product"]] if rest.height else []
    stored = store_product(draft.root, Product(old["contents"], rest, old["simulated"]))
    draft.delete("products", [{"product": stored["product"]}])
    draft.insert("products", [stored])
    return [stored["product"]]
