{% set baseline_edges_km = [0, 5, 15, 30, 60, 100, 500] %}

with chosen as (
    select
        *,
        {{ band('baseline_km', baseline_edges_km) }} as low_baseline_km
    from {{ ref('pair_bins') }}()
    where
        ({{ among_codes('stations', 'station') }} or {{ among_codes('stations', 'other_station') }})
        and {{ within_days('day', 'first_day', 'last_day') }}
        and (include_rejected or review is distinct from 'rejected')
),

counted as (
    select
        low_baseline_km,
        low_elevation_deg,
        season,
        local_hour,
        count(distinct concat(station, other_station, night)) as pair_nights,
        coalesce(sum(samples) filter (where bin is not null), 0)::bigint as samples,
        coalesce(sum(samples) filter (where bin is null), 0)::bigint as unresolved_samples,
        coalesce(
            sum(samples) filter (where 10 * bin > over_mm_km), 0
        )::bigint as exceeding,
        max(max_gradient_mm_km) as max_gradient_mm_km
    from chosen
    group by low_baseline_km, low_elevation_deg, season, local_hour
)

select
    low_baseline_km,
    {{ band_top('low_baseline_km', baseline_edges_km) }} as high_baseline_km,
    low_elevation_deg,
    {{ band_top('low_elevation_deg', elevation_edges_deg()) }} as high_elevation_deg,
    season,
    local_hour,
    pair_nights,
    samples,
    unresolved_samples,
    over_mm_km as threshold_mm_km,
    exceeding,
    exceeding / nullif(samples, 0) as probability,
    max_gradient_mm_km
from counted
