"""Recomputes the tables of accuracy: `python -m benchmarks.validate [--write]`.

It prints them all. docs/evidence/validation.md keeps those that it marks with <!-- name -->, or
their last row alone with <!-- name: last row -->.
"""

import argparse
import re
import tempfile
from collections.abc import Callable
from datetime import timedelta
from pathlib import Path

import numpy as np
import polars as pl

from tests.support import figures
from tests.support.figures import HIGH, SYSTEM, VTEC, rms
from tests.support.real_days import DAYS, HARD_DAYS, real_day
from tests.support.station_days import with_gradients

from . import yardstick
from .corpus import corpus_days
from .yardstick import Rows

PAGE = Path(__file__).parents[1] / "docs" / "evidence" / "validation.md"


def geometry() -> Rows:
    yield "station-day", "samples", "elevation, °", "pierce latitude, °", "pierce longitude, °"
    for name in figures.CALIBRATED_DAYS:
        both = figures.reference_samples(name, real_day(name, systems="G"))
        columns = ("elevation_deg", "ipp_latitude_deg", "ipp_longitude_deg")
        yield (
            name,
            both.height,
            *(f"{(both[c] - both[c + '_ours']).abs().max():.3f}" for c in columns),
        )


def labelled_steps() -> Rows:
    verdicts = ("clean", "repaired", "doubtful", "slip")
    yield "the script's label", "steps", *verdicts
    for (label,), steps in figures.labelled_steps().group_by("truth", maintain_order=True):
        yield label, steps.height, *((steps["verdict"] == each).sum() for each in verdicts)


def largest_gradients() -> Rows:
    yield "station-day", "steps", "not counted", "largest counted", "largest weakly doubted"
    for name in (*figures.LABELLED_DAYS, *figures.QUIET_DAYS):
        steps = figures.gps_steps(name).filter(HIGH)
        # A doubt is weak where a slip is still less likely than none.
        groups = (
            steps.filter("counted"),
            steps.filter(~pl.col("counted"), pl.col("slip_log10_odds") < 0),
        )
        largest = (f"{g['gradient_mm_km'].max():,.0f}" if g.height else "none" for g in groups)
        yield name, f"{steps.height:,}", f"{(~steps['counted']).mean():.2%}", *largest


def added_slips() -> Rows:
    kinds = ("repaired", "rejected", "missed", "wrong")
    yield "ionosphere", "elevation", "added", *kinds, "caught"
    for lowest_deg, highest_deg in ((20, 90), (5, 20)):
        for in_bubbles in (False, True):
            outcome = pl.concat(
                figures.added_slips(
                    name, in_bubbles, seed, lowest_deg=lowest_deg, highest_deg=highest_deg
                )["outcome"]
                for name in figures.SLIP_DAYS
                for seed in range(6)
            )
            counts = [(outcome == kind).sum() for kind in kinds]
            case = ("bubbles or storm" if in_bubbles else "quiet", f"{lowest_deg}–{highest_deg}°")
            yield *case, len(outcome), *counts, f"{sum(counts[:2]) / len(outcome):.1%}"


def third_frequency() -> Rows:
    yield "station-day", "system", "steps over 100 mm/km", "seen by a third signal", "confirmed"
    for name in ("BELE 010 30 s", "BELE 011 30 s"):
        steps = with_gradients(real_day(name)["stec"])
        steep = steps.filter(HIGH, "counted", pl.col("gradient_mm_km") > 100)
        mismatch = pl.col("third_frequency_mismatch_tecu")
        counts = steep.group_by(SYSTEM).agg(
            pl.len(), seen=mismatch.count(), confirmed=(mismatch.abs() < 0.4).sum()
        )
        yield from ((name, *row) for row in counts.sort("system").rows())


def hard_days() -> Rows:
    yield (
        *("station-day", "steps", "not counted", "largest counted", "most over its phases"),
        *("vTEC", "level from pass", "level from sky"),
    )
    for name in HARD_DAYS:
        solved, steps = real_day(name, systems="G"), figures.gps_steps(name)
        counted, vtec_tecu = steps.filter("counted"), solved["stec"].select(VTEC).to_series()
        samples = dict(solved["arcs"].group_by("level_source").agg(pl.sum("samples")).rows())
        yield (
            *(name, f"{steps.height:,}", f"{(~steps['counted']).mean():.2%}"),
            f"{counted['gradient_mm_km'].max():.0f}",
            f"{figures.over_phases_mm_km(counted).max():.0f}",
            f"{round(vtec_tecu.min())} to {round(vtec_tecu.max())}",
            *(f"{samples.get(source, 0) / len(vtec_tecu):.1%}" for source in ("pass", "sky")),
        )


