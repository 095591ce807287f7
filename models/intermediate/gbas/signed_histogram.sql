select * from {{ ref('binned_steps') }}(null, null, null, null, 0, 0)
order by station, day, night, system, step_s, local_hour, distance_octave, tenths_mm_km
