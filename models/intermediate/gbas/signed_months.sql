with nominal as (
    {{ in_nominal_spans(ref('signed_histogram'), ref('nominal_spans')) }}
)

select
    station,
    {{ month_of('day') }} as month,
    season,
    if(is_night, 18, 6) as start_hour,
    system,
    step_s,
    distance_octave,
    tenths_mm_km,
    sum(steps)::bigint as steps
from nominal
group by station, month, season, start_hour, system, step_s, distance_octave, tenths_mm_km
