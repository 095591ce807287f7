with solar as (
    select
        samples.*,
        seasons.season,
        {{ solar_s('samples.gps_time', unwrapped_deg('samples.ipp_longitude_deg', 'sites.longitude_deg')) }} as solar_s
    from store.read_pair_samples() as samples
    inner join {{ source('store', 'sites') }} as sites on samples.station = sites.station
    inner join {{ ref('seasons') }} as seasons on month(samples.day) = seasons.month
),

measured as (
    select
        * exclude (solar_s),
        round({{ mm_km('difference_tecu', 'baseline_km') }}, 2) as slant_mm_km,
        {{ local_time_h('solar_s') }} as local_time_h,
        {{ night('solar_s') }} as night
    from solar
)

select
    *,
    coalesce(abs(slant_mm_km) > store.event_threshold_mm_km(), suspect, false) as in_event
from measured
