with steps as (
    select * from {{ ref('shared_steps') }}
    where counted and above_mask
),

placed as (
    {{ with_dip_latitude('steps', ref('dip_cells')) }}
)

select
    station,
    gps_time,
    day,
    satellite,
    left(satellite, 1) as system,
    step_s,
    elevation_deg::decimal(9, 3) as elevation_deg,
    ipp_latitude_deg::decimal(9, 3) as ipp_latitude_deg,
    ipp_longitude_deg::decimal(9, 3) as ipp_longitude_deg,
    distance_km::decimal(9, 4) as distance_km,
    vertical_mm_km::decimal(18, 2) as signed_gradient_mm_km,
    local_time_h::decimal(9, 4) as local_time_h,
    season,
    night,
    verdict,
    solar_flare,
    azimuth_deg::decimal(9, 2) as azimuth_deg,
    {{ bearing_deg('start_ipp_', 'ipp_') }}::decimal(9, 1) % 360 as direction_deg,
    abs(slant_mm_km)::decimal(18, 2) as slant_gradient_mm_km,
    dip_latitude_deg::decimal(9, 1) as dip_latitude_deg,
    {{ kp_interval('store.utc_time(gps_time)') }} as kp_interval
from placed
