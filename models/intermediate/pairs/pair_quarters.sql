select
    station,
    other_station,
    day,
    season,
    baseline_km,
    {{ middle_of_quarter('day', 'gps_quarter') }} as gps_time,
    sum(samples)::bigint as samples,
    {% for edge in elevation_edges_deg()[:-1] %}
        max(max_gradient_mm_km) filter (where low_elevation_deg = {{ edge }})
            as max_from_{{ edge }}_deg_mm_km,
    {% endfor %}
    max(max_gradient_mm_km) as max_gradient_mm_km
from {{ ref('pair_histogram') }}
where bin is not null
group by station, other_station, day, season, baseline_km, gps_quarter
