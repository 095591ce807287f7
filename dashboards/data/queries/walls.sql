-- name: night_drifts
select start_time as gps_time, speed_m_s, speed_low_m_s, speed_high_m_s, direction_deg, source
from drifts
where {{ chosen.where("station") }}
    and end_time > {{ span.start }} and start_time < {{ span.end }}
order by start_time

-- name: night_walls
select wall_id, satellite, peak_time as gps_time, elevation_deg, slant_mm_km, slant_low_mm_km,
    slant_high_mm_km, depth_m, drift_source, review
from walls
where {{ chosen.where("station system") }}
    and day between {{ span.start.date() }} and {{ span.end.date() }}
    and peak_time between {{ span.start }} and {{ span.end }}
order by slant_low_mm_km desc, wall_id

-- name: drift_traces
select satellite, gps_time, pattern_km, stretch,
    vtec_tecu - avg(vtec_tecu) over (partition by satellite) as vtec_change_tecu
from store.drift_traces({{ station }}, {{ start_time }})
where satellite in (select unnest({{ satellites }}))
order by satellite, gps_time

-- name: walls_by_elevation
select wall_id, elevation_deg, slant_mm_km, slant_low_mm_km, slant_high_mm_km, drift_source, review
from walls
where review != 'rejected' and {{ chosen.where("station day") }}
{% if not whole %}
window band as (partition by floor(elevation_deg / 2))
qualify row_number() over (band order by slant_mm_km desc, wall_id) = 1
    or row_number() over (band order by slant_low_mm_km desc, wall_id) = 1
{% endif %}
order by slant_mm_km desc, wall_id

-- name: steepest_walls
select wall_id, elevation_deg, slant_mm_km, slant_low_mm_km, slant_high_mm_km, depth_m,
    drift_source, review
from walls
where review != 'rejected' and {{ chosen.where("station day") }}
order by slant_low_mm_km desc, wall_id
limit {{ most_walls }}

-- name: nights_to_replay
-- Those with a wall whose drift has a direction, the steepest first.
select station, night, max(slant_low_mm_km) as slant_low_mm_km
from walls
semi join (select station, night from drifts where direction_deg is not null) using (station, night)
where review != 'rejected' and {{ chosen.where("station night") }}
group by station, night
order by slant_low_mm_km desc, station, night
limit {{ most_nights }}
