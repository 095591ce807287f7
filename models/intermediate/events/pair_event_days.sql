with samples as (
    select
        *,
        'pair' as method,
        null::integer as step_s
    from {{ ref('steep_pair_samples') }}
),

numbered as (
    {{ with_event_ids('samples') }}
)

select
    station,
    other_station,
    day,
    satellite,
    min(gps_time) as start_time,
    max(gps_time) as end_time,
    arg_max(gps_time, (abs(slant_mm_km), gps_time)) as peak_time
from numbered
where not unresolved
group by station, other_station, day, satellite, event_id
