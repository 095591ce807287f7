with steps as (
    select
        *,
        step_s * ceil(30 / step_s)::integer as rate_step_s
    from {{ ref('steps') }}
    where unbroken
),

-- Sums of decimals are exact, so the result does not depend on the order of the rows.
rates as (
    select
        station,
        day,
        satellite,
        rate_step_s,
        {{ bucket('gps_time', 'rate_step_s') }} as rate_time,
        (60 * sum(slant_change_tecu::decimal(18, 4))::double / rate_step_s) as rate_tecu_min,
        max(slant_factor) as slant_factor,
        min(elevation_deg) as elevation_deg,
        min(local_time_h) as local_time_h,
        min(night) as night
    from steps
    group by station, day, satellite, rate_step_s, rate_time
    having sum(step_s) = rate_step_s
)

select
    station,
    day,
    satellite,
    rate_step_s,
    {{ bucket('rate_time', 300) }} as window_time,
    count(*)::integer as samples,
    min(elevation_deg)::decimal(9, 2) as elevation_deg,
    arg_min(local_time_h, rate_time)::decimal(9, 3) as local_time_h,
    arg_min(night, rate_time) as night,
    sqrt(greatest(
        avg((rate_tecu_min ** 2)::decimal(18, 8)) - avg(rate_tecu_min::decimal(18, 8)) ** 2, 0
    ))::decimal(18, 3) as roti_tecu_min,
    sum(((rate_tecu_min / slant_factor ** 2) ** 2)::decimal(18, 6))::decimal(18, 6) as aatr_squares
from rates
group by station, day, satellite, rate_step_s, window_time
