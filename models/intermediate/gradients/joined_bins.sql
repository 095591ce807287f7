-- The steps that start within one cell of the longer grid make up the step that a load with that
-- setting would take. Its start is put under the level of its end, since midnight may lie between.
{% set cell = "(epoch(gps_time)::bigint - step_s) // at_step_s::integer" %}

with short_steps as (
    select
        *,
        {{ cell }} as cell
    from {{ ref('stec') }}
    where
        step_s < at_step_s
        and at_step_s % step_s = 0
        and verdict in ('clean', 'repaired')
        and {{ among_codes('stations', 'station') }}
        and (first_day is null or day >= first_day::date - 1)
        and (last_day is null or day <= last_day::date)
),

rejected as (
    select
        station,
        satellite,
        {{ cell }} as cell
    from {{ ref('event_samples') }}
    where
        not include_rejected
        and method = 'time_step'
        and event_id in (
            select verdicts.event_id
            from {{ ref('station_verdicts') }}({{ codes('stations') }}) as verdicts
            where verdicts.review = 'rejected'
        )
),

joined as (
    select
        station,
        satellite,
        max(day) as day,
        max(gps_time) as gps_time,
        arg_max(elevation_deg, gps_time) as elevation_deg,
        arg_max(ipp_latitude_deg, gps_time) as ipp_latitude_deg,
        arg_max(ipp_longitude_deg, gps_time) as ipp_longitude_deg,
        arg_min(start_ipp_latitude_deg, gps_time) as start_ipp_latitude_deg,
        arg_min(start_ipp_longitude_deg, gps_time) as start_ipp_longitude_deg,
        arg_max(stec_tecu / slant_factor, gps_time)
        - (arg_max(stec_tecu, gps_time) - sum((stec_tecu - start_stec_tecu)::decimal(18, 4)))
        / arg_min(start_slant_factor, gps_time) as vertical_change_tecu
    from short_steps
    anti join rejected using (station, satellite, cell) -- noqa: ST07
    group by station, satellite, cell
    having sum(step_s) = at_step_s and (include_flares or bool_or(solar_flare) is not true)
),

timed as (
    {{ with_local_time('joined', ref('stg_sites'), ref('seasons')) }}
),

measured as (
    select
        *,
        (store.earth_radius_km() + store.shell_height_km())
        * {{ central_angle_rad('start_ipp_', 'ipp_') }} as distance_km,
        abs({{ mm_km('vertical_change_tecu', 'distance_km') }})::decimal(18, 2) as gradient_mm_km
    from timed
    where elevation_deg >= store.mask_deg()
)

select
    station,
    day,
    night,
    season,
    left(satellite, 1) as system,
    at_step_s::integer as step_s,
    floor(local_time_h::decimal(9, 4))::integer as local_hour,
    {{ gradient_bin('gradient_mm_km') }} as bin,
    count(*) as steps
from measured
where {{ moves_enough('distance_km', 'at_step_s') }}
group by station, day, night, season, system, local_hour, bin
