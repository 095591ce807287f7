{% set best_value_margin = 2 %}

with members as (
    select * from {{ ref('site_stations') }}(site_latitude_deg, site_longitude_deg, radius_km)
    where {{ among_codes('stations', 'station') }}
),

crossings as (
    select
        *,
        -- A line that rides with a wall sees little of its depth, but the others cross all of it
        -- in the two hours that a bubble takes over the sky.
        max(greatest_vertical_m) filter (where review != 'rejected') over (
            partition by station order by peak_time
            range between interval 2 hour preceding and interval 2 hour following
        ) as deepest_vertical_m
    from {{ ref('reviewed_walls') }}
    where station in (select members.station from members)
)

select
    crossings.*,
    {{ solar_s('crossings.gps_time', 'members.solar_longitude_deg') }} as local_s,
    {{ clock_s('crossings.gps_time', 'members', clock='clock') }} as clock_s,
    -- Beside a pair that measures the walls, an assumed drift does not set the local bound.
    if(
        seeing.station is not null and crossings.drift_source = 'prior',
        crossings.slant_low_mm_km,
        crossings.slant_mm_km
    ) as best_mm_km,
    -- Whatever its drift, a shallow wall can't be steep over a width that matters.
    least(
        crossings.slant_high_mm_km,
        greatest(
            1000 * crossings.deepest_vertical_m * crossings.slant_factor
            / {{ narrowest_wall_km() }},
            {{ best_value_margin }} * crossings.slant_mm_km
        )
    ) as ceiling_mm_km
from crossings
inner join members on crossings.station = members.station
left join {{ ref('seeing_stations') }} as seeing on crossings.station = seeing.station
where {{ within_days('crossings.day') }}
