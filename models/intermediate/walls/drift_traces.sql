{% set radius_km = "(store.earth_radius_km() + store.shell_height_km())" %}
{% set reach = "to_seconds(store.drift_fit_reach_s())" %}

with chosen as (
    select
        hours.*,
        sites.latitude_deg,
        sites.longitude_deg,
        hours.start_time + interval 30 minute as middle_time
    from {{ ref('stg_drifts') }} as hours
    inner join {{ ref('stg_sites') }} as sites on hours.station = sites.station
    where hours.station = of_station and hours.start_time = of_start_time
),

samples as (
    select
        stec.satellite,
        stec.gps_time,
        stec.stec_tecu / stec.slant_factor as vtec_tecu,
        count(*) filter (where coalesce(stec.verdict, 'slip') in ('doubtful', 'slip'))
            over (partition by stec.satellite order by stec.gps_time) as stretch,
        radians((stec.ipp_longitude_deg - chosen.longitude_deg + 540) % 360 - 180)
        * cos(radians(stec.ipp_latitude_deg)) * sin(radians(chosen.direction_deg))
        + radians(stec.ipp_latitude_deg - chosen.latitude_deg) * cos(radians(chosen.direction_deg))
            as across_rad,
        chosen.speed_m_s * epoch(stec.gps_time - chosen.middle_time) / 1000 as drifted_km
    from {{ ref('stg_stec') }} as stec
    cross join chosen
    where
        stec.station = of_station
        and stec.day between (of_start_time - {{ reach }})::date
        and (of_start_time + interval 1 hour + {{ reach }})::date
        and abs(epoch(stec.gps_time - chosen.middle_time)) <= store.drift_fit_reach_s()
        and stec.elevation_deg >= store.drift_fit_mask_deg()
)

-- A pierce point's distance grows with the height of its shell, and the drift has its own height.
select
    * exclude (across_rad, drifted_km),
    {{ radius_km }} * across_rad * store.drift_height_km() / store.shell_height_km()
    - drifted_km as pattern_km
from samples
