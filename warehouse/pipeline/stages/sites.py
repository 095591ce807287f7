"""The manifest's tables of stations and pairs, which are small and rewritten whole."""

from collections.abc import Collection
from datetime import date

from ...settings import Settings
from ...solve.network import Field, across_date_line, cluster_names, magnetic_fields, pairs_among
from ...storage.catalog import records
from ...storage.draft import Draft
from ...storage.layers import Unit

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


def list_sites(draft: Draft, settings: Settings) -> bool:
    """True if a station's nights change their dates, so that its statistics are pending."""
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
    return date_line_turns(draft) != before


def date_line_turns(draft: Draft) -> set[str]:
    """The stations whose longitude counts on beyond 180° east, to keep their cluster's date."""
    rows = draft.db.execute("select station from store.sites where date_line_turns != 0")
    return {station for (station,) in rows.fetchall()}


def fields_of_days(draft: Draft, days: Collection[date]) -> dict[Unit, Field]:
    """By each day's own place and year, since a station's median place depends on other days."""
    places = records(
        draft.db,
        """select date_trunc('year', day)::date as first_day, station,
            round(latitude_deg, 1) as latitude_deg, round(longitude_deg, 1) as longitude_deg,
            list(day) as days
        from store.solved where samples > 0 and day in (select unnest(?::date[])) group by all""",
        list(days),
    )
    fields = {
        Unit(place["station"], day): field
        for place, field in zip(places, magnetic_fields(places), strict=True)
        for day in place["days"]
    }
    return dict(sorted(fields.items()))
