"""One station-day against IONEX maps: their vertical TEC at our pierce points, and ours less it."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from ...ingest.time_systems import to_gps_time
from ...kernels.maps import map_tecu, maps_from
from ..shapes import MAP_DAYS, MAP_SAMPLES

MAP_COLUMNS = (
    *("gps_time", "satellite", "elevation_deg", "ipp_latitude_deg", "ipp_longitude_deg"),
    *("slant_factor", "stec_tecu", "level_sigma_tecu"),
)
# As the macro `well_levelled` in the models: a short arc's level says nothing of the day's.
WELL_LEVELLED_TECU = 3.0


def compare_with_maps(
    stec: pl.DataFrame, products: Mapping[str, pl.DataFrame], mask_deg: float
) -> dict[str, pl.DataFrame]:
    """`products` holds each file's maps, under its name in storage."""
    samples = pl.concat(_sampled(stec, product, maps) for product, maps in products.items())
    counted = samples.filter(
        pl.col("elevation_deg") >= mask_deg, pl.col("level_sigma_tecu") <= WELL_LEVELLED_TECU
    )
    difference = pl.col("stec_tecu") / pl.col("slant_factor") - pl.col("map_vtec_tecu")
    of_gps = difference.filter(pl.col("satellite").cast(pl.String).str.starts_with("G"))
    days = counted.group_by("product", "agency", maintain_order=True).agg(
        samples=pl.len(),
        mean_map_vtec_tecu=pl.col("map_vtec_tecu").mean(),
        mean_map_rms_tecu=pl.col("map_rms_tecu").mean(),
        mean_difference_tecu=difference.mean(),
        rms_difference_tecu=(difference**2).mean().sqrt(),
        gps_mean_difference_tecu=of_gps.mean(),
    )
    return {"map_samples": samples.select(*MAP_SAMPLES), "map_days": days.select(*MAP_DAYS)}


def _sampled(stec: pl.DataFrame, product: str, maps: pl.DataFrame) -> pl.DataFrame:
    """The rows that the maps cover, with the maps' values."""
    time_s = stec["gps_time"].dt.epoch("s").cast(pl.Float64).to_numpy()
    place_deg = stec["ipp_latitude_deg"].to_numpy(), stec["ipp_longitude_deg"].to_numpy()
    map_time_s = to_gps_time(maps["utc_time"].to_numpy(), "UTC").astype("datetime64[s]")
    axes_deg = maps["latitudes_deg"][0].to_numpy(), maps["longitudes_deg"][0].to_numpy()
    shape = len(axes_deg[0]), len(axes_deg[1])

    def at_pierce_points(column: str) -> pl.Series:
        grids = [
            np.full(shape, np.nan) if grid is None else grid.to_numpy().reshape(shape)
            for grid in maps[column]
        ]
        gridded = maps_from(map_time_s.astype(np.float64), *axes_deg, np.array(grids))
        return pl.Series(map_tecu(gridded, time_s, *place_deg), nan_to_null=True)

    return stec.with_columns(
        product=pl.lit(product),
        agency=pl.lit(maps["agency"][0]),
        map_vtec_tecu=at_pierce_points("vtec_tecu"),
        map_rms_tecu=at_pierce_points("rms_tecu"),
    ).drop_nulls("map_vtec_tecu")
