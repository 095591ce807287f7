"""Whether the limits of rare nights hold the truth, and whether the open hours are right.

From the checkout: python -m benchmarks.rarity [limits] [hours] [load]
"""

import argparse
import tempfile
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

import ionograd
from benchmarks.measure import table
from ionograd.simulator.clock import day_start_s
from ionograd.simulator.ionosphere import Weather
from ionograd.simulator.receiver import record
from ionograd.simulator.simulate import simulate
from ionograd.simulator.truth import truth_tables
from ionograd.warehouse.assessment.answer import SEASON_MONTHS
from tests.support import made_up_nights as made_up
from tests.support.using import copy_of, dicts

F107_SFU, BOUND_MM_KM, RECORDS = 180, 300, 400
_SEASON = "december_solstice"
_NIGHT_GPS_H = (21, 33.25)  # 18:00 to 06:00 at the station


def limits(empty: Path, folder: Path) -> None:
    rng, rows = np.random.default_rng(23), []
    with made_up.opened(copy_of(empty, folder)) as db:
        for count in (3, 10, 30, 100, 300, 1000):
            nights = made_up.drawn_records(rng, RECORDS, {_SEASON: count}, 0.1)
            found = made_up.exceedance(db, nights, [150, 400]).filter(season=_SEASON)
            shares = (
                made_up.held(found.filter(threshold_mm_km=x), made_up.true_share(_SEASON, x, 0.1))
                for x in (150, 400)
            )
            rows.append((count, *(f"{share:.1%}" for share in shares)))
        table(("nights of a season", "limits hold at 150 mm/km", "at 400"), rows)
        rows, three_years = [], dict.fromkeys(made_up.SEASON_DAYS, 274)
        for shape in (-0.1, 0.01, 0.2):
            level_mm_km = made_up.true_level_mm_km(10, shape)
            nights = made_up.drawn_records(rng, RECORDS, three_years, shape)
            year = made_up.exceedance(db, nights, [300, level_mm_km]).filter(season="all")
            usual = made_up.true_share("all", 300, shape)
            shares = (
                made_up.held(year.filter(threshold_mm_km=300), usual),
                made_up.held(year.filter(pl.col("threshold_mm_km") > 300), 0.1 / 365.25),
            )
            rows.append((shape, f"{level_mm_km:.0f}", *(f"{share:.1%}" for share in shares)))
        table(("shape", "ten-year level", "nights a year over 300 hold", "that level holds"), rows)


def _true_walls(evening: date) -> pl.DataFrame:
    start_s, end_s = (day_start_s(evening) + round(3600 * hour) for hour in _NIGHT_GPS_H)
    epochs_s, weather = np.arange(start_s, end_s, 60), Weather(f107_sfu=F107_SFU)
    walls = truth_tables(record(made_up.STATION, epochs_s, 60, 0, weather, "G"))["walls"]
    sizes = {"elevation_deg": "peak_elevation_deg", "slant_mm_km": "slant_gradient_mm_km"}
    return walls.select("satellite", "peak_time", **sizes).filter(pl.col("slant_mm_km") >= 50)


def hours(empty: Path, folder: Path) -> None:
    """The walls are the simulator's own, with the limits of a measured drift."""
    days, warehouse = made_up.days_from(date(2013, 1, 1), 365), copy_of(empty, folder)
    walls = pl.concat(map(_true_walls, days)).unique(["satellite", "peak_time"])
    made_up.watch(warehouse, days, walls, F107_SFU)
    found = ionograd.assess(
        made_up.SITE, 90, warehouse, bound=BOUND_MM_KM, timezone="America/Belem"
    )
    at, rows = pl.col("peak_time").dt, []
    over = walls.filter(pl.col("slant_mm_km") > BOUND_MM_KM).select(
        month=at.month().cast(int), hour=(at.hour() + at.minute() / 60 - 3 + 12) % 24 + 12
    )
    for season, advice, start_h, end_h, _ in found.hours.rows():
        own_h = over.filter((pl.col("month") - SEASON_MONTHS[season][0]) % 12 < 3)[
            "hour"
        ].to_numpy()
        inside = ((own_h - start_h) % 24 < ((end_h - start_h) % 24 or 24)).sum()
        gaps_h = (own_h.min() - end_h, (start_h - own_h.max()) % 24) if len(own_h) else (0, 0)
        rows.append((season, advice, start_h, end_h, len(own_h), inside, *np.round(gaps_h, 2)))
    heads = "season", "advice", "from", "to", "true walls over", "inside", "h before", "h after"
    table(heads, rows)


def load(_: Path, folder: Path) -> None:
    """One month through RINEX and the whole load, against the simulator's true gradients."""
    days = made_up.days_from(date(2013, 3, 1), 30)
    simulate(folder, [made_up.STATION], days, interval_s=30, hours=_NIGHT_GPS_H, f107_sfu=F107_SFU)
    ionograd.load(folder / "rinex", folder / "warehouse", jobs=1)
    maxima = np.array(
        [
            pl.read_parquet(path).filter(pl.col("elevation_deg") >= 5)["slant_gradient_mm_km"].max()
            for path in (folder / "truth" / "samples").iterdir()
        ]
    )
    query = """select threshold_mm_km, nights, nights_exceeding, share_low, share_high
    from night_exceedance(thresholds_mm_km := [100, 200, 400, 600, 800])
    where season = 'march_equinox' and f107_class = 'high'"""
    table(
        ("mm/km", "nights", "over", "truly over", "limits, in nights"),
        [
            (x, nights, over, (maxima > x).sum(), f"{nights * low:.1f} to {nights * high:.1f}")
            for x, nights, over, low, high in map(dict.values, dicts(folder / "warehouse", query))
        ],
    )


def main() -> None:
    parts = {part.__name__: part for part in (limits, hours, load)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts), help=", ".join(parts))
    chosen = parser.parse_args().parts
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        orbits, *_ = simulate(folder, [made_up.STATION], [date(2013, 1, 1)], hours=(0, 0.1))
        ionograd.load(orbits, folder / "empty", jobs=1)
        for name in chosen:
            parts[name](folder / "empty", folder / name)


if __name__ == "__main__":
    main()
