"""A station-day's inputs straight from files, without a warehouse."""

from datetime import datetime, time, timedelta
from functools import cache

import polars as pl

from ionograd.ingest.members import read_members
from ionograd.ingest.records import OBSERVATIONS, PRODUCT_SCHEMAS, ObservationBlock
from ionograd.warehouse.settings import Settings
from ionograd.warehouse.solve.station.inputs import MARGIN, Receiver, StationDayInputs

_EXTRA = {"interval_s": pl.Float64, "setup": pl.Int32}


@cache
def _content(path, systems):
    return _read(path, systems)


def _read(path, systems):
    members = read_members(path, systems=systems)
    return [item for member in members if not member.foreign for item in member.content]


def station_day_inputs(paths, day, station=None, read_once=(), **settings):
    """Observations, orbits and biases from any files. Of repeated rows the first file's win.

    Keywords are settings, as in `profile="classic"` or `systems="G"`. Paths are kept in memory,
    but for those in `read_once`.
    """
    settings = Settings().changed(**settings)
    products = {name: [schema.to_frame()] for name, schema in PRODUCT_SCHEMAS.items()}
    products["code_biases"][0] = products["code_biases"][0].with_columns(product=pl.lit(0))
    frames, sites = [pl.DataFrame(schema={**OBSERVATIONS, **_EXTRA})], []
    setups = {}
    for number, path in enumerate(paths):
        blocks = []
        for item in (_read if path in read_once else _content)(path, settings.systems):
            if not isinstance(item, ObservationBlock):
                numbered = {"product": pl.lit(number)} if item.table == "code_biases" else {}
                products[item.table].append(item.rows.with_columns(**numbered))
            elif item.site.station == (station := station or item.site.station):
                site = item.site
                receiver = Receiver(site.receiver, site.receiver_serial, site.corrected_systems)
                setup = setups.setdefault(receiver, len(setups))
                blocks.append(item.rows.with_columns(interval_s=0.0, setup=setup))
                sites.append(site)
        if blocks:
            rows = pl.concat(blocks)
            spacing_ns = rows["gps_time"].unique().sort().to_physical().diff().median() or 30e9
            frames.append(rows.with_columns(interval_s=round(spacing_ns / 1e9, 2)))

    start = datetime.combine(day, time())
    near = pl.col("gps_time").is_between(start - MARGIN, start + timedelta(days=1) + MARGIN, "left")
    observations = pl.concat(frames).filter(near)
    if len(frames) > 2:
        key = ["gps_time", "satellite", "signal"]
        observations = observations.unique(key, keep="first", maintain_order=True)
    del products["space_weather"], products["tec_maps"]
    return StationDayInputs(
        station=station,
        day=day,
        settings=settings,
        observations=observations.rechunk(),
        position_m=next((site.position_m for site in sites if site.position_m), None),
        position_is_users=False,
        glonass_channels=dict(pair for site in sites for pair in site.glonass_channels),
        half_cycle_bands="".join(sorted({b for site in sites for b in site.half_cycle_bands})),
        receivers=tuple(setups),
        **{name: pl.concat(parts) for name, parts in products.items()},
    )


def with_gradients(stec, shell_height_km=400.0):
    """The rows at which a step ends, with `counted`, `distance_km` and `gradient_mm_km`."""
    end, start = (pl.col(f"{p}ipp_latitude_deg").radians() for p in ("", "start_"))
    east = (pl.col("ipp_longitude_deg") - pl.col("start_ipp_longitude_deg")).radians()
    haversine = ((end - start) / 2).sin() ** 2 + end.cos() * start.cos() * (east / 2).sin() ** 2
    distance_km = 2 * (6371 + shell_height_km) * haversine.sqrt().arcsin()
    end, start = (pl.col(f"{p}stec_tecu") / pl.col(f"{p}slant_factor") for p in ("", "start_"))
    return stec.drop_nulls("verdict").with_columns(
        counted=pl.col("verdict").is_in(["clean", "repaired"]),
        distance_km=distance_km,
        gradient_mm_km=(end - start).abs() * 162.41 / distance_km,
    )
