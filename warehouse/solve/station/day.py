"""One station-day: frames to arrays, through the kernels, and back to frames."""

from collections import Counter
from functools import partial

import numpy as np
import polars as pl

from ....kernels.geometry import geodetic
from ....kernels.orbits.ranging import Fix
from ....kernels.samples import NS_PER_S
from ....kernels.series import SIGMA_PER_MAD, changes
from ....kernels.slips.verdicts import DOUBTFUL
from ...shapes import ARCS, BIASES, STATION_DAYS, STEC, SYSTEM_DAYS
from ..biases.one_day import station_biases
from .arrays import (
    DAY_S,
    SATELLITE_NAMES,
    SystemSamples,
    count_samples,
    day_start_s,
    flagged_half_cycle_bands,
    glonass_channels,
    in_day,
    orbit_records,
    since_day_start_ns,
    system_rows,
    system_samples,
    tagged_in_day,
)
from .checks import Checks
from .frames import solved_frames
from .inputs import StationDayInputs
from .levels import code_notes
from .noise import unfit_note
from .position import Place, choose_place
from .reasons import margin_note, withheld_reason
from .systems import Solved, solve_system

# The first system that is solved lends the receiver's clock to the rest.
_SYSTEM_ORDER = "GECRJ"
_NO_PLACE = (
    "The header has no position, and the codes and orbits at hand don't give one. "
    "Load orbits for the day, or give the position with --stations."
)


def solve_station_day(inputs: StationDayInputs) -> dict[str, pl.DataFrame]:
    """The day's `stec`, `arcs`, `biases`, `station_days` and `system_days`."""
    checks = _checks(inputs)
    place = choose_place(inputs.position_m, inputs.position_is_users, checks.solve_position())
    solved, counts, system_notes = _solve_systems(inputs, checks, place)
    losses = checks.losses()
    reason = withheld_reason(losses, inputs.day, is_everything=solved is None)
    place_note = place.note if place else None if reason else _NO_PLACE
    notes = [place_note, *system_notes, margin_note(losses)]

    if place and solved:
        frames, bias_notes = _calibrated(inputs, solved, place)
        notes += [_noise_note(inputs, solved), *code_notes(solved), *bias_notes]
    else:
        frames = {"stec": STEC.to_frame(), "arcs": ARCS.to_frame(), "biases": BIASES.to_frame()}
    station_days = _station_days(inputs, place, solved, " ".join(filter(None, notes)), reason)
    return {**frames, "station_days": station_days, "system_days": _system_days(counts)}


def station_fix(inputs: StationDayInputs) -> Fix | None:
    """Only the code position, from the observations that pass their checks."""
    return _checks(inputs).solve_position()


def _calibrated(
    inputs: StationDayInputs, solved: Solved, place: Place
) -> tuple[dict[str, pl.DataFrame], list[str]]:
    """`stec`, `arcs` and `biases`, and the notes on the biases.

    A flare is found in calibrated TEC, and misleads the fit. So its day is fitted once more.
    """
    shell_height_m, start_s = inputs.settings.shell_height_km * 1e3, day_start_s(inputs.day)
    biases = station_biases(inputs, solved, place)
    frames = solved_frames(solved, biases, place.position_m, shell_height_m, start_s)
    if frames["stec"]["solar_flare"].any():
        times = frames["stec"].filter("solar_flare")["gps_time"]
        biases = station_biases(inputs, solved, place, times.dt.epoch("s").to_numpy() - start_s)
        frames = solved_frames(solved, biases, place.position_m, shell_height_m, start_s)
    return frames, biases.day_notes


def _noise_note(inputs: StationDayInputs, solved: Solved) -> str | None:
    views, mask_rad = solved.views, np.radians(inputs.settings.mask_deg)
    steps = in_day(views.epoch_s) & (solved.tracks.step_s > 0) & (views.elevation_rad >= mask_rad)
    return unfit_note((views.noisy_phase | (solved.tracks.verdict >= DOUBTFUL))[steps])


def _observed_systems(inputs: StationDayInputs) -> list[str]:
    codes = inputs.observations["satellite"].to_physical().to_numpy()
    return sorted({SATELLITE_NAMES[code][0] for code in codes[changes(codes)].tolist()})


def _checks(inputs: StationDayInputs) -> Checks:
    wanted = set(_observed_systems(inputs)) & set(inputs.settings.solved_systems)
    return Checks(
        [system for system in _SYSTEM_ORDER if system in wanted],
        partial(_gather, inputs),
        np.array(inputs.position_m) if inputs.position_m else None,
    )


