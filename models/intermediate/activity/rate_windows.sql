with steps as not materialized (
    select
        *,
        step_s * ceil(30 / step_s)::integer as rate_step_s,
        {{ bucket('gps_time', 'rate_step_s') }} as rate_time,
        slant_change_tecu::decimal(18, 4) as change_tecu
    from {{ ref('shared_steps') }}
    where unbroken
),

-- Sums of decimals are exact, so the result does not depend on the order of the rows.
changes as (
    select
        station,
        day,
        satellite,
        rate_step_s,
        rate_time,
        sum(change_tecu)::decimal(18, 4) as change_tecu,
        max(slant_factor) as slant_factor,
        min(elevation_deg) as elevation_deg,
        min(ipp_latitude_deg) as ipp_latitude_deg,
        min(ipp_longitude_deg) as ipp_longitude_deg
    from steps
    where step_s < 30
    group by station, day, satellite, rate_step_s, rate_time
    having sum(step_s) = rate_step_s
    union all
    select
        station,
        day,
        satellite,
        rate_step_s,
        rate_time,
        change_tecu,
        slant_factor,
        elevation_deg,
        ipp_latitude_deg,
        ipp_longitude_deg
    from steps
    where step_s >= 30
),

rates as (
    select
        *,
        60 * change_tecu::double / rate_step_s as rate_tecu_min
    from changes
),

windows as (
    select
        station,
        day,
        satellite,
        rate_step_s,
        {{ bucket('rate_time', 300) }} as window_time,
        min(rate_time) as gps_time,
        count(*)::integer as samples,
        min(elevation_deg) as elevation_deg,
        arg_min(ipp_latitude_deg, rate_time) as ipp_latitude_deg,
        arg_min(ipp_longitude_deg, rate_time) as ipp_longitude_deg,
        avg({{ squared('rate_tecu_min') }}::decimal(18, 8))
        - avg(rate_tecu_min::decimal(18, 8)) ** 2 as variance,
        sum({{ squared('rate_tecu_min / ' ~ squared('slant_factor')) }}::decimal(18, 6))
            as aatr_squares
    from rates
    group by station, day, satellite, rate_step_s, window_time
),

timed as (
    {{ with_local_time('windows', ref('stg_sites'), ref('seasons')) }}
)

select
    station,
    day,
    satellite,
    rate_step_s,
    window_time,
    samples,
    elevation_deg::decimal(9, 2) as elevation_deg,
    local_time_h::decimal(9, 3) as local_time_h,
    night,
    sqrt(greatest(variance, 0))::decimal(18, 3) as roti_tecu_min,
    aatr_squares::decimal(18, 6) as aatr_squares,
    ipp_latitude_deg::decimal(9, 2) as ipp_latitude_deg,
    ipp_longitude_deg::decimal(9, 2) as ipp_longitude_deg
from timed
