"""What scintillation costs: availability on the satellites that a station really held on L1."""

from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

from ...kernels.gbas.flight import SETTLING_TAUS
from ...kernels.gbas.screening import Threat
from ...kernels.gbas.sky import EPOCHS_S, sky_over
from ..errors import WarehouseError
from ..storage.catalog import literal
from ..words import counted
from .evidence import Query
from .question import Question
from .screener import Screener
from .skies import orbits_for

_MOST_DAYS = 30  # each takes two screenings


@dataclass(frozen=True)
class Tracking:
    hours: pl.DataFrame
    terms: str
    simulated: bool


def tracking(
    question: Question, root: Path, query: Query, threat: Threat, sigma_vig_mm_km: float
) -> Tracking:
    station, days, simulated = _nearest(question, query)
    spread = np.linspace(0, len(days) - 1, min(len(days), _MOST_DAYS)).round().astype(int)
    screened, lacking = [], 0
    for day in (days[place] for place in spread):
        try:
            orbits, _ = orbits_for(replace(question, almanac=None, day=day), root)
        except WarehouseError:
            lacking += 1
            continue
        full = Screener(sky_over(orbits, question.latitude_deg, question.longitude_deg), question)
        held = query(_held_sql(station, day, SETTLING_TAUS * question.constants.smoothing_s))
        screened.append(_screened(full, held, threat, sigma_vig_mm_km))
    if not screened:
        raise WarehouseError(
            f"The loaded orbits cover no whole day of {station} for these systems, so the full sky "
            "is not known. Load a whole day's navigation or SP3 file, or leave out --tracked."
        )
    epochs = pl.concat(screened).group_by("local_hour")
    terms = (
        f"Availability by local hour on the full sky, and on the satellites that {station} held on "
        f"L1, under {threat.steepest_mm_km:,.0f} mm/km and a sigma_vig of {sigma_vig_mm_km:g}. It "
        f"takes {len(screened)} of that station's {counted(len(days), 'day')}"
        + (f"; {lacking} that were tried lack a whole day's orbits" if lacking else "")
        + ". A geodetic receiver's losses are only a guide to an aircraft's, and those by day show "
        "what its horizon costs."
    )
    hours = epochs.agg(pl.len().alias("epochs"), pl.all().mean()).sort("local_hour")
    return Tracking(hours, terms, simulated)


def _nearest(question: Question, query: Query) -> tuple[str, list[date], bool]:
    found = query(
        f"""select station, list(day order by day), simulated
        from store.station_distances({question.latitude_deg}, {question.longitude_deg})
        join (select station, day from store.stg_solved) using (station)
        join (select station, simulated from store.stg_sites) using (station)
        where distance_km <= {question.radius_km}
            and day between '{question.first_day or date.min}' and '{question.last_day or date.max}'
        group by station, distance_km, simulated order by distance_km, station limit 1"""
    )
    if found.is_empty():
        raise WarehouseError(
            f"No station within {question.radius_km:g} km has data on these days, so what was "
            "tracked is not known. Widen --radius, or leave out --tracked."
        )
    return found.row(0)


def _held_sql(station: str, day: date, settling_s: float) -> str:
    """For each epoch that the station recorded, the satellites whose filters could have settled.

    A slip on L1 restarts a filter, flagged or not. A slip on another frequency does not.
    """
    step_s, reach_s = EPOCHS_S[1], round(settling_s) + 1
    own = f"station = {literal(station)} and gps_time >= '{day}' and gps_time < date '{day}' + 1"
    return f"""with slips as (
        select satellite::varchar as satellite, gps_time from stec
        where {own} and day = '{day}' and verdict = 'repaired' and first_slip_cycles != 0
    ),
    samples as (
        select satellite::varchar as satellite, gps_time::timestamp as gps_time,
            bool_or(phase_cycles is not null and not lost_lock) as is_locked
        from observations where {own} and starts_with(signal::varchar, '1') group by all
    ),
    windows as (
        select satellite, gps_time, is_locked and slips.satellite is null as is_held,
            round(epoch(gps_time - timestamp '{day}'))::bigint as time_s,
            unnest(range(time_s + (86400 - time_s) % {step_s}, time_s + {reach_s}, {step_s}))
                as seconds
        from samples left join slips using (satellite, gps_time)
    ),
    recorded as (
        select seconds, count(distinct gps_time) as samples from windows group by seconds
        qualify samples >= mode(samples) over ()
    )
    select seconds, satellite, count(*) filter (where is_held) = samples as is_held
    from windows join recorded using (seconds) group by seconds, satellite, samples"""


def _screened(
    full: Screener, held: pl.DataFrame, threat: Threat, sigma_vig_mm_km: float
) -> pl.DataFrame:
    """A row for each epoch that the station recorded."""
    sky, question = full.sky, full.question
    kept = set(held.filter("is_held").select("seconds", "satellite").rows())
    is_held = [[(second, name) in kept for name in sky.names] for second in EPOCHS_S.tolist()]
    own = Screener(
        replace(sky, elevation_deg=np.where(is_held, sky.elevation_deg, np.nan)), question
    )
    in_view, tracked = full(threat, sigma_vig_mm_km), own(threat, sigma_vig_mm_km)
    columns = {
        "local_hour": ((EPOCHS_S / 3600 + question.longitude_deg / 15) // 1 % 24).astype(int),
        "satellites": in_view.satellites,
        "tracked_satellites": tracked.satellites,
        "availability": in_view.available,
        "tracked_availability": tracked.available,
    }
    return pl.DataFrame(columns).filter(np.isin(EPOCHS_S, held["seconds"]))
