"""A station-day's input frames as the arrays that the kernels take."""

from dataclasses import dataclass, replace
from datetime import date
from functools import partial

import numpy as np
import polars as pl

from ....ingest.records import SATELLITE, SIGNAL
from ....kernels.checks.channels import solve_channels
from ....kernels.checks.sightings import FindOrbits
from ....kernels.constants import Bools, Ints
from ....kernels.orbits.segments import OrbitSegments, Records, orbit_segments, orbits_at
from ....kernels.samples import NS_PER_S, Readings, Samples, gather_samples, nearest_to_seconds
from ....kernels.signals import GLONASS_CHANNELS, Choice
from .reasons import channel_notes

DAY_S = 86_400
SATELLITE_NAMES = SATELLITE.categories.to_list()
_SIGNAL_NAMES = SIGNAL.categories.to_list()


@dataclass(frozen=True)
class SystemSamples:
    """The samples that have signals and an orbit, and the count of the day's others."""

    samples: Samples
    choices: list[Choice]
    segments: OrbitSegments
    segment: Ints
    without_signals: int
    without_orbit: int
    between_seconds: int
    find_orbits: FindOrbits  # for other times than the samples'
    notes: list[str]

    def keeping(self, kept: Bools) -> "SystemSamples":
        if kept.all():
            return self
        return replace(self, samples=self.samples.take(kept), segment=self.segment[kept])


def day_start_s(day: date) -> int:
    return (day - date(1970, 1, 1)).days * DAY_S


def in_day(epoch_s: Ints) -> Bools:
    return (epoch_s >= 0) & (epoch_s < DAY_S)


def first_code(system: str) -> int:
    """A satellite's code in SATELLITE is this plus its number."""
    return SATELLITE_NAMES.index(f"{system}00")


def since_day_start_ns(column: str, day: date) -> pl.Expr:
    return pl.col(column).dt.epoch("ns") - day_start_s(day) * NS_PER_S


def near_day(column: str, day: date) -> pl.Expr:
    return since_day_start_ns(column, day).is_between(-DAY_S * NS_PER_S, 2 * DAY_S * NS_PER_S)


def tagged_in_day(day: date) -> pl.Expr:
    """Whether an observation's nominal epoch lies in the day."""
    since_ns = since_day_start_ns("gps_time", day) + NS_PER_S // 2
    return since_ns.is_between(0, DAY_S * NS_PER_S, closed="left")


def system_rows(observations: pl.DataFrame, system: str) -> pl.DataFrame:
    code = pl.col("satellite").to_physical()
    return observations.filter(code.is_between(first_code(system), first_code(system) + 99))


def count_samples(rows: pl.DataFrame, day: date) -> int:
    return rows.select("gps_time", "satellite").filter(tagged_in_day(day)).n_unique()


def _readings(rows: pl.DataFrame, system: str, day: date) -> Readings:
    return Readings(
        rows["gps_time"].to_physical().to_numpy() - day_start_s(day) * NS_PER_S,
        rows["satellite"].to_physical().to_numpy().astype(np.int16) - first_code(system),
        rows["signal"].to_physical().to_numpy().astype(np.int64),
        rows["code_m"].to_numpy(),
        rows["phase_cycles"].to_numpy(),
        rows["lost_lock"].fill_null(False).to_numpy(),
        rows["lost_lock"].is_null().to_numpy(),
        rows["interval_s"].cast(pl.Float64).to_numpy(),
        rows["setup"].cast(pl.Int64).to_numpy(),
    )


def orbit_records(frame: pl.DataFrame, system: str, time_column: str, day: date) -> Records:
    """One system's records near the day, one per satellite and time, in a fixed order."""
    frame = frame.filter(pl.col("satellite").str.starts_with(system), near_day(time_column, day))
    columns = {
        "satellite": frame["satellite"].str.slice(1).cast(pl.Int64).to_numpy(),
        **{name: frame[name].to_numpy() for name, kind in frame.schema.items() if kind.is_float()},
    }
    for name, source in (("time_s", time_column), ("clock_time_s", "toc")):
        if source in frame.columns:
            columns[name] = frame[source].to_physical().to_numpy() / NS_PER_S - day_start_s(day)
    if "healthy" in frame.columns:
        columns["healthy"] = frame["healthy"].fill_null(False).to_numpy()
    # Of repeats, a healthy one wins; then the values decide, since they can't depend on the files.
    ties = [
        columns[name] for name in ("x_m", "mean_anomaly_rad", "clock_bias_s") if name in columns
    ]
    unhealthy = ~columns.get("healthy", np.ones(frame.height, dtype=bool))
    satellite, time_s = columns["satellite"], columns["time_s"]
    order = np.lexsort((*ties, unhealthy, time_s, satellite))
    repeat = (np.diff(satellite[order], prepend=-1) == 0) & (np.diff(time_s[order], prepend=0) == 0)
    return {name: values[order[~repeat]] for name, values in columns.items()}


