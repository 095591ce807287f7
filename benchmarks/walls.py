"""Drifts, walls and verdicts against the simulator's truth and on Belém, and what they cost.

From the checkout: python -m benchmarks.walls [nights] [cluster] [belem] [seasons] [cost]
"""

import argparse
import resource
import sys
import tempfile
from collections import Counter
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import polars as pl

import ionograd
from benchmarks.measure import DATA, cost_of, table
from ionograd.simulator.network import CLUSTER, STUDY_SITES, Station
from ionograd.simulator.simulate import simulate
from tests.support.bubble_nights import solved_trace
from tests.support.using import dicts, rows
from tests.support.wall_nights import scores, simulated_night, site_at, walls_in

# The method was developed on seeds under this one.
FIRST_SEED = 100
BELEM = Station("SIMB", -1.41, -48.46, 10)
NIGHT = {"interval_s": 30, "hours": (21, 33.25)}  # 18:00 to 06:00 local, in Brazil
_IS_GPS = pl.col("satellite").cast(pl.String).str.starts_with("G")


def nights(folder: Path, count: int = 15) -> None:
    found: dict[str, list] = {"four constellations": [], "GPS alone": []}
    for number in range(count):
        station, evening = (BELEM, *STUDY_SITES[:2])[number % 3], date(2013, 10, 1)
        options = {"seed": FIRST_SEED + number, "f107_sfu": (150, 190)[number % 2]}
        evening += timedelta(days=150 * number // count)
        trace, truth = simulated_night(
            folder / str(number), station, evening, systems="GREC", **NIGHT, **options
        )
        site = site_at(station.latitude_deg, station.longitude_deg, evening.year)
        found["four constellations"].append((*walls_in(trace, site), truth))
        of_gps = {name: truth[name].filter(_IS_GPS) for name in ("samples", "walls")}
        found["GPS alone"].append((*walls_in(trace.filter(_IS_GPS), site), truth | of_gps))
    figures = [scores(each) for each in found.values()]
    table(("", *found), [(name, *(f"{f[name]:.3g}" for f in figures)) for name in figures[0]])


def cluster(folder: Path) -> None:
    """SIM2's walls, from its own files alone, over the pair SIM2-SIMA, which lies across them."""
    evenings = [date(2014, 1, day) for day in (5, 10, 15)]
    options = {"systems": "GREC", "f107_sfu": 180, "seed": FIRST_SEED, "truth": False}
    simulate(folder, CLUSTER[:2], evenings, **NIGHT, **options)
    ionograd.load(folder / "rinex", folder / "warehouse")
    ratios = rows(
        folder / "warehouse",
        """select slant_mm_km / max(abs(gradient_mm_km)) from walls join pair_gradients as pairs
        on station_a = walls.station and pairs.satellite = walls.satellite
            and gps_time between start_time - interval 1 minute and end_time + interval 1 minute
        where walls.station = 'SIM2' and walls.elevation_deg > 20 and slant_mm_km > 100
        group by wall_id, slant_mm_km having count(gradient_mm_km) > 0""",
    )
    shares = np.quantile(ratios, [0.05, 0.5, 0.95]).round(2)
    table(("walls", "wall over pair: 5%", "median", "95%"), [(len(ratios), *shares)])


def belem(_: Path) -> None:
    """The drift from odd and from even satellites."""
    days = [date(2024, 1, 10), date(2024, 1, 11)]
    trace = solved_trace(sorted((DATA / "belem-2024-rinex3").iterdir()), days)
    is_odd, site = pl.col("satellite").to_physical() % 2 == 1, site_at(-1.41, -48.46, 2024)
    whole, odd, even = (
        walls_in(part, site)[0].filter(source="satellites").select("start_time", "speed_m_s")
        for part in (trace, trace.filter(is_odd), trace.filter(~is_odd))
    )
    both = odd.join(even, on="start_time")
    apart_m_s = (both["speed_m_s"] - both["speed_m_s_right"]).abs().to_numpy()
    table(
        ("hours measured", "m/s", "by both halves", "median apart, m/s", "most"),
        [
            (
                len(whole),
                "{:.0f} to {:.0f}".format(*np.quantile(whole["speed_m_s"], [0, 1])),
                len(both),
                *np.quantile(apart_m_s, [0.5, 1]).round(),
            )
        ],
    )


def _true_cells(folder: Path, stations: list[Station]) -> dict[tuple[int, int], tuple[float, bool]]:
    """For each month and start of a period: the steepest gradient, and whether a wall passed."""
    ahead = pl.duration(seconds=round(240 * stations[0].longitude_deg) - 16)

    def cells(name: str, time: str) -> pl.DataFrame:
        files = [p for s in stations for p in (folder / "truth" / name).glob(f"{s.code}*")]
        start_hour = (pl.col(time) + ahead).dt.hour() // 3 * 3
        key = {"month": pl.col(time).dt.month(), "start_hour": start_hour}
        seen = pl.read_parquet(files).filter(pl.col("elevation_deg") >= 5)
        return seen.group_by(**key).agg(pl.max("slant_gradient_mm_km"))

    walled = {(month, hour) for month, hour, _ in cells("walls", "peak_time").rows()}
    return {(m, h): (top, (m, h) in walled) for m, h, top in cells("samples", "gps_time").rows()}


def seasons(folder: Path, count: int = 3) -> None:
    """So many nights of each season, at three single GPS stations and six pairs of 10 km."""
    centres = [Station(f"S{n:03}", -2.0 - 2.2 * n, -48.0, 100) for n in range(9)]
    sites = [[centre] for centre in centres[::4]]
    paired = [centre for number, centre in enumerate(centres) if number % 4]
    sites += [[c, c.neighbour(f"P{c.code[1:]}", 10, 30 * n)] for n, c in enumerate(paired)]
    months = {"march_equinox": 3, "june_solstice": 6, "september_equinox": 10}
    months["december_solstice"] = 12
    for month, flux_sfu in zip(months.values(), (200, 150, 120, 170), strict=True):
        evenings = [date(2013, month, 5 + night) for night in range(count)]
        stations = [station for site in sites for station in site]
        simulate(folder, stations, evenings, f107_sfu=flux_sfu, seed=FIRST_SEED, **NIGHT)
    ionograd.load(folder / "rinex", folder / "warehouse")

    tallies: dict[str, Counter] = {}
    share = 1.001 - 0.05 ** (1 / count)
    for site in sites:
        truth, circle = _true_cells(folder, site), f"{site[0].latitude_deg}, -48, 50"
        for evidence in ("all", "pairs")[: len(site)]:
            tally = tallies.setdefault(f"{len(site)} station(s), {evidence}", Counter())
            for bound_mm_km in (200, 300, 425):
                query = f"""from threat_verdict({circle}, {bound_mm_km}, night_share := {share},
                    evidence := '{evidence}') where start_hour != 6"""
                for cell in dicts(folder / "warehouse", query):
                    top_mm_km, has_walls = truth[months[cell["season"]], int(cell["start_hour"])]
                    is_over, verdict = top_mm_km > bound_mm_km, cell["verdict"]
                    tally.update(
                        {
                            "cells": 1,
                            "over the bound": is_over,
                            "of those, exceeded": is_over and verdict == "exceeded",
                            "of those, cleared": is_over and verdict == "not_exceeded",
                            "under it, but exceeded": not is_over and verdict == "exceeded",
                            "without bubbles": not has_walls,
                            "of these, cleared": not has_walls and verdict == "not_exceeded",
                        }
                    )
    names = next(iter(tallies.values()))
    table(("", *tallies), [(name, *(int(t[name]) for t in tallies.values())) for name in names])


def cost(folder: Path) -> None:
    """Loads of nights with bubbles, with and without the stage, in turn."""
    evenings = [date(2014, 1, 5 + day) for day in range(4)]
    options = {"f107_sfu": 180, "seed": FIRST_SEED, "truth": False, "interval_s": 30}
    simulate(folder / "GPS", STUDY_SITES, evenings, **options)
    simulate(folder / "four", STUDY_SITES[:1], evenings, systems="GREC", **options)
    loads = {
        "12 simulated GPS days": folder / "GPS" / "rinex",
        "4 simulated days of four constellations": folder / "four" / "rinex",
        "Belém's two days of RINEX 3": DATA / "belem-2024-rinex3",
    }
    without = (
        "from ionograd.warehouse.pipeline import stages as s, update; "
        "update.STAGES = (*update.STAGES[:-1], s.in_one_job(s.MAPS, s.BUBBLES))"
    )
    lines = []
    for name, files in loads.items():
        costs: dict[str, list] = {"pass": [], without: []}
        for first in [*costs] * 2:
            to, before_s = tempfile.mkdtemp(dir=folder), _children_cpu_s()
            load = f"{first}; import ionograd; ionograd.load({str(files)!r}, {to!r}, jobs=2)"
            seconds, peak_mib = cost_of([sys.executable, "-c", load])
            costs[first].append((seconds, _children_cpu_s() - before_s, peak_mib))
        added = np.divide(*(np.min(each, axis=0) for each in costs.values())) - 1
        lines.append((name, *(f"{share:+.0%}" for share in added)))
    table(("load", "time", "CPU time", "peak memory"), lines)


def _children_cpu_s() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def main() -> None:
    parts = {part.__name__: part for part in (nights, cluster, belem, seasons, cost)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(parts)}; default: all")
    for name in parser.parse_args().parts or parts:
        with tempfile.TemporaryDirectory() as folder:
            parts[name](Path(folder))


if __name__ == "__main__":
    main()
