select
    station,
    day,
    {{ quarter_of_day('gps_time') }} as gps_quarter,
    round(10 * signed_gradient_mm_km)::integer as tenths_mm_km,
    count(*)::integer as steps
from {{ ref('signed_steps') }}(null, ['G'], null, null)
where step_s = 60
group by station, day, gps_quarter, tenths_mm_km
order by station, day, gps_quarter, tenths_mm_km
