with steps as (
    select * from {{ ref('time_step_gradients') }}
),

-- Longer steps are whole runs of short ones. Over minutes a pierce point's path is straight enough.
runs as (
    select
        steps.station,
        steps.day,
        steps.season,
        steps.system,
        spans.span_s,
        arg_max(steps.local_time_h, steps.gps_time) as local_time_h,
        sum(steps.distance_km::decimal(9, 4))::double as distance_km,
        sum((steps.signed_gradient_mm_km * steps.distance_km)::decimal(18, 4))::double as change_mm
    from steps
    inner join (values (60), (300)) as spans (span_s)
        on steps.step_s < spans.span_s and spans.span_s % steps.step_s = 0
    group by
        steps.station,
        steps.day,
        steps.season,
        steps.system,
        steps.satellite,
        spans.span_s,
        {{ bucket('steps.gps_time', 'spans.span_s') }}
    having sum(steps.step_s) = spans.span_s
),

of_any_length as (
    select
        station,
        day,
        season,
        system,
        step_s,
        local_time_h,
        distance_km,
        signed_gradient_mm_km
    from steps
    union all
    select
        station,
        day,
        season,
        system,
        span_s as step_s,
        local_time_h,
        distance_km,
        change_mm / distance_km as signed_gradient_mm_km
    from runs
)

select
    station,
    day,
    season,
    system,
    step_s,
    floor(local_time_h)::integer as local_hour,
    floor(log2(distance_km))::integer as distance_octave,
    round(10 * signed_gradient_mm_km)::integer as tenths_mm_km,
    count(*)::integer as steps
from of_any_length
group by station, day, season, system, step_s, local_hour, distance_octave, tenths_mm_km
order by station, day, system, step_s, local_hour, distance_octave, tenths_mm_km
