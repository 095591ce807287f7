"""Judges the estimators on real days: `python -m benchmarks.yardstick [table ...]`.

Run it before and after a change to slips, levels, biases or pair offsets. `benchmarks.validate`
puts some of these tables into docs/evidence/validation.md.
"""

import argparse
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

import ionograd
from ionograd.warehouse.solve.map_day import compare_with_maps
from tests.support.figures import HIGH, KEY, SYSTEM, VTEC, rms
from tests.support.outside import SHARED
from tests.support.real_days import DAYS, HARD_DAYS, bias_files, real_day
from tests.support.station_days import with_gradients

from .corpus import Day, corpus_days, solutions, validation_days
from .measure import table

Rows = Iterator[tuple[object, ...]]

_CONSECUTIVE_DAYS = ("BELE 010", "BELE 011", "BRAZ 001", "BRAZ 002", "BRAZ 003")
_PAIR_DAYS = ("CHPG", "CHPI")
_PAIR_FOLDERS = ("cases/real/hawaii-2012", "cases/real/indonesia-2026")
_SOUND_PHASE_M = 0.04  # an ionosphere-free residual under this leaves room for hardly any slip

_MIDNIGHTS = """
    with sources as (select station, day, mode(source) as source from biases group by all)
    select after.station, after.gps_time::date as day,
        any_value(earlier.source) || ', ' || any_value(later.source),
        median(abs(after.start_stec_tecu - before.stec_tecu) / before.slant_factor)
    from stec as after
    join stec as before on before.station = after.station and before.satellite = after.satellite
        and before.gps_time = after.gps_time - to_seconds(after.step_s)
    join sources as later on later.station = after.station and later.day = after.gps_time::date
    join sources as earlier on earlier.station = after.station and earlier.day = later.day - 1
    where before.gps_time::date < after.gps_time::date and after.elevation_deg >= 20
        and after.verdict in ('clean', 'repaired')
    group by all order by all
"""
_PAIR_EVENTS = """
    select station || '–' || other_station, count(event_id) filter (not unresolved),
        count(event_id) filter (unresolved)
    from (select station_a as station, station_b as other_station from station_pairs)
    left join events using (station, other_station)
    group by all order by all
"""


def _gps_bias_errors(day: Day) -> pl.DataFrame:
    found = solutions(day)
    both = found.unaided["biases"].join(found.published, on=["satellite", "signals"])
    error_tecu = pl.col("bias_tecu") - pl.col("bias_tecu_right")
    return both.filter(SYSTEM == "G").select("sigma_tecu", error_tecu=error_tecu)


def _bias_cells(errors: pl.DataFrame) -> list[str]:
    if errors.is_empty():
        return [""] * 4
    error_tecu, sigma_tecu = errors["error_tecu"].to_numpy(), errors["sigma_tecu"].to_numpy()
    sizes = rms(error_tecu), np.median(sigma_tecu), rms(error_tecu / sigma_tecu)
    return [f"{error_tecu.mean():+.1f}", *(f"{size:.1f}" for size in sizes)]


def _less_map_tecu(day: Day) -> float:
    if not (maps := day.maps()):
        return np.nan
    compared = compare_with_maps(solutions(day).unaided["stec"], maps, mask_deg=20)
    return compared["map_days"]["mean_difference_tecu"].item()


def _unaided(days: list[Day]) -> Rows:
    yield "station-day", "latitude", "mean error", "RMS error", "sigma", "score", "vTEC less map"
    errors, less_map_tecu = list(map(_gps_bias_errors, days)), list(map(_less_map_tecu, days))
    for day, own, apart_tecu in zip(days, errors, less_map_tecu, strict=True):
        latitude_deg = solutions(day).unaided["station_days"]["latitude_deg"].item()
        apart = "" if np.isnan(apart_tecu) else f"{apart_tecu:+.1f}"
        yield day.name, f"{latitude_deg:.0f}°", *_bias_cells(own), apart
    map_rms_tecu = np.sqrt(np.nanmean(np.square(less_map_tecu)))
    yield "all", "", *_bias_cells(pl.concat(errors)), f"{map_rms_tecu:.1f} RMS"


def corpus_biases() -> Rows:
    return _unaided(corpus_days())


def validation_biases() -> Rows:
    return _unaided(validation_days())


def _with_sigmas(solved: dict[str, pl.DataFrame]) -> pl.DataFrame:
    arcs = solved["arcs"].select("satellite", "arc", "signals")
    biases = solved["biases"].select("satellite", "signals", "sigma_tecu")
    rows = solved["stec"].join(arcs, on=["satellite", "arc"]).join(biases, on=biases.columns[:2])
    variance = pl.col("sigma_tecu") ** 2 + pl.col("level_sigma_tecu") ** 2
    return rows.filter(HIGH).select(*KEY, "stec_tecu", VTEC, variance_tecu2=variance)


