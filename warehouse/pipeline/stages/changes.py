"""On which days the inputs have changed. The stages take it from there."""

from datetime import timedelta

from ...storage.draft import Draft
from ...storage.layers import LAYERS, OBSERVED
from .stage import Days, Input

# How far from its own times an orbit can serve: the margin of a day, and a record's validity.
PRODUCT_REACH = timedelta(hours=6)

# Navigation that came in one archive with one station's observations is that station's own.
PRODUCT_OWNERS = """
    with archives as (
        select path, sha256, if(count(distinct station) = 1, min(station), '') as owner
        from store.inputs where replaced_by is null group by path, sha256
    ),
    sent as (
        select unnest(products) as product, if(kind = 'navigation', owner, '') as owner
        from store.inputs join archives using (path, sha256)
    )
    select distinct * from store.products join sent using (product)
"""
_PIECES = "select piece, day, held from store.pieces"


def remember_inputs(draft: Draft) -> None:
    draft.db.execute(f"create temp table old_products as {PRODUCT_OWNERS}")
    draft.db.execute(f"create temp table old_pieces as {_PIECES}")


def drop_unused_contents(draft: Draft) -> None:
    """Remove the pieces and products that no input holds any more."""
    for name in ("piece", "product"):
        for table in (f"{name}s", f"missing_{name}s"):
            draft.db.execute(
                f"""delete from store.{table}
                where {name} not in (select unnest({name}s) from store.inputs)"""
            )
    draft.db.execute(
        f"""delete from store.units
        where layer = '{OBSERVED.name}' and tag not in (select piece from store.pieces)"""
    )


def _differences(old: str, new: str) -> str:
    return f"(from {old} except from ({new})) union all (from ({new}) except from {old})"


def changed_days(draft: Draft) -> dict[Input, Days]:
    """The days of each piece or product that came, went or changed since `remember_inputs`."""
    of_pieces = draft.db.execute(f"select day from ({_differences('old_pieces', _PIECES)})")
    observed = {day for (day,) in of_pieces.fetchall()}
    of_products = draft.db.execute(
        f"""select distinct day from (select distinct day from store.pieces)
        join ({_differences("old_products", PRODUCT_OWNERS)})
        on day >= (first_time - $1)::date and day <= (last_time + $1)::date
        where contents != 'space_weather'""",
        [PRODUCT_REACH],
    )
    return {
        Input.OBSERVATIONS: observed,
        Input.PRODUCTS: {day for (day,) in of_products.fetchall()},
    }


def all_days(draft: Draft) -> Days:
    query = "select distinct day from store.units where list_contains(?, layer)"
    rows = draft.db.execute(query, [[layer.name for layer in LAYERS]]).fetchall()
    return {day for (day,) in rows}
