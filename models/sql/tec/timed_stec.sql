with solar as (
    select
        stec.*,
        seasons.season,
        {{ solar_s('stec.gps_time', unwrapped_deg('stec.ipp_longitude_deg', 'sites.longitude_deg')) }} as solar_s
    from {{ ref('stec') }} as stec
    inner join {{ source('store', 'sites') }} as sites on stec.station = sites.station
    inner join {{ ref('seasons') }} as seasons on month(stec.day) = seasons.month
)

select
    * exclude (solar_s),
    left(satellite, 1) as system,
    stec_tecu / slant_factor as vtec_tecu,
    elevation_deg >= store.mask_deg() as above_mask,
    {{ local_time_h('solar_s') }} as local_time_h,
    {{ night('solar_s') }} as night
from solar
