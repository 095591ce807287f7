with near as (
    select station from {{ ref('station_distances') }}(site_latitude_deg, site_longitude_deg)
    where distance_km <= radius_km
),

partners as (
    select unnest([station_a, station_b]) as station from {{ ref('stg_pairs') }}
    where
        station_a in (select near.station from near) or station_b in (select near.station from near)
)

select
    station,
    latitude_deg,
    solar_longitude_deg,
    dip_latitude_deg,
    magnetic_east_deg,
    simulated,
    station in (select near.station from near) as is_near
from {{ ref('stg_sites') }}
where is_near or station in (select partners.station from partners)
