-- A gradient of exactly 0 has a bin of its own in the histogram, and here joins the first.
select
    station,
    system,
    step_s,
    month,
    season,
    local_hour,
    10 * greatest(bin - 1, 0) as low_mm_km,
    10 * greatest(bin, 1) as high_mm_km,
    sum(steps)::bigint as steps,
    sum(flare_steps)::bigint as flare_steps
from {{ ref('gradient_months') }}
group by station, system, step_s, month, season, local_hour, low_mm_km, high_mm_km
