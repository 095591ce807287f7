{% set at_night = is_night(local_time_h('watched.local_s')) %}
{% set site = 'site_latitude_deg, site_longitude_deg, radius_km' %}

with members as (
    select * from {{ ref('site_stations') }}({{ site }})
),

quiet_pairs as (
    select * from {{ ref('site_pair_quarters') }}(
        {{ site }}, periods, clock, first_day, last_day, stations
    )
),

threats as (
    select * from {{ ref('site_threats') }}(
        {{ site }}, against, periods, clock, first_day, last_day, stations, evidence
    )
),

spans as (
    select * from {{ ref('nominal_spans') }}
    where station in (select members.station from members)
),

kept as (
    select * from threats
    where review != 'rejected'
    union all by name
    select
        season,
        start_hour,
        sum(samples) as samples,
        min(baseline_km) as baseline_km,
        min(baseline_km) filter (where seen_share >= {{ least_wall_share() }}) as seeing_km
    from quiet_pairs
    group by season, start_hour
),

observed as (
    select
        season,
        start_hour,
        max(low_mm_km) filter (where wall_id is null or too_steep) as largest_mm_km,
        max(best_mm_km) as best_mm_km,
        max(ceiling_mm_km) as ceiling_mm_km,
        arg_max_null(event_id, (low_mm_km, event_id)) filter (
            where wall_id is null and low_mm_km is not null
        ) as worst_event_id,
        arg_max(wall_id, (low_mm_km, wall_id)) as worst_wall_id,
        max(low_mm_km) filter (where too_steep and wall_id is null) as pair_over_mm_km,
        max(low_mm_km) filter (where too_steep and wall_id is not null) as wall_over_mm_km,
        max(ceiling_mm_km) filter (where in_doubt and wall_id is null) as pair_doubt_mm_km,
        {{ counts_against_bound('true') }},
        count(distinct event_id) filter (where of_other_width) as events_of_other_width,
        count(distinct event_id) filter (where may_hide_excess) as unresolved_events,
        count(distinct occurrence) filter (where among_bubbles) as bubble_nights,
        sum(samples) filter (where resolved is not false) as samples,
        min(baseline_km) filter (where resolved is not false) as shortest_baseline_km,
        count(seeing_km) > 0 as has_seeing_pair
    from kept
    group by season, start_hour
),

pair_samples as (
    select * from quiet_pairs
    union all by name
    select * from threats
    where resolved and event_id is not null
),

-- A short pair watches a quarter hour with 30 samples: at 30 s, one satellite throughout.
watched as (
    select
        season,
        start_hour,
        hours,
        occurrence,
        station,
        day,
        {{ quarter_of_day('gps_time') }} as gps_quarter,
        min(local_s) as local_s,
        true as by_pair
    from pair_samples
    where baseline_km <= {{ short_baseline_km() }} and seen_share >= {{ least_wall_share() }}
    group by season, start_hour, hours, occurrence, station, other_station, day, gps_quarter
    having sum(samples) >= 30
    union all by name
    select
        *,
        false as by_pair
    from {{ ref('site_watches') }}({{ site }}, periods, clock, first_day, last_day, stations)
    where {{ takes_walls('evidence') }}
),

whole_nights as (
    select
        watched.season,
        watched.start_hour,
        bool_and(watched.by_pair) as by_pairs_only,
        bool_or(spans.disturbed) as disturbed,
        min(weather.f107_sfu) as min_f107_sfu,
        max(weather.f107_sfu) as max_f107_sfu
    from watched
    left join spans
        on
            watched.station = spans.station
            and {{ at_night }} = spans.is_night
            and if({{ at_night }}, {{ night('watched.local_s') }}, watched.day) = spans.dated
    left join {{ ref('space_weather') }} as weather on watched.day = weather.day
    group by watched.season, watched.start_hour, watched.hours, watched.occurrence
    having {{ is_watched('count(distinct watched.gps_quarter)', 'watched.hours') }}
),

support as (
    select
        season,
        start_hour,
        count(*) as nights,
        bool_and(by_pairs_only) as by_pairs_only,
        count(*) filter (where disturbed) as disturbed_nights,
        min(min_f107_sfu) as min_f107_sfu,
        max(max_f107_sfu) as max_f107_sfu
    from whole_nights
    group by season, start_hour
)

select * from observed
full join support using (season, start_hour) -- noqa: ST07
