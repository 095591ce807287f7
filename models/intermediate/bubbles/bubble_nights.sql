with spans as (
    select
        searches.station,
        {{ solar_s('searches.start_time', 'sites.solar_longitude_deg') }} as start_s,
        {{ solar_s('searches.end_time', 'sites.solar_longitude_deg') }} as end_s,
        {{ night('start_s') }} as night,
        -- The bubble hours, 19:00 to 02:00.
        epoch(night)::bigint + 19 * 3600 as from_s,
        from_s + 7 * 3600 as to_s
    from {{ ref('stg_bubble_searches') }} as searches
    inner join {{ ref('stg_sites') }} as sites on searches.station = sites.station
),

searched as (
    select
        station,
        night,
        sum(greatest(least(end_s, to_s) - greatest(start_s, from_s), 0))
        / max(to_s - from_s) as searched_fraction
    from spans
    group by station, night
),

found as (
    select
        station,
        night,
        count(*) as bubbles,
        max(depth_tecu) as max_depth_tecu
    from {{ ref('found_bubbles') }}
    group by station, night
)

select
    searched.station,
    searched.night,
    searched.searched_fraction,
    coalesce(found.bubbles, 0) as bubbles,
    found.max_depth_tecu
from searched
left join found on searched.station = found.station and searched.night = found.night
