-- name: settings
select * from settings

-- name: stations
select station, marker, latitude_deg, longitude_deg, height_m, dip_latitude_deg, simulated,
    array_to_string(receivers, ', ') as receivers, first_day, last_day
from stations
where {{ chosen.where("station") }}
{% if chosen.first_day or chosen.last_day or chosen.seasons %}
    and station in (select station from coverage where {{ chosen.where("day day_season") }})
{% endif %}
order by station

-- name: distances
select station, distance_km from store.station_distances({{ latitude_deg }}, {{ longitude_deg }})
order by distance_km, station

-- name: headline
-- Whole station-days, of all systems and hours.
{% from "vtec" import daily_peaks %}
with days as (
    select count(distinct station) as stations, count(*) as station_days, count(distinct day) as days,
        min(day) as first_day, max(day) as last_day
    from coverage
    where {{ chosen.where("station day day_season") }}
),
observed as (
    select count(*) filter (where is_whole) as observed_nights,
        count(*) filter (where is_whole and state = 'disturbed') as disturbed_nights,
        count(*) filter (where state = 'disturbed') - disturbed_nights as part_nights_disturbed
    from store.judged_nights
    where {{ chosen.where("station night season") }}
),
peak as (
    select max(max_vtec_tecu) as max_vtec_tecu from ({{ daily_peaks(chosen) | sql }})
)
select * from days, observed, peak

-- name: event_counts
select count(*) as events,
    count(*) filter (where method = 'pair') as pair_events,
    count(*) filter (where method = 'time_step') as time_step_events,
    count(*) filter (where review = 'accepted') as accepted,
    count(*) filter (where review = 'rejected') as rejected,
    count(*) filter (where review in ('unreviewed', 'conflicting')) as awaiting,
    count(*) filter (where unresolved and review != 'rejected') as unresolved
from store.reviewed_events
where {{ chosen.where("events") }}

-- name: steepest_by_step
-- The commonest length first.
select step_s, sum(steps) as steps
from hourly_gradients
where {{ chosen.where("steps") }}
group by step_s
order by steps desc, step_s

-- name: left_by_filters
-- Whether any step is left after each filter and those before it.
{% set columns = ["station", "day", "system", "season", "local_hour"] %}
select count(*) > 0 as everything,
{% for column in columns %}
    bool_or({{ chosen.where(columns[:loop.index] | join(" ")) }}) as {{ column | sql }},
{% endfor %}
    bool_or({{ chosen.where("steps") }} and {{ chosen.of_length(step_s) }}) as step
from hourly_gradients

-- name: systems
select distinct system from system_coverage where solved > 0 order by system

-- name: stations_by_gradient
select station from hourly_gradients
where {{ chosen.where("steps") }} and {{ chosen.of_length(step_s | default(none)) }}
group by station
order by max(max_gradient_mm_km) desc, station

-- name: study_table
{% from "vtec" import daily_peaks %}
{% from "kept" import kept_maxima %}
with vtec as (
    select station, count(*) as days,
        min(max_vtec_tecu) as lowest_daily_max_tecu, max(max_vtec_tecu) as highest_daily_max_tecu
    from ({{ daily_peaks(chosen) | sql }})
    group by station
),
gradients as (
    select station, step_s, sum(steps) as steps,
        coalesce(sum(steps) filter (where 10 * bin > 400), 0) / sum(steps) as probability_over_400
    from store.chosen_bins(
        {{ chosen.stations }}, null, {{ chosen.first_day }}, {{ chosen.last_day }},
        {{ chosen.seasons }}, {{ chosen.hours }}, ['system'], true, by_month := true
    )
    group by station, step_s
),
largest as (
    select station, step_s, max(max_gradient_mm_km) as max_gradient_mm_km from hourly_gradients
    where {{ chosen.where("steps") }}
    group by station, step_s
),
kept as (
    select station, step_s, max(max_gradient_mm_km) as largest_without_rejected_mm_km
    from ({{ kept_maxima(chosen, recounted) | sql }})
    group by station, step_s
)
select station, latitude_deg, longitude_deg, dip_latitude_deg, days, lowest_daily_max_tecu,
    highest_daily_max_tecu, step_s, steps, probability_over_400, max_gradient_mm_km,
    largest_without_rejected_mm_km
from stations
inner join vtec using (station)
left join gradients using (station)
left join largest using (station, step_s)
left join kept using (station, step_s)
order by station, step_s

-- name: coverage_calendar
-- The stations with the least data come first. A long span is shown in cells of several days.
with days as (
    select station, day, observed_fraction from coverage
    where {{ chosen.where("station day day_season") }}
),
shown as (
    select station from days group by station
    order by sum(observed_fraction), station limit {{ most_stations }}
),
calendar as (
{% if is_sparse %}
    select distinct day from days
{% else %}
    select unnest(generate_series(min(day), max(day), interval 1 day))::date as day from days
{% endif %}
),
numbered as (
    select day, (row_number() over (order by day) - 1) // ceil(count(*) over () / least(
        {{ most_columns }}, {{ most_cells }} // (select greatest(count(*), 1) from shown)
    ))::integer as cell
    from calendar
),
cells as (
    select day, min(day) over own as from_day, max(day) over own + 1 as before_day,
        count(*) over own as days
    from numbered
    window own as (partition by cell)
)
select station, from_day, before_day, cells.days,
    sum(observed_fraction) / cells.days as observed_fraction
from days
inner join shown using (station)
inner join cells using (day)
group by station, from_day, before_day, cells.days
order by station, from_day

-- name: schema
select columns.table_name as name, views.comment as meaning,
    column_name, data_type, columns.comment
from duckdb_columns() as columns
inner join duckdb_views() as views on table_oid = view_oid and views.database_name = 'warehouse'
where columns.database_name = 'warehouse' and columns.schema_name = 'main'
order by name, column_index

-- name: macros
select function_name, comment
from duckdb_functions()
where database_name = 'warehouse' and schema_name = 'main'
order by function_name
