"""Made-up rows in the place of a warehouse's own, for statistics that take years of nights."""

from datetime import date, timedelta

import duckdb
import numpy as np
import polars as pl

from ionograd.simulator.network import STUDY_SITES

STATION = STUDY_SITES[1]
SITE = STATION.latitude_deg, STATION.longitude_deg
SEASON_DAYS = {
    "march_equinox": 89.25,
    "june_solstice": 92,
    "september_equinox": 92,
    "december_solstice": 92,
}
# The share of each season's nights with bubbles, whose steepest walls have a Pareto tail.
BUBBLE_SHARES = dict(zip(SEASON_DAYS, (0.5, 0.05, 0.4, 0.7), strict=True))
_LEAST_MM_KM, _SCALE_MM_KM = 50, 100


def opened(warehouse):
    """Give it a copy: the catalog is changed."""
    return duckdb.connect(warehouse / "warehouse.duckdb")


def true_share(season, over_mm_km, shape):
    if season == "all":
        days = (n * true_share(each, over_mm_km, shape) for each, n in SEASON_DAYS.items())
        return sum(days) / 365.25
    excess = (over_mm_km - _LEAST_MM_KM) / _SCALE_MM_KM
    return BUBBLE_SHARES[season] * (1 + shape * excess) ** (-1 / shape)


def true_level_mm_km(years, shape):
    bubble_nights = years * 365.25 * true_share("all", _LEAST_MM_KM, shape)
    return _LEAST_MM_KM + _SCALE_MM_KM * (bubble_nights**shape - 1) / shape


def drawn_records(rng, records, nights_of_seasons, shape):
    """Nightly maxima. Each record poses as a class of flux, so that one query judges them all."""
    seasons = np.tile(np.repeat(list(nights_of_seasons), list(nights_of_seasons.values())), records)
    shares = pl.Series(seasons).replace_strict(BUBBLE_SHARES).to_numpy()
    steepest = _LEAST_MM_KM + _SCALE_MM_KM * (rng.random(len(seasons)) ** -shape - 1) / shape
    return pl.DataFrame(
        {
            "season": seasons,
            "f107_class": np.repeat(np.arange(records), len(seasons) // records).astype(str),
            "best_mm_km": np.where(rng.random(len(seasons)) < shares, steepest, 0),
        }
    )


def exceedance(db, nights, thresholds_mm_km):
    """`night_exceedance` of these rows of `site_nights`. Unless they say so, they are exact."""
    usual = {
        "low_mm_km": pl.col("best_mm_km"),
        "ceiling_mm_km": pl.col("best_mm_km"),
        "is_watched": pl.lit(True),
        "f107_sfu": pl.lit(160.0),
        "f107_class": pl.lit("high"),
    }
    whole = nights.with_columns(**{k: v for k, v in usual.items() if k not in nights.columns})
    db.register("given", whole.to_arrow())
    db.execute(
        """create or replace table store.made_up_nights as from given;
        create or replace macro store.site_nights(a, b, c, d, e, f, g, h, i)
        as table from store.made_up_nights"""
    )
    return db.sql(f"from night_exceedance(thresholds_mm_km := {list(thresholds_mm_km)})").pl()


def held(found, truth):
    """The share of the drawn records whose limits hold the true share."""
    records = found.filter(pl.col("f107_class").str.contains(r"\d"))
    return ((records["share_low"] <= truth) & (truth <= records["share_high"])).mean()


def put(db, relation, rows):
    db.register("given", rows.to_arrow())
    db.execute(
        f"""create table if not exists store.made_up_{relation} as from store.{relation} limit 0;
        delete from store.made_up_{relation};
        insert into store.made_up_{relation} by name from given;
        create or replace view store.{relation} as from store.made_up_{relation}"""
    )


def watch(warehouse, days, walls, f107_sfu=None):
    """One station watches these days whole. `walls` have `peak_time` and a true `slant_mm_km`."""
    station = {"station": STATION.code}
    place = dict(zip(("latitude_deg", "solar_longitude_deg"), SITE, strict=True))
    sites = station | place | {"longitude_deg": SITE[1], "magnetic_east_deg": 70, "simulated": True}
    sites |= {"first_day": days[0], "last_day": days[-1]}
    dated = pl.DataFrame({"day": days})
    quarters = dated.join(pl.DataFrame(station | {"gps_quarter": range(96)}), how="cross")
    size = pl.col("slant_mm_km")
    # The limits are about as wide as those of a wall whose drift was measured.
    measured = walls.with_columns(
        station=pl.lit(STATION.code),
        day=pl.col("peak_time").dt.date(),
        start_time="peak_time",
        end_time="peak_time",
        ipp_longitude_deg=SITE[1],
        slant_low_mm_km=0.7 * size,
        slant_high_mm_km=1.5 * size,
        among_bubbles=True,
    )
    with opened(warehouse) as db:
        put(db, "stg_sites", pl.DataFrame(sites))
        put(db, "stg_wall_watches", quarters)
        put(db, "stg_walls", measured)
        put(db, "stg_indices", dated.with_columns(f107_sfu=pl.lit(f107_sfu, pl.Float64)))


def days_from(first: date, count):
    return [first + timedelta(days=number) for number in range(count)]
