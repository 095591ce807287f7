"""A solved station-day, moved to the biases that it and its neighbouring days give together."""

from collections.abc import Mapping, Sequence

import numpy as np
import polars as pl

from ....kernels.biases.days import DayBiases, steady_biases
from ....kernels.levels.level_fit import LEAST_VTEC_TECU

_KEY, _ARC = ["satellite", "signals"], ["satellite", "arc"]
_CARRIED_OVER = "the value is that published for a neighbouring day"
_JUMPED = "the receiver's bias differs from a neighbouring day's, which is left out"


def _estimates(own: pl.DataFrame, biases: pl.DataFrame) -> DayBiases:
    rows = own.select(_KEY).join(biases, on=_KEY, how="left", maintain_order="left")
    published = rows["source"].eq_missing("published")
    return DayBiases(
        *(each.to_numpy() for each in (rows["bias_tecu"], rows["sigma_tecu"], published))
    )


def _looked_up(rows: pl.DataFrame, table: pl.DataFrame, key: list[str], name: str) -> pl.Series:
    return rows.select(key).join(table, on=key, how="left", maintain_order="left")[name]


def with_neighbouring_days(
    frames: Mapping[str, pl.DataFrame], neighbours: Sequence[pl.DataFrame]
) -> dict[str, pl.DataFrame]:
    """`neighbours` are the `biases` of days with the same receiver, each solved alone."""
    stec, arcs, biases = frames["stec"], frames["arcs"], frames["biases"]
    if biases.is_empty() or not neighbours:
        return dict(frames)
    system = pl.col("satellite").cast(pl.String).str.head(1)
    group = biases.select(pl.struct(system, "signals").rank("dense").cast(pl.Int64) - 1)
    own, *others = (_estimates(biases, day) for day in (biases, *neighbours))
    steady = steady_biases(own, others, group.to_series().to_numpy())

    lows = stec.group_by(_ARC).agg(pl.min("stec_tecu")).join(arcs, on=_ARC)
    lows = lows.group_by(_KEY).agg(room_tecu=(pl.min("stec_tecu") - LEAST_VTEC_TECU).clip(0))
    room_tecu = _looked_up(biases, lows, _KEY, "room_tecu").to_numpy()
    rises = biases.select(_KEY).with_columns(
        rise_tecu=np.fmin(steady.bias_tecu - own.bias_tecu, room_tecu)
    )
    arc_rises = arcs.select(_ARC).with_columns(
        _looked_up(arcs, rises, _KEY, "rise_tecu").fill_null(0)
    )
    tec = pl.col("stec_tecu", "start_stec_tecu", "code_carrier_tecu")
    remarks = [
        pl.when(pl.Series(where)).then(pl.lit(remark))
        for where, remark in ((steady.carried_over, _CARRIED_OVER), (steady.jumped, _JUMPED))
    ]
    return {
        **frames,
        "stec": stec.with_columns(tec - _looked_up(stec, arc_rises, _ARC, "rise_tecu")),
        "arcs": arcs.with_columns(pl.col("bias_tecu") + arc_rises["rise_tecu"]),
        "biases": biases.with_columns(
            pl.col("bias_tecu") + rises["rise_tecu"],
            sigma_tecu=steady.sigma_tecu,
            note=pl.concat_str("note", *remarks, separator="; ", ignore_nulls=True).replace(
                "", None
            ),
        ),
    }
