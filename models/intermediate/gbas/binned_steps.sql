with counted_bins as (
    select
        station,
        day,
        night,
        system,
        step_s,
        floor(local_time_h)::integer as local_hour,
        floor(log2(distance_km))::integer as distance_octave,
        round(10 * signed_gradient_mm_km)::integer as tenths_mm_km,
        count(*)::integer as steps
    from {{ ref('signed_steps') }}(stations, systems, first_day, last_day)
    where {{ within_hours('local_time_h', from_hour='from_hour', to_hour='to_hour') }}
    group by station, day, night, system, step_s, local_hour, distance_octave, tenths_mm_km
)

select
    counted_bins.*,
    months.season
from counted_bins
inner join {{ ref('seasons') }} as months on month(counted_bins.day) = months.month
