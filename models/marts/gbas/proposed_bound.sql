{% set site = 'site_latitude_deg, site_longitude_deg, radius_km' %}

with kept as (
    select * from
        {{ ref('site_threats') }}(
            {{ site }}, against, [12], 'local', first_day, last_day, null, evidence
        )
    where review != 'rejected'
    union all by name
    select
        max_gradient_mm_km as best_mm_km,
        occurrence
    from {{ ref('site_pair_quarters') }}({{ site }}, [12], 'local', first_day, last_day)
    union all by name
    select occurrence
    from {{ ref('site_watches') }}({{ site }}, [12], 'local', first_day, last_day, null)
    where {{ takes_walls('evidence') }}
),

-- One slope serves all elevations: a wall that was seen at one could as well have met another.
slopes as (
    select
        max(best_mm_km) as largest_mm_km,
        arg_max(if(wall_id is null, 'pair gradient', 'wall'), best_mm_km) as largest_kind,
        {{ with_margin('max(best_mm_km)') }} as slope_mm_km,
        count(distinct occurrence) filter (where resolved is not false) as nights,
        count(distinct event_id) filter (where not resolved) as unresolved_events
    from kept
),

doubts as (
    select count(kept.wall_id) as walls
    from kept
    cross join slopes
    where kept.ceiling_mm_km > greatest(slopes.slope_mm_km, kept.bound_mm_km)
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
    greatest(reference.low_mm_km, slopes.slope_mm_km) as low_mm_km,
    greatest(reference.high_mm_km, slopes.slope_mm_km) as high_mm_km,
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
    format(
        'Proposed for {:g} km around {:g}, {:g}: the largest {}{} ({:.0f} mm/km) and '
        || 'the fronts, plus {:g}%, and no less than {}. It rests on {}, and leaves out {}.{}',
        radius_km::double, site_latitude_deg::double, site_longitude_deg::double,
        (
            select if(bool_or(members.simulated), 'simulated ', '')
            from {{ ref('site_stations') }}(site_latitude_deg, site_longitude_deg, radius_km)
                as members
        ),
        slopes.largest_kind, slopes.largest_mm_km, 100 * margin::double, reference.bound,
        {{ counted('slopes.nights', "'whole or part night'") }},
        {{ counted('slopes.unresolved_events', "'unresolved event'") }},
        if(
            doubts.walls > 0,
            ' ' || {{ counted('doubts.walls', "'wall'") }} || ' could be steeper.',
            ''
        )
    ) as source
from {{ ref('bound_segments') }}(against) as reference
cross join slopes
cross join doubts
cross join walls
where slopes.largest_mm_km is not null
order by reference.low_elevation_deg
