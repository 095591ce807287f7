"""The sky of an assessment: the standard constellation, an almanac's, or a loaded day's."""

from contextlib import closing
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

from ...ingest.products.almanac import read_almanac
from ...ingest.records import PRODUCT_SCHEMAS, InputError
from ...kernels.gbas.sky import Orbits, almanac_orbits, joined, recorded_orbits, standard_almanac
from ..errors import WarehouseError
from ..solve.station.arrays import orbit_records
from ..storage.catalog import connect, records
from ..storage.layers import product_path
from .question import SYSTEMS, Question

# GPS has not had fewer since 1993, nor Galileo since its service began in 2016. So with fewer the
# files have a gap, and the sky has none.
_FEWEST_ORBITS = {"G": 20, "E": 10}


def orbits_for(question: Question, root: Path) -> tuple[Orbits, str]:
    """The orbits, and what to call them."""
    if question.day:
        return _loaded_orbits(root, question.day, question.systems)
    if question.almanac:
        return _almanac_orbits(question.almanac, question.systems)
    parts = [almanac_orbits(standard_almanac(system), system) for system in question.systems]
    return joined(parts), f"the standard {_counts(parts)} satellites"


def _counts(parts: list[Orbits]) -> str:
    numbers = (np.isfinite(part.position_m[..., 0]).any(axis=0).sum() for part in parts)
    names = (SYSTEMS[part.systems[0]] for part in parts)
    return " and ".join(f"{number} {name}" for number, name in zip(numbers, names, strict=True))


def _almanac_orbits(path: Path, systems: str) -> tuple[Orbits, str]:
    try:
        rows = read_almanac(path)
    except InputError as error:
        raise WarehouseError(f"{path}: {error}") from None
    parts = []
    for system in systems:
        own = rows.filter(constellation=SYSTEMS[system])
        if own.is_empty():
            raise WarehouseError(
                f"{path} has no healthy {SYSTEMS[system]} satellite. Add their almanac to the "
                f"file, or leave {system} out of --systems."
            )
        parts.append(almanac_orbits({column.name: column.to_numpy() for column in own}, system))
    others = rows.filter(~pl.col("constellation").is_in([SYSTEMS[system] for system in systems]))
    name = f"the {_counts(parts).replace(' ', ' healthy ', 1)} satellites of {path.name}"
    if unused := sorted(others["constellation"].value_counts().rows()):
        name += f" (without its {' and '.join(f'{n} {kind}' for kind, n in unused)} ones)"
    return joined(parts), name


def _loaded_orbits(root: Path, day: date, systems: str) -> tuple[Orbits, str]:
    with closing(connect(root)) as db:
        products = records(
            db,
            """select contents, product, simulated from store.products
            where contents in ('kepler', 'precise')
                and $1 between first_time::date - 1 and last_time::date + 1
            order by product""",
            day,
        )
    broadcast, precise = (_rows(root, products, contents) for contents in ("kepler", "precise"))
    parts = []
    for system in systems:
        own = orbit_records(broadcast, system, "toe", day)
        orbits = recorded_orbits(own, orbit_records(precise, system, "gps_time", day), system)
        fewest = np.isfinite(orbits.position_m[..., 0]).sum(axis=1).min()
        if fewest < _FEWEST_ORBITS[system]:
            raise WarehouseError(
                f"The loaded orbits don't cover {day}: at times they give {fewest} healthy "
                f"{SYSTEMS[system]} satellites. Load a whole day's navigation or SP3 file, or "
                "leave out --day."
            )
        parts.append(orbits)
    kind = "simulated " if any(row["simulated"] for row in products) else ""
    counts = _counts(parts).replace(" ", f" {kind}", 1)
    return joined(parts), f"the {counts} satellites of {day} that no loaded record calls unhealthy"


def _rows(root: Path, products: list[dict], contents: str) -> pl.DataFrame:
    paths = [root / product_path(row["product"]) for row in products if row["contents"] == contents]
    frames = (pl.read_parquet(path, glob=False) for path in paths)
    return pl.concat([PRODUCT_SCHEMAS[contents].to_frame(), *frames])
