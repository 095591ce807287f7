with seen as (
    select
        station,
        night,
        -- The bubble hours, 19:00 to 02:00, hold 84 windows of five minutes.
        sum(observed_windows) / 84 as observed_fraction,
        observed_fraction >= 0.8 as is_whole,
        sum(disturbed_windows)::integer as disturbed_windows,
        max(max_roti_tecu_min) as max_roti_tecu_min
    from {{ ref('night_parts') }}
    group by station, night
),

calendar as (
    select
        station,
        unnest(generate_series(min(night), max(night), interval 1 day))::date as night
    from seen
    group by station
)

select
    calendar.station,
    calendar.night,
    seasons.season,
    case
        when seen.disturbed_windows >= 3 then 'disturbed'
        when seen.is_whole then 'quiet'
        else 'unobserved'
    end as state,
    coalesce(seen.observed_fraction, 0) as observed_fraction,
    if(seen.max_roti_tecu_min is null, null, seen.disturbed_windows) as disturbed_windows,
    seen.max_roti_tecu_min,
    coalesce(seen.is_whole, false) as is_whole
from calendar
inner join {{ ref('seasons') }} as seasons on month(calendar.night) = seasons.month
left join seen on calendar.station = seen.station and calendar.night = seen.night
