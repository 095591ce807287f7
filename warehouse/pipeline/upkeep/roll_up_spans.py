"""Cutting history into the spans that are rolled up, each with a hash of all that it reads."""

from datetime import date, timedelta
from typing import NamedTuple

from ...storage.draft import Draft
from ...storage.layers import CLUSTER_PERIODS, ROLLED_UP_FROM, STATION_TOTALS, Layer, digest
from ...storage.listing import live_units
from .roll_up_job import MARGIN

# A new day reopens the three before it, so a month is left alone only once it is this far behind.
_SETTLING = MARGIN + timedelta(days=3)


class Span(NamedTuple):
    stations: list[str]
    read_stations: list[str]  # those, and any that one of them made a pair with
    first_day: date
    end_day: date  # the day after the last
    station_days: int
    hash: str


def source_units(layer: Layer) -> str:
    """A query for the units that a layer of roll-ups reads."""
    return " union all ".join(map(live_units, ROLLED_UP_FROM[layer]))


def spans_of(draft: Draft, layer: Layer, recipe: str) -> list[Span]:
    """Periods are each earlier year, the latest year's earlier months, and its latest month.

    So they are few, and a new day makes only a short one pending.
    """
    owner = "cluster" if layer is CLUSTER_PERIODS else "station"
    periods = """
        if(month >= latest, latest, date_trunc('year', month)) as first_day,
        if(month >= latest, after, least(latest, first_day + interval 1 year)) as end_day"""
    if layer is STATION_TOTALS:
        periods = "min(month) over (partition by owner) as first_day, after as end_day"
    rows = draft.db.execute(
        f"""with of_stations as materialized (
            select station, tag, date_trunc('month', day) as month,
                date_trunc('month', day - $1) as first_reached,
                date_trunc('month', day + $1) as last_reached,
                max(day) as last_day, count(*) filter (layer = 'station_models') as station_days,
                sum(hash(layer || hash)) as inputs
            from ({source_units(layer)}) group by all
        ),
        members as (select {owner} as owner, station from store.sites),
        readers as (
            from members union
            select owner, tag from of_stations join members using (station) where tag != ''
        ),
        months as (
            select *, date_trunc('month', max(last_day) over of_owner - $2) as latest,
                max(month) over of_owner + interval 1 month as after
            from of_stations join readers using (station) window of_owner as (partition by owner)
        ),
        spans as (select distinct owner, {periods} from months),
        weather as (
            select first_day, end_day, sum(hash(day::varchar || kp_max)) as kp
            from (select distinct first_day, end_day from spans)
            join store.indices on day between first_day - $1 and end_day + $1 group by all
        )
        select stations, list(distinct station order by station), first_day::date, end_day::date,
            sum(station_days), owner, sum(inputs), kp
        from spans join months using (owner) left join weather using (first_day, end_day)
        join (select owner, list(station order by station) as stations from members group by owner)
            using (owner)
        where first_reached < end_day and last_reached >= first_day
        group by owner, stations, first_day, end_day, kp order by first_day, end_day, owner""",
        [MARGIN, _SETTLING],
    ).fetchall()
    return [Span._make([*row[:5], digest(recipe, row)]) for row in rows]
