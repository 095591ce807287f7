with members as (
    select * from {{ ref('site_stations') }}(site_latitude_deg, site_longitude_deg, radius_km)
),

station_days as (
    select count(*) as systems
    from {{ ref('stg_system_days') }}
    where solved > 0 and station in (select members.station from members)
    group by station, day
)

select
    (select coalesce(max(station_days.systems), 0) from station_days) as systems,
    count(seeing.station) > 0 as has_seeing_pair,
    arg_min(members.magnetic_east_deg, members.station) as magnetic_east_deg,
    bool_or(members.magnetic_east_deg is null) as unsearched
from members
left join {{ ref('seeing_stations') }} as seeing on members.station = seeing.station
