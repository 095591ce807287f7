-- name: network_tec
{% from "thinning" import within %}
-- Each line of sight's sample nearest to the instant.
select station, satellite, gps_time, ipp_latitude_deg as latitude_deg,
    ipp_longitude_deg as longitude_deg, elevation_deg, vtec_tecu
from vtec
where {{ chosen.where("station system") }} and above_mask and well_levelled
    and {{ within(span) | sql }}
qualify row_number() over (
    partition by station, satellite order by abs(epoch(gps_time - {{ instant }})), gps_time
) = 1
order by vtec_tecu, station, satellite

-- name: network_roti
select station, satellite, gps_time, ipp_latitude_deg as latitude_deg,
    ipp_longitude_deg as longitude_deg, elevation_deg, roti_tecu_min
from roti
where {{ chosen.where("station satellite") }} and elevation_deg >= store.mask_deg()
    and day = {{ instant.date() }} and gps_time = time_bucket(interval 5 minute, {{ instant }})
order by roti_tecu_min, station, satellite

-- name: keogram
{% from "thinning" import within %}
-- Pierce points in km on the shell, east and north of the station, and then turned to magnetic east.
with angles as (
    select gps_time, roti_tecu_min, radians(ipp_latitude_deg) as latitude,
        radians(ipp_longitude_deg - ({{ site.longitude_deg }})) as longitude,
        radians({{ site.latitude_deg }}) as own, radians({{ east_deg }}) as east
    from roti
    where {{ chosen.where("station satellite") }} and elevation_deg >= store.mask_deg()
        and {{ within(span) | sql }}
),
placed as (
    select gps_time, roti_tecu_min, store.earth_radius_km() + store.shell_height_km() as radius_km,
        cos(latitude) * sin(longitude) as x,
        cos(own) * sin(latitude) - sin(own) * cos(latitude) * cos(longitude) as y,
        radius_km * asin(x * sin(east) + y * cos(east)) as along_km,
        radius_km * asin(y * sin(east) - x * cos(east)) as across_km
    from angles
)
select gps_time, {{ cell_km }} * round(along_km / {{ cell_km }}) as magnetic_east_km,
    max(roti_tecu_min) as roti_tecu_min, count(*) as samples
from placed
where abs(along_km) <= {{ along_km }} and abs(across_km) <= {{ across_km }}
group by gps_time, magnetic_east_km
order by gps_time, magnetic_east_km
