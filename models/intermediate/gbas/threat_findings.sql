{% set counts = [
    'events_over_bound', 'events_of_other_width', 'unresolved_events', 'nights', 'disturbed_nights',
    'samples', 'walls', 'walls_over_bound', 'walls_in_doubt', 'bubble_nights',
    'nights_without_f107'
] %}

with day_periods as (
    select distinct * exclude (quarter)
    from {{ ref('period_quarters') }}(periods, clock, ['local', 'utc', 'sunset'])
),

-- Every cell is listed, since no data is not no threat. February starts the first season.
cells as (
    select
        months.season,
        day_periods.*,
        {{ is_night_period('day_periods', clock='clock', longitude_deg='site_longitude_deg') }}
            as is_night,
        min((months.month + 10) % 12) as season_place
    from {{ ref('seasons') }} as months
    cross join day_periods
    group by all
),

filled as (
    select
        cells.*,
        found.* exclude (season, start_hour, {{ counts | join(', ') }}),
        {% for name in counts %}
            coalesce(found.{{ name }}, 0)::bigint as {{ name }},
        {% endfor %}
        {{ nights_needed(night_share='night_share') }} as nights_needed,
        {{ with_margin('found.best_mm_km', margin='margin') }} as local_mm_km
    from cells
    left join {{ ref('threat_evidence') }}(
        site_latitude_deg, site_longitude_deg, radius_km, against, periods, clock, first_day,
        last_day, stations, evidence, f107_range_sfu
    ) as found on cells.season = found.season and cells.start_hour = found.start_hour
),

weighed as (
    select
        *,
        pair_over_mm_km is not null or events_over_bound > 0 as pairs_exceed,
        pairs_exceed or walls_over_bound > 0 as exceeded,
        -- Where the bound is exceeded, the doubt is about the local one that replaces it.
        (walls_in_doubt + walls_over_bound > 0 or pair_doubt_mm_km is not null)
        and ceiling_mm_km > if(exceeded, local_mm_km, 0) as in_doubt,
        {{ share_limit('nights') }} as share_limit,
        list_min(fluxes_sfu) as min_f107_sfu,
        list_max(fluxes_sfu) as max_f107_sfu,
        -- A few active nights among many quiet ones say little about an active sun.
        fluxes_sfu[nights_needed] as supported_f107_sfu,
        supported_f107_sfu >= {{ f107_edges_sfu()[1] }} as covers_solar_maximum,
        nights >= nights_needed and unresolved_events = 0 and not in_doubt as enough_evidence
    from filled
),

members as (
    select * from {{ ref('site_stations') }}(site_latitude_deg, site_longitude_deg, radius_km)
)

select
    *,
    case
        when not exists (select 1 from members) then 'no_station'
        when nights > 0 then null
        when {{ takes_walls('evidence') }} then 'no_whole_period'
        when samples = 0 then 'no_pair'
        when shortest_baseline_km > {{ short_baseline_km() }} then 'long_baselines'
        when not has_seeing_pair then 'blind_baselines'
        else 'no_whole_period'
    end as unwatched_cause
from weighed
