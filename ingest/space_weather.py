"""Daily Kp, Ap and F10.7 from CelesTrak's CSV."""

import polars as pl

from .product_text import Tables, counted
from .records import Remarks


def is_space_weather(head: bytes) -> bool:
    return b"F10.7_OBS" in head and b"KP1" in head


def read_space_weather(data: bytes, remarks: Remarks) -> Tables:
    rows = pl.read_csv(data)
    observed = rows.filter(pl.col("F10.7_DATA_TYPE").is_in(["OBS", "INT"]))
    remarks.notes.append(f"passed over {counted(rows.height - observed.height, 'prediction')}")
    kp = [pl.col(f"KP{index}") / 10 for index in range(1, 9)]
    return {
        "space_weather": observed.select(
            day=pl.col("DATE").str.to_date(),
            kp_max=pl.max_horizontal(kp),
            kp_mean=pl.mean_horizontal(kp),
            ap="AP_AVG",
            f107_sfu="F10.7_OBS",
            f107_adjusted_sfu="F10.7_ADJ",
            f107_81_day_sfu="F10.7_OBS_CENTER81",
        )
    }
