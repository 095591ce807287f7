{% set at_night = is_night(local_time_h('timed.local_s')) %}

with middles as (
    select
        near.*,
        solved.day,
        numbers.gps_quarter,
        {{ middle_of_quarter('solved.day', 'numbers.gps_quarter') }} as gps_time
    from {{ ref('site_stations') }}(site_latitude_deg, site_longitude_deg, radius_km) as near
    inner join {{ ref('stg_solved') }} as solved on near.station = solved.station
    cross join range(96) as numbers (gps_quarter)
    where near.is_near and {{ within_days('solved.day') }}
),

timed as (
    select
        station,
        day,
        gps_quarter,
        {{ solar_s('gps_time', 'solar_longitude_deg') }} as local_s,
        {{ clock_s('gps_time', 'middles', clock='clock') }} as clock_s
    from middles
)

select
    timed.station,
    timed.day,
    timed.gps_quarter,
    quarters.start_hour,
    quarters.hours,
    {{ occurrence('timed.clock_s', 'quarters.start_hour') }} as occurrence,
    coalesce(spans.nominal, false) as nominal
from timed
inner join {{ ref('period_quarters') }}(periods, clock, [clock]) as quarters
    on timed.clock_s % 86400 // 900 = quarters.quarter
left join {{ ref('nominal_spans') }} as spans
    on
        timed.station = spans.station
        and {{ at_night }} = spans.is_night
        and if({{ at_night }}, {{ night('timed.local_s') }}, timed.day) = spans.dated
