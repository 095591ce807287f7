{% set middle_s = solar_s('hours.start_time + interval 30 minute', 'sites.solar_longitude_deg') %}

select
    hours.station,
    {{ night(middle_s) }} as night,
    hours.start_time,
    hours.end_time,
    hours.speed_m_s,
    hours.speed_sigma_m_s,
    hours.speed_low_m_s,
    hours.speed_high_m_s,
    hours.direction_deg,
    hours.source
from {{ ref('stg_drifts') }} as hours
inner join {{ ref('stg_sites') }} as sites on hours.station = sites.station
