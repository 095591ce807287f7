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

-- A night has the flux of the date on which its period starts, so it is chosen whole or not at all.
weather as (
    select
        day - date '1970-01-01' as occurrence,
        f107_sfu,
        f107_sfu between (f107_range_sfu::double[])[1] and (f107_range_sfu::double[])[2] as in_range
    from {{ ref('space_weather') }}
),

kept as (
    select * from threats
    where review != 'rejected'
    union all by name
    select
        season,
        start_hour,
        occurrence,
        sum(samples) as samples,
        min(baseline_km) as baseline_km,
        min(baseline_km) filter (where seen_share >= {{ least_wall_share() }}) as seeing_km
    from quiet_pairs
    group by season, start_hour, occurrence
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
    left join weather using (occurrence) -- noqa: ST07
    where f107_range_sfu is null or weather.in_range
    group by season, start_hour
),

watches as (
    select *
    from {{ ref('site_watches') }}({{ site }}, periods, clock, first_day, last_day, stations)
    where {{ takes_walls('evidence') }}
),

watched as (
    {{ watched_quarters('quiet_pairs', 'threats', 'watches') }}
),

whole_nights as (
    select
        watched.season,
        watched.start_hour,
        bool_and(watched.by_pair) as by_pairs_only,
        bool_or(spans.disturbed) as disturbed,
        min(weather.f107_sfu) as f107_sfu,
        f107_range_sfu is null or bool_or(weather.in_range) as is_chosen
    from watched
    left join spans
        on
            watched.station = spans.station
            and {{ at_night }} = spans.is_night
            and if({{ at_night }}, {{ night('watched.local_s') }}, watched.day) = spans.dated
    left join weather on watched.occurrence = weather.occurrence
    group by watched.season, watched.start_hour, watched.hours, watched.occurrence
    having {{ is_watched('count(distinct watched.gps_quarter)', 'watched.hours') }}
),

support as (
    select
        season,
        start_hour,
        count(*) filter (where is_chosen) as nights,
        bool_and(by_pairs_only) filter (where is_chosen) as by_pairs_only,
        count(*) filter (where is_chosen and disturbed) as disturbed_nights,
        list(f107_sfu order by f107_sfu desc nulls last) filter (where is_chosen) as fluxes_sfu,
        count(*) filter (where f107_sfu is null) as nights_without_f107
    from whole_nights
    group by season, start_hour
)

select * from observed
full join support using (season, start_hour) -- noqa: ST07
