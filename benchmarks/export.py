"""The memory and time of `export` for a simulated station, as the span grows to a year."""

import argparse
import tempfile
from datetime import date, timedelta
from pathlib import Path

from ionograd.simulator.network import STUDY_SITES
from tests.support.using import value

from .measure import IONOGRAD, cost_of, load_cost, table
from .scale import simulated

ENDINGS = (".nc", ".Cmn", ".parquet", ".csv", ".duckdb")


def measure(scratch: Path, days: int) -> None:
    station, warehouse = STUDY_SITES[0], scratch / "warehouse"
    load_cost(simulated(scratch / f"{days}_days", [station], 0, days), warehouse)
    rows = []
    for count in (days // 4, days):
        last = date(2013, 1, 1) + timedelta(days=count - 1)
        samples = value(warehouse, "select count(*) from tec where day <= ?", last)
        for ending in ENDINGS:
            file = scratch / f"tec{ending}"
            options = ["--station", station.code, "--to", last, "-o", file, "-w", warehouse]
            cost = cost_of([IONOGRAD, "export", *options])
            figures = cost.seconds, cost.peak_mib, file.stat().st_size / 2**20
            rows.append((ending, count, f"{samples:,}", *(f"{each:,.0f}" for each in figures)))
            file.unlink()
    table(("format", "days", "rows", "seconds", "peak MiB", "file MiB"), sorted(rows))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--keep", type=Path, help="a folder in which to keep the files for reuse")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        measure(given.keep or Path(temporary), given.days)
