-- DuckDB drops a join whose columns are not asked for, but only if it is the query's only one, its
-- right side is grouped by the key, and nothing filters that key. The rest is therefore stored.
{% set before_gradient = [
    'station', 'gps_time', 'day', 'satellite', 'system', 'step_s', 'elevation_deg',
    'ipp_latitude_deg', 'ipp_longitude_deg', 'distance_km'
] %}
{% set sunset = sunset_s('steps.night', 'steps.ipp_latitude_deg') %}

select
    {% for name in before_gradient %}
        steps.{{ name }},
    {% endfor %}
    abs(steps.signed_gradient_mm_km) as gradient_mm_km,
    steps.* exclude ({{ before_gradient | join(', ') }}, kp_interval),
    floor(steps.local_time_h)::integer as local_hour,
    round((steps.local_time_h + 12) % 24 + 12 - {{ sunset }} / 3600, 2) as hours_after_sunset,
    weather.kp,
    weather.f107_sfu
from {{ ref('step_gradients') }} as steps
left join {{ ref('kp_intervals') }} as weather on steps.kp_interval = weather.kp_interval
