select
    samples.station,
    samples.other_station,
    samples.day,
    samples.night,
    samples.season,
    samples.baseline_km,
    samples.gps_time,
    floor(4 * samples.local_time_h)::integer as local_quarter,
    floor(samples.local_time_h)::integer as local_hour,
    {{ band('samples.elevation_deg', elevation_edges_deg()) }} as low_elevation_deg,
    {{ gradient_bin('abs(samples.slant_mm_km)') }} as bin,
    1 as samples,
    abs(samples.slant_mm_km) as max_gradient_mm_km,
    samples.limit_mm_km,
    samples.satellite,
    samples.elevation_deg,
    samples.event_id,
    coalesce(verdicts.review, 'unreviewed') as review
from {{ ref('event_samples') }} as samples
left join {{ ref('station_verdicts') }}(of_stations) as verdicts
    on samples.station = verdicts.station and samples.event_id = verdicts.event_id
where samples.method = 'pair'
