"""The cost of screening, what targeted inflation gains, and the answer on a simulated year.

From the checkout: python -m benchmarks.assess
"""

import argparse
import resource
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import ionograd
from benchmarks.measure import IONOGRAD, cost_of, table
from ionograd.kernels.gbas.constants import Constants
from ionograd.kernels.gbas.screening import Threat, screen
from ionograd.kernels.gbas.sky import almanac_orbits, sky_over, standard_almanac
from ionograd.warehouse.user.reviews import record_review
from tests.support.simulated_year import CLOSED, PERIODS, SITE, simulate_year
from tests.support.using import rows

BELEM = (-1.38, -48.48)


def screenings() -> None:
    sky = sky_over(almanac_orbits(standard_almanac()), *BELEM)

    def timed(slope_mm_km: float, targeted: bool) -> tuple[str, str]:
        start_s = time.process_time()
        found = screen(sky, 90, Threat.flat(slope_mm_km), 7.8, Constants(), targeted=targeted)
        return f"{np.mean(found.available):.1%}", f"{time.process_time() - start_s:.2f}"

    table(
        ("bound, mm/km", "sigma_vig", "CPU s", "targeted", "CPU s"),
        [(slope, *timed(slope, False), *timed(slope, True)) for slope in (425, 600, 850.7)],
    )


def children_cpu_s(work: Callable[[], object]) -> float:
    before_s = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    work()
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before_s


def judge(warehouse: Path) -> None:
    found = ionograd.assess(SITE, 90, warehouse, periods=PERIODS)
    closed = set(found.cells.filter(advice="closed").select("season", "period").rows())
    print(found.answer, f"\nCells that are wrongly open or closed: {len(closed ^ CLOSED)}\n")


def simulated_year(folder: Path, nights: int) -> None:
    warehouse = folder / "warehouse"
    ionograd.load(simulate_year(folder, nights), warehouse)
    judge(warehouse)
    unresolved = rows(warehouse, "select event_id from events where unresolved")
    for (event,) in unresolved:
        record_review(warehouse, event, "reject", reviewer="benchmark")
    print(f"With the {len(unresolved)} unresolved events rejected:")
    judge(warehouse)
    assess = [IONOGRAD, "assess", "-w", warehouse, "--site={},{}".format(*SITE), "--heading", 90]
    for inflation in ("sigma_vig", "targeted"):
        program = [*assess, "--inflation", inflation]
        cpu_s = children_cpu_s(lambda program=program: cost_of(program))
        print(f"The whole command, with {inflation} inflation: {cpu_s:.1f} CPU s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nights", type=int, default=29, help="in each season")
    nights = parser.parse_args().nights
    screenings()
    with tempfile.TemporaryDirectory() as folder:
        simulated_year(Path(folder), nights)


if __name__ == "__main__":
    main()
