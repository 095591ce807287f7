{% set site = 'site_latitude_deg, site_longitude_deg, radius_km' %}

with kept as (
    select * from
        {{ ref('site_threats') }}(
            {{ site }}, against, [12], 'local', first_day, last_day, null, evidence
        )
    where review != 'rejected'
    union all by name
    select occurrence
    from {{ ref('site_watches') }}({{ site }}, [12], 'local', first_day, last_day, null)
    where {{ takes_walls('evidence') }}
),

-- One slope serves all elevations: a wall that was seen at one could as well have met another.
slopes as (
    select
        max(best_mm_km) as largest_mm_km,
        arg_max(wall_id is not null, best_mm_km) as largest_is_wall,
        {{ with_margin('max(best_mm_km)', margin='margin') }} as slope_mm_km,
        count(distinct occurrence) filter (where resolved is not false) as nights,
        count(distinct event_id) filter (where not resolved) as unresolved_events
    from kept
),

doubts as (
    select count(kept.wall_id) as walls_in_doubt
    from kept
    cross join slopes
    where kept.ceiling_mm_km > greatest(slopes.slope_mm_km, kept.bound_mm_km)
),

facts as (
    select
        slopes.*,
        doubts.*,
        (
            select bool_or(members.simulated)
            from {{ ref('site_stations') }}({{ site }}) as members
        ) as simulated
    from slopes
    cross join doubts
),

walls as (
    select
        floor(10 * min(width_km) / (1 + margin)) / 10 as min_width_km,
        ceil(max(width_km) * (1 + margin)) as max_width_km,
        ceil(max(speed_m_s) * (1 + margin)) as max_speed_m_s,
        ceil(max(depth_m) * (1 + margin)) as max_depth_m
    from kept
)

select
    named as bound,
    'pair_slant_gradient' as quantity,
    reference.low_elevation_deg,
    reference.high_elevation_deg,
    greatest(reference.low_mm_km, facts.slope_mm_km) as low_mm_km,
    greatest(reference.high_mm_km, facts.slope_mm_km) as high_mm_km,
    -- Where the reference sets no limit, any would be less than it.
    {% for limit, widest in [
        ('min_width_km', 'least'), ('max_width_km', 'greatest'), ('max_speed_m_s', 'greatest'),
        ('max_depth_m', 'greatest')
    ] %}
        if(
            reference.{{ limit }} is null,
            null,
            {{ widest }}(reference.{{ limit }}, walls.{{ limit }})
        ) as {{ limit }},
    {% endfor %}
    {{ proposal_source(
        'facts', reference='reference.bound', latitude_deg='site_latitude_deg',
        longitude_deg='site_longitude_deg', radius_km='radius_km', margin='margin'
    ) }} as source
from {{ ref('bound_segments') }}(against) as reference
cross join facts
cross join walls
where facts.largest_mm_km is not null
order by reference.low_elevation_deg
