"""What a replay is asked, and what the warehouse holds for it: the traces and the drift."""

from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np
import polars as pl

from ...kernels.constants import L1_DELAY_M_PER_TECU
from ...kernels.gbas.constants import Constants
from ...kernels.gbas.flight import Trace, with_trend
from ..errors import WarehouseError
from ..storage.catalog import literal
from .evidence import Query
from .question import PROCESSING_NAMES, SYSTEMS, date_in, require, require_among, systems_in

_NIGHT_H = (18, 30)  # local solar time, from the midnight before its evening
_AROUND_EVENT = timedelta(minutes=30)
_LONGEST_LAG = timedelta(hours=1)
_DRIFT_REACH = timedelta(hours=2)


@dataclass(frozen=True)
class Flight:
    """A station and a night, or an event. What is None comes from the warehouse."""

    station: str | None
    night: date | None
    heading_deg: float
    event: str | None = None
    drift_m_s: float | None = None
    sigma_vig_mm_km: float | None = None
    processing: str = PROCESSING_NAMES[0]
    systems: str = "G"
    constants: Constants = field(default_factory=Constants)

    def __post_init__(self) -> None:
        if (self.event and self.night) or not (self.event or (self.station and self.night)):
            raise WarehouseError("Give a station and a night, or an event.")
        require("The heading", self.heading_deg, 0, 360, "degrees from true north")
        if self.night and not 1980 <= self.night.year < 2080:
            raise WarehouseError(f"The night is {self.night}. Give one from 1980 to 2079.")
        if self.drift_m_s is not None:
            require("The drift", self.drift_m_s, -1500, 1500, "m/s")
        if self.sigma_vig_mm_km is not None:
            require("sigma_vig", self.sigma_vig_mm_km, 0.1, 1000, "mm/km")
        require_among("processing", self.processing, PROCESSING_NAMES)


def ask_flight(
    station: str | None, night: date | str | None, heading_deg: Any, **options: Any
) -> Flight:
    """From values as users give them. An option of None takes its default."""
    given = {name: value for name, value in options.items() if value is not None}
    given["systems"] = systems_in(given.get("systems", "G"))
    evening = None if night is None else date_in(night)
    return Flight(station.strip().upper() if station else None, evening, heading_deg, **given)


@dataclass(frozen=True)
class Span:
    site: dict[str, Any]  # its row of `stg_sites`
    start: datetime
    end: datetime
    name: str

    @property
    def station(self) -> str:
        return self.site["station"]


def span_of(flight: Flight, query: Query) -> Span:
    if flight.event:
        return _around(flight.event, flight.station, query)
    assert flight.station and flight.night
    site = _site(flight.station, query)
    ahead = timedelta(minutes=round(4 * site["solar_longitude_deg"]))
    start, end = (datetime.combine(flight.night, time()) + timedelta(hours=h) for h in _NIGHT_H)
    return Span(site, start - ahead, end - ahead, f"the night of {flight.night}")


def _around(event: str, station: str | None, query: Query) -> Span:
    source = (
        f"[station], start_time, end_time from walls where wall_id = {literal(event)}"
        if event.endswith("-W")
        else "[station, other_station], start_time, end_time from events "
        f"where event_id = {literal(event)}"
    )
    found = query(f"select {source}")
    if found.is_empty():
        raise WarehouseError(
            f"There is no event {event!r}. The tables `events` and `walls` have the ids."
        )
    stations, start, end = found.row(0)
    if station and station not in stations:
        raise WarehouseError(f"{station} did not see {event}. Leave out the station.")
    start, end = (start - _AROUND_EVENT).replace(second=0), end + _AROUND_EVENT
    return Span(_site(station or stations[0], query), start, end, f"the time around {event}")


def _site(station: str, query: Query) -> dict[str, Any]:
    found = query(f"from store.stg_sites where station = {literal(station)}")
    if found.is_empty():
        raise WarehouseError(
            f"The warehouse has no station {station!r}. `ionograd status` lists its own."
        )
    return found.row(0, named=True)


