select
    events.event_id,
    fits.station,
    fits.station_b as other_station,
    fits.satellite,
    fits.day,
    fits.peak_time,
    fits.stations,
    fits.speed_m_s,
    fits.speed_sigma_m_s,
    fits.direction_deg,
    fits.direction_sigma_deg,
    fits.width_km,
    fits.width_sigma_km,
    fits.depth_m,
    fits.depth_sigma_m,
    fits.reason
from {{ ref('stg_fronts') }} as fits
inner join {{ ref('event_spans') }} as events
    on
        fits.station = events.station
        and fits.station_b = events.other_station
        and fits.satellite = events.satellite
        and fits.peak_time = events.peak_time
