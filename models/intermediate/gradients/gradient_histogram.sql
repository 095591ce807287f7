select
    station,
    day,
    night,
    season,
    system,
    step_s,
    floor(local_time_h)::integer as local_hour,
    {{ gradient_bin('abs(signed_gradient_mm_km)') }} as bin,
    count(*) as steps,
    count(*) filter (where solar_flare) as flare_steps,
    max(abs(signed_gradient_mm_km))::decimal(18, 2) as max_gradient_mm_km
from {{ ref('step_gradients') }}
group by station, day, night, season, system, step_s, local_hour, bin
