select
    station,
    other_station,
    day,
    night,
    season,
    baseline_km,
    {{ middle_of_quarter('day', 'gps_quarter') }} as gps_time,
    local_quarter::integer as local_quarter,
    local_quarter::integer // 4 as local_hour,
    low_elevation_deg,
    bin,
    samples,
    max_gradient_mm_km,
    null::double as elevation_deg,
    null::varchar as event_id,
    null::varchar as review
from {{ ref('pair_histogram') }}
union all
select * exclude (limit_mm_km, satellite) from {{ ref('pair_event_bins') }}(of_stations)
