select
    station,
    day,
    gps_time,
    store.utc_time(gps_time) as utc_time,
    satellite,
    system,
    elevation_deg,
    ipp_latitude_deg,
    ipp_longitude_deg,
    vtec_tecu,
    vtec_tecu * store.delay_m_per_tecu() as vertical_delay_m,
    level_sigma_tecu,
    local_time_h,
    season,
    night,
    above_mask,
    coalesce({{ well_levelled('level_sigma_tecu') }}, false) as well_levelled
from {{ ref('timed_stec') }}