def _solve_systems(
    inputs: StationDayInputs, checks: Checks, place: Place | None
) -> tuple[Solved | None, dict[str, Counter[str]], list[str]]:
    """The tracks of all systems, what became of each one's samples, and notes on them."""
    settings, start_s = inputs.settings, day_start_s(inputs.day)
    counts = {system: Counter[str]() for system in _observed_systems(inputs)}
    half_cycle_bands = inputs.half_cycle_bands + flagged_half_cycle_bands(inputs.observations)
    parts, clock, notes = [], None, []
    for system in checks.systems:
        (gathered, withheld), count = checks.passed(system), counts[system]
        notes += gathered.notes
        count.update(
            withheld=withheld,
            without_signals=gathered.without_signals,
            without_orbit=gathered.without_orbit,
            between_steps=gathered.between_seconds,
        )
        if place:
            part, outcomes, clock = solve_system(
                system, gathered, place, settings, half_cycle_bands, start_s, clock
            )
            count.update(outcomes)
            parts += [part] if part else []
        else:
            count["without_orbit"] += int(in_day(gathered.samples.epoch_s).sum())
    for system in set(counts) - set(checks.systems):
        rows = system_rows(inputs.observations, system)
        counts[system]["without_signals"] = count_samples(rows, inputs.day)
    parts.sort(key=lambda part: part.parameters[0].satellite)
    return Solved.joined(parts) if parts else None, counts, notes


def _gather(inputs: StationDayInputs, system: str) -> SystemSamples:
    day, is_glonass = inputs.day, system == "R"
    return system_samples(
        system_rows(inputs.observations, system),
        system,
        day,
        orbit_records(inputs.glonass if is_glonass else inputs.kepler, system, "toe", day),
        orbit_records(inputs.precise, system, "gps_time", day),
        glonass_channels(inputs.glonass, inputs.glonass_channels, day) if is_glonass else {},
    )


def _station_days(
    inputs: StationDayInputs,
    place: Place | None,
    solved: Solved | None,
    note: str,
    withheld: str | None,
) -> pl.DataFrame:
    row: dict[str, object] = {"note": note or None, "withheld": withheld, **_sampling(inputs)}
    if place:
        latitude_rad, longitude_rad, height_m = geodetic(place.position_m)
        row |= {
            "latitude_deg": np.degrees(latitude_rad),
            "longitude_deg": np.degrees(longitude_rad),
            "height_m": height_m,
            "position_source": place.source,
            "position_offset_m": place.offset_m,
        }
    if solved:
        views = solved.views
        high = in_day(views.epoch_s) & (views.elevation_rad >= np.radians(inputs.settings.mask_deg))
        multipath_m, residual_m = (
            values[high & ~np.isnan(values)]
            for values in (views.multipath_m, solved.evidence.iono_free_residual_m)
        )
        if len(multipath_m):
            row["multipath_m"] = np.sqrt(np.mean(multipath_m**2))
        if len(residual_m):
            row["iono_free_noise_m"] = SIGMA_PER_MAD * np.median(np.abs(residual_m))
    return pl.DataFrame([row], schema=STATION_DAYS)


def _sampling(inputs: StationDayInputs) -> dict[str, object]:
    """The day's epochs, the time that they cover, and the interval that covers most of it."""
    epochs = (
        inputs.observations.group_by("gps_time")
        .agg(pl.col("interval_s").cast(pl.Float64).min())
        .filter(tagged_in_day(inputs.day))
        .sort("gps_time")
    )
    if epochs.is_empty():
        return {"epochs_present": 0, "observed_s": 0.0}
    since_s = since_day_start_ns("gps_time", inputs.day) / NS_PER_S
    to_next_s = since_s.shift(-1, fill_value=DAY_S) - since_s
    epochs = epochs.with_columns(covers_s=pl.min_horizontal("interval_s", to_next_s))
    by_interval = epochs.group_by("interval_s").agg(pl.col("covers_s").sum())
    return {
        "epochs_present": epochs.height,
        "observed_s": min(round(epochs["covers_s"].sum(), 3), DAY_S),
        "interval_s": by_interval.sort(-pl.col("covers_s"), "interval_s")["interval_s"][0],
    }


def _system_days(counts: dict[str, Counter[str]]) -> pl.DataFrame:
    outcomes = SYSTEM_DAYS.names()[2:]
    rows = [
        (system, count.total(), *(count[outcome] for outcome in outcomes))
        for system, count in counts.items()
        if count.total()
    ]
    return pl.DataFrame(rows, schema=SYSTEM_DAYS, orient="row")
