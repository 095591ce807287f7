{% set site = 'site_latitude_deg, site_longitude_deg, radius_km' %}
{% set wall_lag = 'interval 2 minute' %}
{% set feet_deg = elevation_edges_deg()[:-1] %}

with members as (
    select * from {{ ref('site_stations') }}(site_latitude_deg, site_longitude_deg, radius_km)
),

samples as (
    select * from {{ ref('pair_event_bins') }}((select list(members.station) from members))
    where {{ within_days('day') }}
),

of_pairs as (
    {{ of_site_pairs(
        'samples', 'members', ref('stg_pairs'), clock='clock', stations='stations'
    ) }}
),

fronts as (
    select * from {{ ref('fronts') }}
    where station in (select members.station from members)
),

walls as (
    select * from {{ ref('site_walls') }}({{ site }}, clock, first_day, last_day, stations)
    where {{ takes_walls('evidence') }}
),

-- An unresolved gradient is no steeper than the walls that both lines of sight cross then.
wall_limits as (
    select
        of_pairs.event_id,
        of_pairs.gps_time,
        max(walls.ceiling_mm_km) as limit_mm_km
    from of_pairs
    inner join walls
        on
            of_pairs.satellite = walls.satellite
            and walls.station in (of_pairs.station, of_pairs.other_station)
            and of_pairs.gps_time between walls.start_time - {{ wall_lag }}
            and walls.end_time + {{ wall_lag }}
    where of_pairs.max_gradient_mm_km is null and walls.review != 'rejected'
    group by of_pairs.event_id, of_pairs.gps_time
    having count(distinct walls.station) = 2
),

quiet_bands as (
    select
        season,
        start_hour,
        occurrence,
        min(clock_s) as clock_s,
        if(seen_share >= {{ least_wall_share() }}, seen_share, 1) as wall_share,
        [
            {% for foot in feet_deg %}
                max(max_from_{{ foot }}_deg_mm_km),
            {% endfor %}
        ] as largest_mm_km
    from {{ ref('site_pair_quarters') }}({{ site }}, periods, clock, first_day, last_day, stations)
    where with_quiet_maxima
    group by season, start_hour, occurrence, wall_share
),

-- A pair measures the gradient along its baseline, and a wall has limits. The least of a front's
-- figures are two standard errors under its own.
threats as (
    select
        of_pairs.*,
        of_pairs.max_gradient_mm_km as low_mm_km,
        of_pairs.max_gradient_mm_km as best_mm_km,
        if(of_pairs.seen_share >= {{ least_wall_share() }}, of_pairs.seen_share, 1) as wall_share,
        of_pairs.max_gradient_mm_km / wall_share as ceiling_mm_km,
        least(of_pairs.limit_mm_km / wall_share, wall_limits.limit_mm_km) as unresolved_limit_mm_km,
        fronts.width_km,
        fronts.speed_m_s,
        abs(fronts.depth_m) as depth_m,
        2 * fronts.width_sigma_km as width_limit_km,
        fronts.speed_m_s - 2 * fronts.speed_sigma_m_s as least_m_s,
        abs(fronts.depth_m) - 2 * fronts.depth_sigma_m as least_depth_m
    from of_pairs
    left join fronts on of_pairs.event_id = fronts.event_id
    left join wall_limits
        on of_pairs.event_id = wall_limits.event_id and of_pairs.gps_time = wall_limits.gps_time
    union all by name
    select
        wall_id,
        review,
        season,
        local_s,
        clock_s,
        floor(4 * local_time_h)::integer as local_quarter,
        elevation_deg,
        {{ band('elevation_deg', elevation_edges_deg()) }} as low_elevation_deg,
        among_bubbles,
        slant_low_mm_km as low_mm_km,
        slant_mm_km as wall_mm_km,
        best_mm_km,
        ceiling_mm_km,
        depth_m as least_depth_m
    from walls
    -- Outside events only the band of elevation is known, and the bound is taken at its foot.
    union all by name
    select
        quiet_bands.season,
        quiet_bands.clock_s,
        'unreviewed' as review,
        feet.elevation_deg,
        quiet_bands.largest_mm_km[feet.place] as low_mm_km,
        low_mm_km as best_mm_km,
        low_mm_km / quiet_bands.wall_share as ceiling_mm_km
    from quiet_bands
    cross join unnest({{ feet_deg }}) with ordinality as feet (elevation_deg, place)
    where low_mm_km is not null
),

reference as (
    select list(parts) as segments from {{ ref('bound_segments') }}(against) as parts
),

-- Where segments of the bound meet or overlap, the highest holds, as in the screening.
bounded as (
    select
        threats.*,
        list_max([
            struct_pack(mm_km := {{ bound_at('part', 'threats.elevation_deg') }}, limits := part)
            for part in reference.segments
            if {{ within_segment('part', 'threats.elevation_deg') }}
        ]) as at_elevation
    from threats
    cross join reference
),

compared as (
    select
        * exclude (at_elevation),
        at_elevation.mm_km as bound_mm_km,
        coalesce(low_mm_km > bound_mm_km, false) as too_steep,
        coalesce(
            too_steep
            or least_m_s > at_elevation.limits.max_speed_m_s
            or (
                least_m_s > at_elevation.limits.fast_from_m_s
                and low_mm_km > at_elevation.limits.fast_mm_km
            )
            or least_depth_m > at_elevation.limits.max_depth_m,
            false
        ) as over_bound,
        coalesce(ceiling_mm_km > bound_mm_km and not over_bound, false) as in_doubt,
        low_mm_km is null
        and coalesce(unresolved_limit_mm_km > bound_mm_km, true) as may_hide_excess,
        width_km + width_limit_km < at_elevation.limits.min_width_km
        or width_km - width_limit_km > at_elevation.limits.max_width_km as of_other_width
    from bounded
)

select
    compared.*,
    compared.low_mm_km is not null as resolved,
    quarters.start_hour,
    quarters.hours,
    {{ occurrence('compared.clock_s', 'quarters.start_hour') }} as occurrence
from compared
inner join {{ ref('period_quarters') }}(periods, clock, [clock]) as quarters
    on
        if(clock = 'pierce_point', compared.local_quarter, compared.clock_s % 86400 // 900)
        = quarters.quarter
