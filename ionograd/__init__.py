"""A warehouse of ionospheric gradients for GBAS.

`assess`, `connect`, `load`, `read_observations` and `replay` are the whole public interface.
Submodules are private.
"""

import os
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import duckdb
    import polars as pl

__all__ = ["assess", "connect", "load", "read_observations", "replay"]

# Python started in a checkout finds this file first, with the other folders beside it and not
# under it. pyright sees the same layout.
# pyright: reportMissingImports=false
if not Path(__file__).with_name("warehouse").is_dir():
    __path__.append(str(Path(__file__).parents[1]))

# The imports are inside the functions because every worker and `ionograd --help` pass through here.


def _folder(warehouse: str | os.PathLike[str] | None) -> Path:
    return Path(warehouse or os.environ.get("IONOGRAD_WAREHOUSE") or "ionograd-warehouse")


def connect(warehouse: str | os.PathLike[str] | None = None) -> "duckdb.DuckDBPyConnection":
    """A read-only DuckDB connection to the warehouse as it is now."""
    from ionograd.warehouse.storage import catalog

    return catalog.connect(_folder(warehouse))


def load(
    paths: str | os.PathLike[str] | Iterable[Any],
    warehouse: str | os.PathLike[str] | None = None,
    *,
    profile: str | None = None,
    systems: str | Iterable[str] | None = None,
    mask_deg: float | None = None,
    shell_height_km: float | None = None,
    step_s: int | None = None,
    pair_distance_km: float | None = None,
    event_threshold_mm_km: float | None = None,
    stations: str | os.PathLike[str] | None = None,
    bounds: str | os.PathLike[str] | None = None,
    reader: str = "native",
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Any:
    """Take files, folders, archives or georinex datasets to finished statistics.

    The result's `files` gives each input's `path`, `status` and `reason`: a refused file raises
    nothing. Its `station_days` and `pair_days` count what was solved, and `failures` names each
    that raised an error.
    """
    arguments = locals()
    from ionograd.warehouse import commands, settings
    from ionograd.warehouse.pipeline import update

    is_one = isinstance(paths, str | os.PathLike) or hasattr(paths, "data_vars")
    return commands.load(
        [paths] if is_one else paths,
        _folder(warehouse),
        {name: arguments[name] for name in settings.NAMES},
        update.Execution(jobs, scheduler),
        reader=reader,
        stations=None if stations is None else Path(stations),
        bounds=None if bounds is None else Path(bounds),
    )


def assess(
    site: str | Sequence[float],
    heading_deg: float,
    warehouse: str | os.PathLike[str] | None = None,
    *,
    radius_km: float | None = None,
    bound: str | float | None = None,
    sigma_vig_mm_km: float | None = None,
    almanac: str | os.PathLike[str] | None = None,
    day: date | str | None = None,
    inflation: str | None = None,
    periods: str | Sequence[float] | None = None,
    clock: str | None = None,
    first_day: date | str | None = None,
    last_day: date | str | None = None,
    constants: str | os.PathLike[str] | Mapping[str, float] | None = None,
    evidence: str | None = None,
    f107_sfu: str | Sequence[float] | None = None,
    timezone: str | None = None,
    tracked: bool = False,
    processing: str | None = None,
    systems: str | Sequence[str] | None = None,
) -> Any:
    """A planning estimate of CAT I availability at a site, given as (latitude, longitude).

    The result has the plain `answer`, its `notice` and `cautions`, and the polars frames `cells`,
    `hours`, `epochs`, `tracked` and `constants`.
    """
    from ionograd.warehouse.assessment import assess as assessing
    from ionograd.warehouse.assessment.constants import overridden
    from ionograd.warehouse.assessment.question import ask

    question = ask(
        site,
        heading_deg,
        overridden(constants),
        radius_km=radius_km,
        bound=bound,
        sigma_vig_mm_km=sigma_vig_mm_km,
        almanac=almanac,
        day=day,
        inflation=inflation,
        periods=periods,
        clock=clock,
        first_day=first_day,
        last_day=last_day,
        evidence=evidence,
        f107_sfu=f107_sfu,
        timezone=timezone,
        tracked=tracked,
        processing=processing,
        systems=systems,
    )
    return assessing.assess(question, _folder(warehouse))


def replay(
    station: str | None = None,
    night: date | str | None = None,
    heading_deg: float | None = None,
    warehouse: str | os.PathLike[str] | None = None,
    *,
    event: str | None = None,
    drift_m_s: float | None = None,
    sigma_vig_mm_km: float | None = None,
    processing: str | None = None,
    systems: str | Sequence[str] | None = None,
    constants: str | os.PathLike[str] | Mapping[str, float] | None = None,
) -> Any:
    """A planning estimate of the errors of an approach every minute, in a night or around an event.

    The result has the plain `answer`, its `notice` and `cautions`, and the polars frames
    `approaches` and `ranges`.
    """
    from ionograd.warehouse.assessment import replay as replaying
    from ionograd.warehouse.assessment.constants import overridden
    from ionograd.warehouse.assessment.flights import ask_flight

    flight = ask_flight(
        station,
        night,
        heading_deg,
        event=event,
        drift_m_s=drift_m_s,
        sigma_vig_mm_km=sigma_vig_mm_km,
        processing=processing,
        systems=systems,
        constants=overridden(constants),
    )
    return replaying.replay(flight, _folder(warehouse))


def read_observations(
    path: Any, *, systems: str = "CEGIJRS", reader: str = "native"
) -> "pl.DataFrame":
    """An observation file or georinex dataset, with the columns of the `observations` table."""
    from ionograd.ingest.observations import table

    return table.read_observations(path, systems=systems, reader=reader)
