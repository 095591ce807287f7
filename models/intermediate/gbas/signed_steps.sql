with steps as not materialized (
    select * from {{ ref('step_gradients') }}
    where
        {{ among_codes('stations', 'station') }}
        and {{ among_codes('systems', 'system') }}
        and {{ within_days('day') }}
        -- A flare raises TEC everywhere at once, which is a change in time and no gradient.
        and solar_flare is not true
),

-- Longer steps are whole runs of short ones. Over minutes a pierce point's path is straight enough.
minutes as materialized (
    select
        station,
        day,
        satellite,
        {{ bucket('gps_time', 60) }} as minute_time,
        sum(step_s)::integer as span_s,
        max(step_s) as longest_s,
        arg_max(local_time_h, gps_time) as local_time_h,
        arg_max(night, gps_time) as night,
        sum(distance_km::decimal(9, 4))::decimal(18, 4) as distance_km,
        sum((signed_gradient_mm_km * distance_km)::decimal(18, 4))::decimal(18, 4) as change_mm
    from steps
    where step_s < 300 and 300 % step_s = 0
    group by station, day, satellite, minute_time
),

runs as (
    select
        station,
        day,
        satellite,
        span_s,
        minute_time as gps_time,
        local_time_h,
        night,
        distance_km,
        change_mm
    from minutes
    where span_s = 60 and longest_s < 60
    union all
    select
        station,
        day,
        satellite,
        300 as span_s,
        max(minute_time) as gps_time,
        arg_max(local_time_h, minute_time) as local_time_h,
        arg_max(night, minute_time) as night,
        sum(distance_km)::decimal(18, 4) as distance_km,
        sum(change_mm)::decimal(18, 4) as change_mm
    from minutes
    group by station, day, satellite, {{ bucket('minute_time', 300) }}
    having sum(minutes.span_s) = 300
)

select
    station,
    day,
    system,
    step_s,
    gps_time,
    local_time_h,
    night,
    distance_km,
    signed_gradient_mm_km
from steps
union all
select
    station,
    day,
    left(satellite, 1) as system,
    span_s as step_s,
    gps_time,
    local_time_h,
    night,
    distance_km::double as distance_km,
    change_mm::double / distance_km::double as signed_gradient_mm_km
from runs
