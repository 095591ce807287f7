"""How far every real station-day is from failing a check, how far added faults are past it, and
what the checks cost."""

import time
from collections.abc import Callable
from dataclasses import replace
from unittest import mock

import numpy as np
import polars as pl

from ionograd.kernels.checks import bands
from ionograd.kernels.checks.channels import solve_channels
from ionograd.kernels.checks.probes import medians, probe
from ionograd.kernels.checks.sightings import Sightings
from ionograd.kernels.checks.time_and_place import Findings
from ionograd.warehouse.solve.station import arrays as station_arrays
from ionograd.warehouse.solve.station import checks as station_checks
from ionograd.warehouse.solve.station import day as station_day
from ionograd.warehouse.solve.station.arrays import SystemSamples, glonass_channels
from ionograd.warehouse.solve.station.inputs import StationDayInputs
from tests.support import misfits
from tests.support.real_days import DAYS, HARD_DAYS, real_inputs

from .measure import table

FAULTS = {
    "clock dither (simulated)": lambda inputs: misfits.dithered(inputs, 0),
    "tags 1 s late": lambda inputs: misfits.tagged_late(inputs, 1),
    "tags 18 s early": lambda inputs: misfits.tagged_late(inputs, -18),
    "tags 1 h late": lambda inputs: misfits.tagged_late(inputs, 3600),
    "antenna at 0.05 m/s": lambda inputs: misfits.circling(inputs, 0.05),
    "antenna at 1.5 m/s": lambda inputs: misfits.circling(inputs, 1.5),
    "L2 called L5": lambda inputs: misfits.relabelled(
        misfits.only(inputs, misfits.SIGNAL.is_in(["1C", "1W", "2W"])), {"2W": "5X"}
    ),
}
FAULTY_DAYS = ("AMC2", "ANKR", "KOUR", "NYA1", "CANG")
MEASURES = ("phase_mm_s", "code_m", "apart_percent", "mirror_sigmas")


def systems(inputs: StationDayInputs) -> dict[str, SystemSamples]:
    observed = set(inputs.observations.select(misfits.SYSTEM).to_series()) & set("GECRJ")
    gathered = {system: station_day._gather(inputs, system) for system in sorted(observed)}
    return {system: own for system, own in gathered.items() if len(own.segment)}


def held_by_four_of_seven(values: np.ndarray) -> np.ndarray:
    """What the vote of neighbouring steps sees."""
    values = values[np.isfinite(values)]
    if len(values) < 7:
        return np.full(1, np.nan)
    return np.median(np.lib.stride_tricks.sliding_window_view(values, 7), axis=1)


def measures(own: SystemSamples, antenna_m: np.ndarray, summary: Callable) -> dict[str, float]:
    samples, probes = own.samples, probe(own.samples)
    misfit = Sightings(samples, own.segments, own.segment, own.find_orbits, probes).misfit(
        antenna_m
    )
    apart = medians(np.abs(bands.PhaseRatios.of(samples, probes).second_to_first - 1))
    series = (1e3 * misfit.phase_m_s, misfit.code_m, 100 * apart)
    votes = bands.code_votes(samples, probe(samples, shortest_s=bands.TEC_STEP_S))
    values = [
        *(summary(held_by_four_of_seven(each)) for each in series),
        bands.mirror_score(*votes),
    ]
    return dict(zip(MEASURES, map(float, values), strict=True))


def channel_errors(inputs: StationDayInputs, own: SystemSamples) -> tuple[int, int, int]:
    """Satellites with a given channel; of those, solved; and of those, solved otherwise."""
    given = glonass_channels(inputs.glonass, inputs.glonass_channels, inputs.day)
    solved, seen = solve_channels(own.samples), set(own.samples.satellite) & set(given)
    both = seen & set(solved)
    return len(seen), len(both), sum(given[number] != solved[number] for number in both)


def cpu_s(inputs: StationDayInputs) -> tuple[float, float]:
    """To solve the day with its checks and without them: the best of three, taken in turns."""

    def once() -> float:
        start_s = time.process_time()
        station_day.solve_station_day(inputs)
        return time.process_time() - start_s

    def unchecked() -> float:
        with (
            mock.patch.object(station_checks, "band_faults", lambda *_: []),
            mock.patch.object(station_arrays, "solve_channels", lambda _: channels),
            mock.patch.object(station_checks.Checks, "_time_and_place", lambda *_: nothing),
        ):
            return once()

    glonass, nothing = systems(inputs).get("R"), Findings([], np.zeros(0, int))
    channels = solve_channels(glonass.samples) if glonass else {}
    return tuple(np.min([(once(), unchecked()) for _ in range(3)], axis=0))


def figures(value: float) -> str:
    return np.format_float_positional(value, 2, fractional=False, trim="-")


def report(good: pl.DataFrame, faulty: pl.DataFrame) -> None:
    worst = (
        good.drop_nulls(name).top_k(1, by=name).select(name, "day").row(0) for name in MEASURES
    )
    rows = [["real days, at worst", *(f"{figures(value)} ({day})" for value, day in worst)]]
    for (fault,), own in faulty.group_by("fault", maintain_order=True):
        ordered = (own[name].sort() for name in MEASURES)
        rows.append([fault, *(f"{figures(each[0])} to {figures(each[-1])}" for each in ordered)])
    table(("", *MEASURES), rows)


def main() -> None:
    good, faulty, costs_s, channels, withheld = [], [], [], [], 0
    for name in (*DAYS, *HARD_DAYS):
        inputs = real_inputs(name)
        fix = station_day.station_fix(inputs)
        antenna_m = fix.position_m if fix else np.array(inputs.position_m)
        withheld += station_day.solve_station_day(inputs)["station_days"]["withheld"].count()
        costs_s.append(cpu_s(inputs))
        for system, own in systems(inputs).items():
            good.append({"day": f"{name} {system}", **measures(own, antenna_m, np.max)})
            channels += [channel_errors(inputs, own)] if system == "R" else []
        if name in FAULTY_DAYS:
            inputs = misfits.only(inputs, misfits.SYSTEM == "G")
            for fault, add in FAULTS.items():
                found = measures(systems(add(inputs))["G"], antenna_m, np.median)
                faulty.append({"fault": fault, **found})
            own = systems(inputs)["G"]
            codes = {"code1_m": own.samples.code2_m, "code2_m": own.samples.code1_m}
            swapped = replace(own, samples=replace(own.samples, **codes))
            faulty.append({"fault": "codes swapped", **measures(swapped, antenna_m, np.median)})

    print(f"{len(costs_s)} real days, {len(good)} of one system, {withheld} withheld.")
    report(pl.DataFrame(good).fill_nan(None), pl.DataFrame(faulty))
    print("GLONASS channels given, solved, and solved otherwise:", *np.sum(channels, axis=0))
    checked_s, unchecked_s = np.sum(costs_s, axis=0)
    print(
        f"The checks add {checked_s / unchecked_s - 1:.1%} to the CPU time of solving these days."
    )


if __name__ == "__main__":
    main()
