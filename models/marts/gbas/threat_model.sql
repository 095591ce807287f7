{% set season_names = "(select list_sort(list(distinct season)) from " ~ ref('seasons') ~ ")" %}
{% set clocks = ['pierce_point', 'local', 'utc', 'sunset'] %}

with near as (
    select * from {{ ref('site_stations') }}(site_latitude_deg, site_longitude_deg, radius_km)
),

segments as (
    select * from {{ ref('bound_segments') }}(against)
),

threats as (
    select
        *,
        {{ month_of('night') }} as night_month,
        {{ night_bit('night') }} as night_bits,
        baseline_km as shortest_baseline_km
    from {{ ref('site_threats') }}(
        site_latitude_deg, site_longitude_deg, radius_km, against, periods, clock, first_day,
        last_day, stations, 'all', with_quiet_maxima := false
    )
),

whole as (
    select * from threats
    union all by name
    select * from {{ ref('site_pair_bins') }}(
        site_latitude_deg, site_longitude_deg, radius_km, periods, clock, first_day, last_day,
        stations
    )
),

bins as (
    select
        * replace (if(seasons is null, 'all', season) as season),
        include_rejected or coalesce(review != 'rejected', true) as is_kept,
        if(is_kept, max_gradient_mm_km, null) as kept_mm_km
    from whole
),

observed as (
    select
        season,
        low_elevation_deg,
        start_hour,
        max(kept_mm_km) as largest_mm_km,
        max(kept_mm_km) filter (where review = 'accepted') as largest_accepted_mm_km,
        max(kept_mm_km) filter (
            where review in ('unreviewed', 'conflicting')
        ) as largest_unreviewed_mm_km,
        arg_max(event_id, (kept_mm_km, event_id)) filter (
            where kept_mm_km is not null
        ) as worst_event_id,
        arg_max(baseline_km, (kept_mm_km, baseline_km)) filter (
            where kept_mm_km is not null
        ) as worst_baseline_km,
        count(distinct event_id) filter (where kept_mm_km is not null) as events,
        count(distinct event_id) filter (
            where not resolved and review != 'rejected'
        ) as unresolved_events,
        count(distinct event_id) filter (where review = 'rejected') as rejected_events,
        {{ counts_against_bound('is_kept') }},
        {% for figure in ['width_km', 'speed_m_s', 'depth_m'] %}
            min({{ figure }}) filter (where is_kept) as min_{{ figure }},
            max({{ figure }}) filter (where is_kept) as max_{{ figure }},
        {% endfor %}
        sum(samples) filter (where resolved) as samples,
        sum(samples) filter (where not resolved) as unresolved_samples,
        min(shortest_baseline_km) filter (where resolved) as shortest_baseline_km
    from bins
    group by season, low_elevation_deg, start_hour
),

pair_months as (
    select
        season,
        low_elevation_deg,
        start_hour,
        bit_count(bit_or(night_bits)) as nights
    from bins
    where resolved and wall_id is null
    group by season, low_elevation_deg, start_hour, station, other_station, night_month
),

watched as (
    select
        season,
        low_elevation_deg,
        start_hour,
        sum(nights)::bigint as pair_nights
    from pair_months
    group by season, low_elevation_deg, start_hour
),

-- Every cell is listed, since no data is not no threat.
cells as (
    select distinct
        elevations.low_elevation_deg,
        {{ band_top('elevations.low_elevation_deg', elevation_edges_deg()) }} as high_elevation_deg,
        hours.start_hour,
        hours.end_hour,
        chosen_seasons.season
    from unnest({{ elevation_edges_deg()[:-1] }}) as elevations (low_elevation_deg)
    cross join {{ ref('period_quarters') }}(periods, clock, {{ clocks }}) as hours
    cross join unnest(coalesce(seasons, ['all'])) as chosen_seasons (season)
    where {{ only_of('seasons', season_names) }}
)

select
    cells.* exclude (season),
    observed.largest_mm_km,
    observed.largest_accepted_mm_km,
    observed.largest_unreviewed_mm_km,
    observed.worst_event_id,
    observed.worst_baseline_km,
    (select min(segments.bound) from segments) as bound,
    (
        select min({{ bound_at('segments', 'cells.low_elevation_deg') }})
        from segments
        where {{ within_segment('segments', 'cells.low_elevation_deg') }}
    ) as bound_mm_km,
    coalesce(observed.events_over_bound, 0) as events_over_bound,
    coalesce(observed.events, 0) as events,
    coalesce(observed.unresolved_events, 0) as unresolved_events,
    coalesce(observed.rejected_events, 0) as rejected_events,
    observed.min_width_km,
    observed.max_width_km,
    observed.min_speed_m_s,
    observed.max_speed_m_s,
    observed.min_depth_m,
    observed.max_depth_m,
    coalesce(watched.pair_nights, 0) as pair_nights,
    coalesce(observed.samples, 0)::bigint as samples,
    coalesce(observed.unresolved_samples, 0)::bigint as unresolved_samples,
    observed.shortest_baseline_km,
    {{ threat_note(
        'observed', has_station='exists (select 1 from near)',
        has_baseline='exists (select 1 from pair_months)'
    ) }} as note,
    cells.season,
    coalesce(observed.walls, 0) as walls,
    coalesce(observed.walls_over_bound, 0) as walls_over_bound,
    coalesce(observed.walls_in_doubt, 0) as walls_in_doubt,
    observed.largest_wall_mm_km,
    observed.largest_wall_low_mm_km
from cells
left join observed
    on
        cells.season = observed.season
        and cells.low_elevation_deg = observed.low_elevation_deg
        and cells.start_hour = observed.start_hour
left join watched
    on
        cells.season = watched.season
        and cells.low_elevation_deg = watched.low_elevation_deg
        and cells.start_hour = watched.start_hour
order by cells.season, cells.low_elevation_deg, cells.start_hour