def traces_in(span: Span, systems: str, query: Query) -> tuple[dict[str, Trace], float]:
    """Each satellite's trace, and the usual step in seconds.

    A trace is broken by a slip, a doubtful step, a solar flare, and a wall that was rejected.
    """
    first, last = span.start - _LONGEST_LAG, span.end + _LONGEST_LAG
    own = f"station = {literal(span.station)} and day between '{first:%F}' and '{last:%F}'"
    rows = query(
        f"""select satellite::varchar as satellite, epoch(gps_time) as time_s, elevation_deg,
            azimuth_deg, stec_tecu, stec_tecu - start_stec_tecu as change_tecu, step_s,
            coalesce(verdict in ('clean', 'repaired'), false) and solar_flare is not true
            and change_tecu is not null and not exists (
                from walls where {own} and review = 'rejected' and walls.satellite = stec.satellite
                    and gps_time between start_time and end_time
            ) as is_sound
        from stec
        where {own} and gps_time between '{first}' and '{last}' and stec_tecu is not null
            and left(satellite, 1) in {list(systems)}
        order by satellite, time_s"""
    )
    found = {
        name: with_trend(_trace(part))
        for (name,), part in rows.partition_by("satellite", as_dict=True).items()
    }
    if absent := [SYSTEMS[system] for system in systems if system not in {n[0] for n in found}]:
        raise no_data(span, absent[0])
    steps_s = rows["step_s"].drop_nulls().to_numpy()
    return found, float(np.median(steps_s)) if len(steps_s) else 0


def no_data(span: Span, system: str) -> WarehouseError:
    return WarehouseError(
        f"{span.station} has no {system} data to fly through in {span.name}, from "
        f"{span.start:%F %H:%M} to {span.end:%F %H:%M} GPS time. "
        "The table `coverage` lists its days."
    )


def _trace(rows: pl.DataFrame) -> Trace:
    """Levels may change at midnight, so each unbroken run is added up from its steps."""
    is_joined = pl.col("is_sound") & (pl.col("time_s").diff() == pl.col("step_s"))
    rows = rows.with_columns(is_joined=is_joined.fill_null(False))
    added = pl.when("is_joined").then("change_tecu").otherwise("stec_tecu")
    tecu = rows.select(added.cum_sum().over((~pl.col("is_joined")).cum_sum())).to_series()
    return Trace(
        rows["time_s"].to_numpy(),
        L1_DELAY_M_PER_TECU * tecu.to_numpy(),
        np.radians(rows["elevation_deg"].to_numpy()),
        np.radians(rows["azimuth_deg"].to_numpy()),
        rows["is_joined"].to_numpy(),
    )


def drifts_at(times: pl.Series, flight: Flight, span: Span, query: Query) -> pl.DataFrame:
    """A row of `drifts` for each time. An hour with no row has no wall, and takes the nearest."""
    hours = query(
        f"""select start_time, speed_m_s, speed_low_m_s, speed_high_m_s, direction_deg, source
        from drifts where station = {literal(span.station)}
            and end_time > '{span.start - _DRIFT_REACH}'
            and start_time < '{span.end + _DRIFT_REACH}'
        order by start_time"""
    )
    aimed = hours.drop_nulls("direction_deg")
    wanted = times.dt.truncate("1h").to_frame("start_time")
    nearest = wanted.join_asof(aimed, on="start_time", strategy="nearest")
    if flight.drift_m_s is not None:
        east_deg = span.site["magnetic_east_deg"]
        if aimed.is_empty() and east_deg is None:
            raise WarehouseError(
                "An earlier release loaded this warehouse. Run `ionograd rebuild`."
            )
        return nearest.with_columns(
            pl.col("direction_deg").fill_null(pl.lit(east_deg, pl.Float64)),
            source=pl.lit("given"),
            **dict.fromkeys(hours.columns[1:4], pl.lit(float(flight.drift_m_s))),
        )
    if aimed.is_empty() and flight.processing != "ifree":
        why = "its walls show no direction" if len(hours) else "it saw no wall to give one"
        raise WarehouseError(
            f"{span.station} has no drift for {span.name}: {why}. "
            "Give a speed toward magnetic east, as in --drift 100. Bubbles move at 40 to 250 m/s."
        )
    # Walls that may move any way can't borrow another hour's drift.
    unaimed = hours.filter(pl.col("direction_deg").is_null())["start_time"].to_list()
    is_known = ~pl.col("start_time").is_in(unaimed)
    return nearest.select(pl.when(is_known).then(pl.all()).name.keep())
