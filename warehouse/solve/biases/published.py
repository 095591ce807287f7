"""The loaded bias files and group delays that hold for a station, as the kernels take them."""

from datetime import datetime

import polars as pl

from ....kernels.biases.priors import KnownBiases
from ....kernels.biases.products import BiasGraph, BiasProduct, Codes, group_delay_dcbs_ns

_START, _END = pl.col("start_time"), pl.col("end_time")


def _product(rows: pl.DataFrame, station: str) -> BiasProduct:
    own = rows.filter(pl.col("station").is_null() | (pl.col("station") == station))
    product = BiasProduct(
        min(rows["agency"].fill_null("")),
        own.select((_END - _START).dt.total_seconds().median()).item() or float("inf"),
        set(rows.drop_nulls("station")["first_signal"].unique()),
    )
    names = ("system", "satellite", "station", "first_signal", "second_signal", "bias_ns")
    for system, satellite, owner, *edge in own.select(*names, "sigma_ns").sort(names).iter_rows():
        graphs = product.receiver if owner else product.satellites
        graphs.setdefault(satellite or system, BiasGraph(system)).add(*edge)
    return product


def _products(rows: pl.DataFrame, station: str, time: datetime) -> list[BiasProduct]:
    valid = rows.drop_nulls("bias_ns").filter(_START.le(time), _END.gt(time))
    products = [_product(part, station) for part in valid.partition_by("product")]
    if len(products) == 1:
        return products
    # The shortest span first. The values break ties, so that the order of the files can't.
    return sorted(products, key=lambda p: (p.span_s, p.agency, repr(p.satellites)))


def _group_delays_ns(kepler: pl.DataFrame) -> dict[str, dict[Codes, float]]:
    medians = kepler.group_by("satellite").agg(
        pl.col(name).filter(pl.col(name) != 0).median() * 1e9
        for name in ("group_delay_1_s", "group_delay_2_s")
    )
    return {name: group_delay_dcbs_ns(name[0], *delays) for name, *delays in medians.iter_rows()}


def known_biases(
    rows: pl.DataFrame, kepler: pl.DataFrame, station: str, time: datetime
) -> KnownBiases:
    loaded = not rows.is_empty()
    products = _products(rows, station, time) if loaded else []
    return KnownBiases(station, loaded, products, _group_delays_ns(kepler))
