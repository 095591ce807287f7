"""The sky of an assessment: the standard constellation, an almanac's, or a loaded day's."""

from contextlib import closing
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

from ...ingest.products.almanac import read_almanac
from ...ingest.records import PRODUCT_SCHEMAS, InputError
from ...kernels.gbas.sky import Orbits, almanac_orbits, recorded_orbits, standard_almanac
from ..errors import WarehouseError
from ..solve.station.arrays import orbit_records
from ..storage.catalog import connect, records
from ..storage.layers import product_path
from .question import Question

# GPS has not had fewer since 1993, so with fewer the files have a gap and the sky has none.
_FEWEST_ORBITS = 20


def orbits_for(question: Question, root: Path) -> tuple[Orbits, str]:
    """The orbits, and what to call them."""
    if question.day:
        return _loaded_orbits(root, question.day)
    if question.almanac is None:
        return almanac_orbits(standard_almanac()), "the standard 24 GPS satellites"
    try:
        rows = read_almanac(question.almanac)
    except InputError as error:
        raise WarehouseError(f"{question.almanac}: {error}") from None
    gps, others = rows.filter(constellation="GPS"), rows.filter(pl.col("constellation") != "GPS")
    name = f"the {len(gps)} healthy GPS satellites of {question.almanac.name}"
    if unused := sorted(others["constellation"].value_counts().rows()):
        name += f" (without its {' and '.join(f'{n} {kind}' for kind, n in unused)} ones)"
    return almanac_orbits({column.name: column.to_numpy() for column in gps}), name


def _loaded_orbits(root: Path, day: date) -> tuple[Orbits, str]:
    with closing(connect(root)) as db:
        products = records(
            db,
            """select contents, product, simulated from store.products
            where contents in ('kepler', 'precise')
                and $1 between first_time::date - 1 and last_time::date + 1
            order by product""",
            day,
        )
    broadcast = orbit_records(_rows(root, products, "kepler"), "G", "toe", day)
    precise = orbit_records(_rows(root, products, "precise"), "G", "gps_time", day)
    orbits = recorded_orbits(broadcast, precise)
    known = np.isfinite(orbits.position_m[..., 0])
    if (fewest := known.sum(axis=1).min()) < _FEWEST_ORBITS:
        raise WarehouseError(
            f"The loaded orbits don't cover {day}: at times they give {fewest} healthy GPS "
            "satellites. Load a whole day's navigation or SP3 file, or leave out --day."
        )
    kind = "simulated " if any(row["simulated"] for row in products) else ""
    health = "that no loaded record calls unhealthy"
    return orbits, f"the {known.any(axis=0).sum()} {kind}GPS satellites of {day} {health}"


def _rows(root: Path, products: list[dict], contents: str) -> pl.DataFrame:
    paths = [root / product_path(row["product"]) for row in products if row["contents"] == contents]
    frames = (pl.read_parquet(path, glob=False) for path in paths)
    return pl.concat([PRODUCT_SCHEMAS[contents].to_frame(), *frames])
