"""A replay against a simulated receiver that flies the approach, and what each what-if gives.

From the checkout: python -m benchmarks.replay
"""

import tempfile
import time
from datetime import date
from pathlib import Path

import polars as pl

import ionograd
from benchmarks.measure import table
from ionograd.kernels.gbas.constants import Constants
from ionograd.kernels.gbas.processing import PROCESSINGS
from ionograd.kernels.gbas.screening import Threat, screen
from ionograd.kernels.gbas.sky import almanac_orbits, joined, sky_over, standard_almanac
from ionograd.simulator.ionosphere import Weather
from ionograd.simulator.network import STUDY_SITES
from ionograd.simulator.simulate import simulate
from tests.support.flights import agreeing, true_range_errors

BELEM, HEADING_DEG = (-1.38, -48.48), 90
EVENINGS = [date(2013, 3, 14), date(2013, 3, 15)]
IONOSPHERES = {"thin shell": None, "with depth": 180}  # F10.7


def what_ifs() -> None:
    rows = []
    for systems in ("G", "GE"):
        sky = sky_over(joined([almanac_orbits(standard_almanac(s), s) for s in systems]), *BELEM)
        for name, processing in PROCESSINGS.items():
            cells = []
            for targeted in (False, True):
                start_s, asked = time.process_time(), (Threat.flat(850.7), 7.8, Constants())
                found = screen(sky, HEADING_DEG, *asked, targeted=targeted, processing=processing)
                cells += [f"{found.available.mean():.1%}", f"{time.process_time() - start_s:.2f}"]
            rows.append((systems, name, *cells))
    table(("systems", "processing", "sigma_vig", "CPU s", "targeted", "CPU s"), rows)


def flights(folder: Path) -> None:
    """One station with GPS and Galileo, so the drift is its own, or assumed."""
    rows = []
    for station, f107_sfu in zip(STUDY_SITES[1:], IONOSPHERES.values(), strict=True):
        options = {"hours": (21, 33), "systems": "GE", "f107_sfu": f107_sfu, "truth": False}
        simulate(folder, [station], EVENINGS, interval_s=15, **options)
    ionograd.load(folder / "rinex", folder / "warehouse", jobs=1)
    for station, (name, f107_sfu) in zip(STUDY_SITES[1:], IONOSPHERES.items(), strict=True):
        constants = {"glide_path_deg": 0} if f107_sfu else None  # as `true_range_errors` flies
        for evening in EVENINGS:
            start_s, night = time.process_time(), (station.code, evening, HEADING_DEG)
            found = ionograd.replay(
                *night, folder / "warehouse", systems="G,E", constants=constants
            )
            cpu_s = time.process_time() - start_s
            sampled = found.ranges.filter(pl.col("gps_time").dt.minute() % 10 == 0)
            both = true_range_errors(sampled, station, HEADING_DEG, Weather(f107_sfu=f107_sfu))
            large = both.filter(pl.col("true_m").abs() > 0.5)
            known = both["range_error_m"].count()
            rows.append(
                (
                    *(name, evening, f"{known} of {len(both)}", f"{agreeing(both):.1%}"),
                    *(
                        large["range_error_m"].count(),
                        f"{agreeing(large) or 0:.1%}",
                        f"{cpu_s:.1f}",
                    ),
                )
            )
    table(("ionosphere", "night", "known", "agree", "over 0.5 m", "agree", "CPU s"), rows)


def main() -> None:
    what_ifs()
    with tempfile.TemporaryDirectory() as folder:
        flights(Path(folder))


if __name__ == "__main__":
    main()
