"""The study's size and a network of thirty, both simulated: time, memory, disk and queries."""

import argparse
import operator
import os
import shutil
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from datetime import date, timedelta
from pathlib import Path

import duckdb

import ionograd
from ionograd.simulator.network import STUDY_SITES, Station, synthetic_network
from ionograd.simulator.simulate import simulate
from tests.support.browsing import PAGES, chromium, serving, settle, visit
from tests.support.using import value

from .measure import load_cost, stage_table, stages_s, table

QUERIES = (
    "from gradient_ccdf",
    "from ccdf(stations := ['SIM2'], first_day := '2013-02-10', hours := [20, 21, 22])",
    "from ccdf(pool := ['station'], include_rejected := false)",
    "from tail_probability(400)",
    "from events",
    "from sigma_vig",
)
SCAN = "select station, sum(gradient_mm_km), sum(distance_km), max(gps_time) from {} group by 1"


def simulated(folder: Path, stations: Sequence[Station], first: int, days: int) -> Path:
    dates = [date(2013, 1, 1) + timedelta(days=first + n) for n in range(days)]
    if not folder.exists():
        with ProcessPoolExecutor(2) as pool:
            halves = [
                pool.submit(simulate, folder, stations, dates[n::2], truth=False) for n in (0, 1)
            ]
        for half in halves:
            half.result()
    return folder


def best_s(work: Callable[[], object]) -> float:
    times_s = []
    for _ in range(3):
        start = time.perf_counter()
        work()
        times_s.append(time.perf_counter() - start)
    return min(times_s)


def study(scratch: Path, days: int) -> None:
    rows, warehouse = [], scratch / "study"
    for count in (days // 4, days):
        shutil.rmtree(warehouse, ignore_errors=True)
        cost = load_cost(simulated(scratch / f"{count}_days", STUDY_SITES, 0, count), warehouse)
        rows.append(
            (count, f"{cost.seconds:.0f}", f"{cost.seconds / count:.2f}", f"{cost.peak_mib:.0f}")
        )
    table(("days of three stations", "seconds", "per day", "peak MiB"), rows)

    sizes(warehouse)

    day = simulated(scratch / "next_day", STUDY_SITES, days, 1)
    empty = scratch / "empty"
    shutil.rmtree(empty, ignore_errors=True)
    load_cost(next(day.rglob("*_GN*")), empty)  # making its views is not the day's cost
    loads = {
        "one day into an empty warehouse": load_cost(day, empty),
        "one more day into the full one": load_cost(day, warehouse),
        "nothing new": load_cost(scratch / f"{days}_days", warehouse),
    }
    table(("load", "seconds"), [(name, f"{cost.seconds:.1f}") for name, cost in loads.items()])
    queries(warehouse, scratch / "sorted.parquet")
    pages(warehouse)


def sizes(warehouse: Path) -> None:
    """A replaced file stays on the disk for a day, so it is counted apart."""
    data, listed = warehouse / "data", Counter[str]()
    with ionograd.connect(warehouse) as db:
        files = db.sql("select distinct relation, path from store.part_files").fetchall()
    for relation, path in files:
        listed[relation] += (warehouse / path).stat().st_size
    named = {name: listed[name] for name in ("observations", "stec", "step_gradients")}
    named |= {"the rest": listed.total() - sum(named.values()), "all": listed.total()}
    named["with replaced files"] = sum(file.stat().st_size for file in data.rglob("*.parquet"))
    station_days = value(warehouse, "select count(*) from coverage")
    rows = [(name, round(size / station_days / 1000)) for name, size in named.items()]
    table(("table", "kB per station-day"), rows)


def queries(warehouse: Path, sorted_file: Path) -> None:
    def ask(query: str) -> float:
        return best_s(lambda: ionograd.connect(warehouse).sql(query).to_arrow_table())

    everything = ionograd.connect(warehouse).sql(
        "from time_step_gradients order by station, gps_time"
    )
    everything.write_parquet(str(sorted_file), compression="zstd")
    own_s = best_s(lambda: duckdb.connect().sql(SCAN.format(f"'{sorted_file}'")).fetchall())
    rows = [(f"`{query}`", ask(query)) for query in QUERIES]
    rows += [("a scan of all gradients", ask(SCAN.format("time_step_gradients")))]
    rows += [("the same by DuckDB on one sorted Parquet file", own_s)]
    table(("query, from a new connection", "seconds"), [(name, f"{s:.2f}") for name, s in rows])


def pages(warehouse: Path) -> None:
    """From a click in the menu until the charts are drawn."""
    seconds: dict[str, list[str]] = {title: [] for title in PAGES}
    with chromium() as browser, serving(warehouse) as address:
        page = browser.new_page(viewport={"width": 1400, "height": 1000})
        visit(page, address + "sql")
        for title in 2 * list(PAGES):
            start = time.perf_counter()
            page.get_by_role("link", name=title).click()
            page.get_by_role("heading", name=title, exact=True, level=1).wait_for()
            settle(page)
            seconds[title].append(f"{time.perf_counter() - start:.1f}")
    table(("page", "first visit", "later visits"), [(k, *both) for k, both in seconds.items()])


def network(scratch: Path, sizes: Sequence[Sequence[int]]) -> None:
    """Sizes are stations and days."""
    columns, shares = {}, []
    for count, days in sizes:
        warehouse = scratch / "network"
        shutil.rmtree(warehouse, ignore_errors=True)
        files = simulated(scratch / f"{count}x{days}", synthetic_network(count), 70, days)
        before = os.times()
        spans = stages_s(files, warehouse)
        user, system, *workers, _ = map(operator.sub, os.times(), before)
        pair_days = value(warehouse, "select sum(days) from station_pairs")
        name = f"{count * days} station-days, {pair_days} pair-days"
        columns[name] = spans
        main_s, all_s = user + system, user + system + sum(workers)
        shares.append((name, f"{main_s:.1f}", f"{all_s:.0f}", f"{main_s / all_s:.1%}"))
    stage_table(columns)
    table(("CPU seconds", "the main process", "all", "share"), shares)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--keep", type=Path, help="a folder in which to keep the files for reuse")
    parser.add_argument(
        "--network", type=int, nargs=2, metavar=("STATIONS", "DAYS"), help="load only this network"
    )
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        scratch = given.keep or Path(temporary)
        network(scratch, [given.network] if given.network else [(10, 10), (30, 10)])
        if not given.network:
            study(scratch, given.days)
