with points as (
    select
        year,
        latitude_deg,
        unnest(range(-180, 181, 10)) as longitude_deg,
        unnest(dip_latitudes_deg) as dip_latitude_deg
    from {{ ref('dip_latitudes') }}
)

-- A point is a corner of eight cells. The corner's bits say if it is the later, north and east one.
select
    (points.year - 10 * (corners.corner // 4))::integer as first_year,
    (points.latitude_deg - 5 * (corners.corner // 2 % 2))::integer as south_deg,
    (points.longitude_deg - 10 * (corners.corner % 2))::integer as west_deg,
    {% for corner in range(8) %}
        min(points.dip_latitude_deg) filter (where corners.corner = {{ corner }})
            as corner_{{ corner }}_deg
        {%- if not loop.last %},{% endif %}
    {% endfor %}
from points
cross join range(8) as corners (corner)
group by first_year, south_deg, west_deg
having count(*) = 8