def colocated() -> Rows:
    """AREG and AREQ stand 15 m apart."""
    yield "AREG less AREQ", "samples", "mean", "RMS", "score"
    days = [solutions(day).unaided for day in corpus_days() if day.name.startswith("ARE")]

    def apart(both: pl.DataFrame, column: str) -> np.ndarray:
        return (both[column] - both[f"{column}_right"]).to_numpy()

    first, second = map(_with_sigmas, days)
    both = first.join(second, on=KEY)
    sigma_tecu = (both["variance_tecu2"] + both["variance_tecu2_right"]).sqrt().to_numpy()
    vtec_tecu, score = apart(both, "vtec_tecu"), rms(apart(both, "stec_tecu") / sigma_tecu)
    sizes = f"{vtec_tecu.mean():+.2f}", f"{rms(vtec_tecu):.2f}", f"{score:.1f}"
    yield "vTEC, TECU", f"{both.height:,}", *sizes
    first, second = (with_gradients(day["stec"]).filter(HIGH, "counted") for day in days)
    mm_km = apart(first.join(second, on=KEY), "gradient_mm_km")
    yield "gradient, mm/km", f"{len(mm_km):,}", f"{mm_km.mean():+.2f}", f"{rms(mm_km):.2f}", ""


def _break_scores(stec: pl.DataFrame) -> pl.Series:
    """The change of TEC over each break between arcs, over the two levels' joint sigma."""
    variance = pl.col("level_sigma_tecu") ** 2
    score = pl.col("stec_tecu").diff().abs() / (variance + variance.shift()).sqrt()
    return stec.select(score.filter(pl.col("verdict").is_in(["doubtful", "slip"]))).to_series()


def steps_kept() -> Rows:
    yield (
        *("station-day", "steps", "counted", "of those with a sound phase", "over 100 mm/km"),
        *("largest, mm/km", "breaks", "over 3 sigma"),
    )
    solved = {day.name: solutions(day).unaided for day in corpus_days() + validation_days()}
    for name, frames in (solved | {name: real_day(name) for name in HARD_DAYS}).items():
        steps, scores = with_gradients(frames["stec"]).filter(HIGH), _break_scores(frames["stec"])
        sound = steps.filter(pl.col("iono_free_residual_m").abs() < _SOUND_PHASE_M)
        counted_mm_km = steps.filter("counted")["gradient_mm_km"]
        yield (
            *(name, f"{steps.height:,}", *(f"{s['counted'].mean():.2%}" for s in (steps, sound))),
            *((counted_mm_km > 100).sum(), f"{counted_mm_km.max():.0f}"),
            *(len(scores), (scores > 3).sum()),
        )


@cache
def _loaded(with_bias_files: bool) -> dict[str, list[tuple]]:
    """What only a warehouse shows: neighbouring days, and pairs."""
    names = _CONSECUTIVE_DAYS + (() if with_bias_files else _PAIR_DAYS)
    files = {file for name in names for file in DAYS[name][1:]}
    files |= {file for name in names if with_bias_files for file in bias_files(name)}
    paths = [SHARED / "data" / file for file in sorted(files)]
    paths += [] if with_bias_files else [SHARED / folder for folder in _PAIR_FOLDERS]
    with TemporaryDirectory() as folder:
        ionograd.load(paths, warehouse := Path(folder) / "warehouse", jobs=1)
        with ionograd.connect(warehouse) as db:
            return {query: db.execute(query).fetchall() for query in (_MIDNIGHTS, _PAIR_EVENTS)}


def midnights() -> Rows:
    yield "station", "midnight before", "the two days' biases", "jump of vTEC, TECU"
    rows = _loaded(False)[_MIDNIGHTS] + _loaded(True)[_MIDNIGHTS]
    yield from ((*names, f"{jump_tecu:.2f}") for *names, jump_tecu in rows)
    yield "median", "", "", f"{np.median([row[-1] for row in rows]):.2f}"


def pair_events() -> Rows:
    yield "pair", "events measured", "unresolved"
    yield from _loaded(False)[_PAIR_EVENTS]


TABLES = (corpus_biases, validation_biases, colocated, steps_kept, midnights, pair_events)


def main() -> None:
    by_name = {each.__name__: each for each in TABLES}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(by_name)}; else all")
    names = parser.parse_args().tables or list(by_name)
    if unknown := set(names) - set(by_name):
        parser.error(f"there is no table {min(unknown)}")
    if not corpus_days():
        parser.error(f"the corpus is not under {SHARED}: see docs/evidence/validation.md")
    for name in names:
        print(name)
        heads, *rows = by_name[name]()
        table([str(head) for head in heads], rows)


if __name__ == "__main__":
    main()
