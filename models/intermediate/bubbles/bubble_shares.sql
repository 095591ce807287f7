with spans as (
    select
        searches.station,
        {{ solar_s('searches.start_time', 'sites.solar_longitude_deg') }} as start_s,
        {{ solar_s('searches.end_time', 'sites.solar_longitude_deg') }} as end_s,
        unnest(range(start_s // 3600, end_s // 3600 + 1)) as hour_number
    from {{ ref('stg_bubble_searches') }} as searches
    inner join {{ ref('stg_sites') }} as sites on searches.station = sites.station
    where {{ among_codes('stations', 'searches.station') }}
),

searched_hours as (
    select
        station,
        hour_number,
        sum(least(end_s, 3600 * hour_number + 3600) - greatest(start_s, 3600 * hour_number))
        / 3600 as searched_fraction
    from spans
    group by station, hour_number
),

deepest_of_hours as (
    select
        found.station,
        {{ solar_s('found.deepest_time', 'sites.solar_longitude_deg') }} // 3600 as hour_number,
        max(found.depth_tecu) as max_depth_tecu
    from {{ ref('found_bubbles') }} as found
    inner join {{ ref('stg_sites') }} as sites on found.station = sites.station
    where {{ among_codes('stations', 'found.station') }}
    group by found.station, hour_number
),

searches as (
    select
        station,
        {{ night('3600 * hour_number') }} as night,
        (hour_number % 24)::integer as local_hour,
        searched_fraction,
        max_depth_tecu
    from searched_hours
    left join deepest_of_hours using (station, hour_number) -- noqa: ST07
    union all by name
    select
        nights.station,
        nights.night,
        {{ f107_class('weather.f107_sfu') }} as f107_class,
        nights.searched_fraction,
        nights.max_depth_tecu
    from {{ ref('bubble_nights') }} as nights
    left join {{ ref('space_weather') }} as weather on nights.night = weather.day
    where {{ among_codes('stations', 'nights.station') }}
),

counts as (
    select
        searches.station,
        searches.local_hour,
        searches.f107_class,
        count(*) as nights_observed,
        count(*) filter (where searches.max_depth_tecu >= min_depth_tecu) as nights_with_bubbles
    from searches
    inner join {{ ref('seasons') }} as months on month(searches.night) = months.month
    where
        searches.searched_fraction >= min_observed_fraction
        and {{ within_days('searches.night') }}
        and {{ among('seasons', 'months.season') }}
    group by searches.station, searches.local_hour, searches.f107_class
)

select
    *,
    nights_with_bubbles / nights_observed as share,
    {{ share_low('nights_with_bubbles', 'nights_observed', '0.95') }} as share_low, -- noqa: PRS
    {{ share_high('nights_with_bubbles', 'nights_observed', '0.95') }} as share_high -- noqa: PRS
from counts
