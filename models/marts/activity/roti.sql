select
    station,
    day,
    window_time as gps_time,
    satellite,
    elevation_deg,
    local_time_h,
    night,
    rate_step_s,
    samples,
    roti_tecu_min,
    ipp_latitude_deg,
    ipp_longitude_deg
from {{ ref('rate_windows') }}
where samples >= greatest(3, 150 / rate_step_s)
