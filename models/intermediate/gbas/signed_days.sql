with nominal as (
    {{ in_nominal_spans(ref('signed_histogram'), ref('nominal_spans')) }}
)

select
    station,
    day,
    season,
    if(is_night, 18, 6) as start_hour,
    system,
    step_s,
    distance_octave,
    sum(steps)::bigint as steps
from nominal
group by station, day, season, start_hour, system, step_s, distance_octave
