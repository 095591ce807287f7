-- Samples in events are kept one by one elsewhere, so that a review can take them out exactly.
with samples as (
    select
        *,
        quiet and elevation_deg >= store.mask_deg() as shows_noise
    from {{ ref('pair_samples') }}
    where not in_event
)

select
    station,
    other_station,
    day,
    night,
    season,
    baseline_km::decimal(9, 4) as baseline_km,
    floor(4 * local_time_h)::tinyint as local_quarter,
    {{ quarter_of_day('gps_time') }} as gps_quarter,
    {{ band('elevation_deg', elevation_edges_deg()) }} as low_elevation_deg,
    {{ gradient_bin('abs(slant_mm_km)') }} as bin,
    count(*) as samples,
    max(abs(slant_mm_km))::decimal(18, 2) as max_gradient_mm_km,
    count(*) filter (where shows_noise) as quiet_samples,
    (
        sum((slant_mm_km ** 2)::decimal(18, 2)) filter (where shows_noise)
    )::decimal(18, 2) as quiet_squares
from samples
group by
    station, other_station, day, night, season, baseline_km, local_quarter, gps_quarter,
    low_elevation_deg, bin
