"""The stage that lists stations and pairs. Its tables are small, and rewritten whole."""

from typing import NamedTuple

from ...solve.network import Field, across_date_line, cluster_names, magnetic_fields, pairs_among
from ...storage.catalog import records
from ...storage.draft import Draft
from ...storage.layers import Unit
from ..running.run import Run
from .changes import all_days
from .stage import Days, PlainStage
from .stations import STATIONS

# A station that has no orbit yet is still listed, without a position if its header has none.
_SITES = """
    with seen as (
        select station, bool_or(simulated) as simulated, arg_max(marker, (day, piece)) as marker,
            list_sort(list(distinct receiver) filter (receiver != '')) as receivers,
            min(day) as first_day, max(day) as last_day
        from store.pieces where not held group by station
    ),
    placed as (
        select station, quantile_disc(latitude_deg, 0.5) as latitude_deg,
            quantile_disc(longitude_deg, 0.5) as longitude_deg,
            quantile_disc(height_m, 0.5) as height_m,
            quantile_disc(user_offset_m, 0.5) as user_offset_m
        from store.solved group by station
    )
    from seen left join placed using (station) order by station
"""


def _list_sites(run: Run, _days: Days) -> Days:
    """All days change if a station's nights change their dates, and otherwise none does."""
    draft, settings = run.draft, run.settings
    before = date_line_turns(draft)
    sites = records(draft.db, _SITES)
    placed = [site for site in sites if site["latitude_deg"] is not None]
    pairs = list(pairs_among(placed, settings.pair_distance_km))
    cluster_of = cluster_names(placed, pairs)
    for site, field in zip(placed, magnetic_fields(placed), strict=True):
        site.update(field._asdict())
    turned = across_date_line(placed, cluster_of)
    for site in sites:
        del site["user_offset_m"]
        site["date_line_turns"] = int(site["station"] in turned)
        site.update({name: site.get(name) for name in Field._fields})
        site["cluster"] = cluster_of.get(site["station"], site["station"])
    draft.refill("sites", sites)
    draft.refill("pairs", [pair._asdict() for pair in pairs])
    return all_days(draft) if date_line_turns(draft) != before else set()


SITES = PlainStage({STATIONS: 0}, _list_sites)


def date_line_turns(draft: Draft) -> set[str]:
    """The stations whose longitude counts on beyond 180° east, to keep their cluster's date."""
    rows = draft.db.execute("select station from store.sites where date_line_turns != 0")
    return {station for (station,) in rows.fetchall()}


class Place(NamedTuple):
    latitude_deg: float
    longitude_deg: float
    dip_latitude_deg: float
    magnetic_east_deg: float


def places_of_days(draft: Draft, days: Days) -> dict[Unit, Place]:
    """By each day's own place and year, since a station's median place depends on other days."""
    nearby = records(
        draft.db,
        """select date_trunc('year', day)::date as first_day, station,
            round(latitude_deg, 1) as latitude_deg, round(longitude_deg, 1) as longitude_deg,
            list((day, solved.latitude_deg, solved.longitude_deg)) as days
        from store.solved where samples > 0 and day in (select unnest(?::date[])) group by all""",
        list(days),
    )
    places = {
        Unit(near["station"], day): Place(north_deg, east_deg, *field)
        for near, field in zip(nearby, magnetic_fields(nearby), strict=True)
        for day, north_deg, east_deg in near["days"]
    }
    return dict(sorted(places.items()))