def glonass_channels(glonass: pl.DataFrame, headers: dict[str, int], day: date) -> dict[int, int]:
    """By satellite number: the commonest in the day's navigation, else a header's."""
    votes = (
        glonass.drop_nulls("channel")
        .group_by("satellite", "channel")
        .agg(today=(pl.col("toe").dt.date() == day).sum(), ever=pl.len())
        .sort("today", "ever", "channel")
    )
    channels = [*headers.items(), *votes.select("satellite", "channel").iter_rows()]
    return {int(name[1:]): channel for name, channel in channels if channel in GLONASS_CHANNELS}


def flagged_half_cycle_bands(observations: pl.DataFrame) -> str:
    """The GPS bands on which most phases carry the half-cycle flag, as a squaring receiver's do."""
    if not observations["lost_lock"].has_nulls():
        return ""
    phases = system_rows(observations, "G").drop_nulls("phase_cycles")
    shares = phases.group_by("signal").agg(pl.col("lost_lock").is_null().mean())
    return "".join(signal[0] for signal, share in shares.iter_rows() if share > 0.5)


def _glonass_samples(
    readings: Readings, declared: dict[int, int]
) -> tuple[Samples, list[Choice], list[str]]:
    """The data's own channels come before those declared. Without either, there is no signal."""
    assumed = dict.fromkeys(range(100), 0) | declared
    samples, choices = gather_samples("R", readings, _SIGNAL_NAMES, assumed)
    solved = solve_channels(samples)
    channels = declared | solved
    today = np.flatnonzero(np.bincount(samples.satellite[in_day(samples.epoch_s)])).tolist()
    usable = np.flatnonzero(np.bincount(samples.satellite[samples.choice >= 0])).tolist()
    if any(channels.get(number) != assumed[number] for number in usable):
        samples, choices = gather_samples("R", readings, _SIGNAL_NAMES, channels)
    absent = [n for n in today if n in solved and n not in declared]
    wrong = [n for n in today if n in solved and declared.get(n, solved[n]) != solved[n]]
    unknown = [n for n in today if n in usable and n not in channels]
    return samples, choices, channel_notes(absent, wrong, unknown)


def system_samples(
    rows: pl.DataFrame,
    system: str,
    day: date,
    broadcast: Records,
    precise: Records,
    channels: dict[int, int],
) -> SystemSamples:
    """Needs at least one row."""
    readings = _readings(rows, system, day)
    nearest = nearest_to_seconds(readings.time_ns)
    between_seconds = 0
    if not nearest.all():
        between_seconds = count_samples(rows.filter(pl.Series(~nearest)), day)
        readings = readings.take(nearest)
    times_s = np.concatenate([broadcast["time_s"], precise["time_s"]])
    if system == "R" and len(times_s):
        samples, choices, notes = _glonass_samples(readings, channels)
    else:
        (samples, choices), notes = gather_samples(system, readings, _SIGNAL_NAMES, {}), []
    segments, segment = orbit_segments(
        system, broadcast, precise, samples.satellite, samples.epoch_s
    )
    today, has_orbit = in_day(samples.epoch_s), segments.known[segment]

    # Another day's navigation reaches a few hours into this one, which is no reason to solve it.
    is_todays = ((times_s > 60) & (times_s < DAY_S - 60)).any()
    if not is_todays and np.count_nonzero(has_orbit & today) < 0.5 * np.count_nonzero(today):
        has_orbit[:] = False
    has_signals = (samples.choice >= 0) & ~(has_orbit & np.isnan(samples.f1_hz))
    usable = has_signals & has_orbit
    return SystemSamples(
        samples.take(usable),
        choices,
        segments,
        segment[usable],
        without_signals=int(np.count_nonzero(today & ~has_signals)),
        without_orbit=int(np.count_nonzero(today & has_signals & ~has_orbit)),
        between_seconds=between_seconds,
        find_orbits=partial(orbits_at, system, broadcast, precise),
        notes=notes,
    )
