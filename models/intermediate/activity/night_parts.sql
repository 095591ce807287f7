with windows as (
    select
        roti.*,
        {{ solar_s('roti.gps_time', 'days.solar_longitude_deg') }} as solar_s
    from {{ ref('roti') }} as roti
    inner join {{ ref('stg_station_days') }} as days
        on roti.station = days.station and roti.day = days.day
    where roti.elevation_deg >= store.mask_deg()
),

timed as (
    select
        station,
        day,
        gps_time,
        roti_tecu_min,
        {{ night('solar_s') }} as night,
        {{ local_time_h('solar_s') }} as hour
    from windows
)

select
    station,
    day,
    night,
    count(distinct gps_time) filter (where hour >= 19 or hour < 2) as observed_windows,
    count(distinct gps_time) filter (
        where (hour >= 18 or hour < 6) and roti_tecu_min > 0.5
    ) as disturbed_windows,
    (max(roti_tecu_min) filter (where hour >= 18 or hour < 6))::decimal(18, 3) as max_roti_tecu_min
from timed
group by station, day, night
