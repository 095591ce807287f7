select
    station,
    other_station,
    {{ month_of('day') }} as month,
    {{ month_of('night') }} as night_month,
    season,
    local_quarter::integer as local_quarter,
    low_elevation_deg,
    bin is not null as resolved,
    bit_or({{ night_bit('night') }}) as night_bits,
    sum(samples)::bigint as samples,
    max(max_gradient_mm_km) as max_gradient_mm_km,
    arg_max(baseline_km, (max_gradient_mm_km, baseline_km)) as baseline_km,
    min(baseline_km) as shortest_baseline_km
from {{ ref('pair_histogram') }}
group by
    station, other_station, month, night_month, season, local_quarter, low_elevation_deg, resolved