def lying_code() -> Rows:
    names = {
        "vtec_tecu": "its vTEC, TECU",
        "score": "that error over its sigma",
        "others_tecu": "other satellites' median vTEC, TECU",
        "gradient_mm_km": "any gradient, mm/km",
        "steps_lost": "steps no longer counted",
        "slips_counted": "slips that turned clean",
    }
    harms = pl.concat(
        figures.lying_code(name, range(100 * day, 100 * day + 20))
        for day, name in enumerate(figures.LYING_CODE_DAYS)
    )
    yield f"change, over {harms.height} faults", "median", "90th percentile", "largest"
    for column, name in names.items():
        yield name, *(f"{value:.1f}" for value in np.percentile(harms[column], [50, 90, 100]))


def flares() -> Rows:
    yield (
        "station-day",
        "from",
        "to",
        "steps marked",
        "largest marked",
        "largest unmarked within 3 h",
    )
    for name in (*DAYS, *HARD_DAYS):
        steps = with_gradients(real_day(name, systems="G")["stec"]).filter(HIGH, "counted")
        marked = steps.filter("solar_flare")
        if marked.height:
            times = (f"{t:%H:%M}" for t in (marked["gps_time"].min(), marked["gps_time"].max()))
            near = (pl.col("gps_time") - marked["gps_time"].min()).abs() < timedelta(hours=3)
            groups = (marked, steps.filter(near, ~pl.col("solar_flare")))
            yield name, *times, marked.height, *(f"{g['gradient_mm_km'].max():.0f}" for g in groups)


def biases() -> Rows:
    names, cases = figures.CALIBRATED_DAYS, figures.BIAS_CASES
    yield "biases from", *names, "RMS", "RMS score"
    for case in cases:
        errors_tecu = [figures.vtec_error_tecu(name, case) for name in names]
        scores = np.concatenate([figures.bias_scores(name, case) for name in names])
        score = "" if case == "published" else f"{rms(scores):.1f}"
        yield case, *(f"{error:.1f}" for error in (*errors_tecu, rms(errors_tecu))), score


def constellations() -> Rows:
    yield "station-day", "BeiDou", "Galileo", "GLONASS"
    for name in ("BELE 010 30 s", "BELE 011 30 s"):
        yield name, *(f"{v:.1f}" for v in figures.constellation_differences_tecu(name).values())


def orbits() -> Rows:
    yield "system", "day", "quarter hours", "median, m", "99th percentile, m"
    for case in figures.ORBIT_CASES:
        distance_m = figures.orbit_distances_m(*case)
        yield *case[:2], len(distance_m), *(f"{v:.1f}" for v in np.percentile(distance_m, [50, 99]))


def simulated() -> Rows:
    yield (
        *("simulated latitude", "vTEC", "mean bias error", "its scatter"),
        *("bias score", "level score", "slips", "passed"),
    )
    for station, day in figures.SIMULATED_DAYS:
        with tempfile.TemporaryDirectory() as folder:
            errors = figures.simulated_errors(Path(folder), station, day)
        yield f"{station.latitude_deg:.0f}°", *(round(value, 1) for value in errors.values())


TABLES = (
    *(geometry, labelled_steps, largest_gradients, added_slips, third_frequency),
    *(hard_days, lying_code, flares),
    *(biases, constellations, orbits, simulated),
)


def markdown(table: Callable[[], Rows]) -> str:
    header, *rows = table()
    return "".join(
        "| " + " | ".join(map(str, row)) + " |\n" for row in (header, ["---"] * len(header), *rows)
    )


def with_table(page: str, name: str, text: str) -> str:
    lines = text.splitlines(keepends=True)
    for mark, shown in ((name, lines), (f"{name}: last row", [*lines[:2], lines[-1]])):
        page = re.sub(rf"(<!-- {mark} -->\n)(\|.*\n)*", rf"\g<1>{''.join(shown)}", page)
    return page


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="put the tables into the page")
    write, page = parser.parse_args().write, PAGE.read_text(encoding="utf-8")
    # The corpus is no part of the test data. Without it, its tables stay as they are.
    for table in TABLES + (yardstick.TABLES if corpus_days() else ()):
        text = markdown(table)
        print(table.__name__, text, sep="\n", flush=True)
        page = with_table(page, table.__name__, text)
    if write:
        PAGE.write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
