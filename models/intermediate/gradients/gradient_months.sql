select
    station,
    {{ month_of('day') }} as month,
    {{ month_of('night') }} as night_month,
    season,
    system,
    step_s,
    local_hour,
    bin,
    sum(steps)::bigint as steps,
    sum(flare_steps)::bigint as flare_steps,
    max(max_gradient_mm_km) as max_gradient_mm_km
from {{ ref('gradient_histogram') }}
group by station, month, night_month, season, system, step_s, local_hour, bin
