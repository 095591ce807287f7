with members as (
    select * from {{ ref('site_stations') }}(site_latitude_deg, site_longitude_deg, radius_km)
    where {{ among_codes('stations', 'station') }}
),

middles as (
    select
        *,
        {{ middle_of_quarter('day', 'gps_quarter') }} as gps_time
    from {{ ref('stg_wall_watches') }}
    where station in (select members.station from members) and {{ within_days('day') }}
),

timed as (
    select
        middles.* exclude (gps_time),
        {{ solar_s('middles.gps_time', 'members.solar_longitude_deg') }} as local_s,
        {{ clock_s('middles.gps_time', 'members', clock='clock') }} as clock_s
    from middles
    inner join members on middles.station = members.station
)

select
    timed.* exclude (clock_s),
    months.season,
    quarters.start_hour,
    quarters.hours,
    {{ occurrence('timed.clock_s', 'quarters.start_hour') }} as occurrence
from timed
inner join {{ ref('seasons') }} as months on month(timed.day) = months.month
inner join {{ ref('period_quarters') }}(periods, clock, [clock]) as quarters
    on timed.clock_s % 86400 // 900 = quarters.quarter
