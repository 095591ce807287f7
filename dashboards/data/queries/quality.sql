-- name: file_counts
select count(*) as files,
    {% for status in ("loaded", "partial", "waiting", "duplicate", "replaced", "refused") %}
    count(*) filter (where status = {{ status }}) as {{ status | sql }},
    {% endfor %}
from files

-- name: troubled_files
select path, status, reason
from files
where status in ('partial', 'waiting', 'refused')
order by status desc, path
limit {{ most_rows }}

-- name: files
select path, kind, station, status, reason, loaded_at
from files
where station is null or {{ chosen.where("station") }}
order by loaded_at desc, path
limit {{ most_rows }}

-- name: station_coverage
select station, marker, array_to_string(receivers, ', ') as receivers,
    min(day) as first_day, max(day) as last_day, count(*) as days,
    avg(observed_fraction) as observed_fraction
from coverage
inner join stations using (station)
where {{ chosen.where("station day") }}
group by all
order by station

-- name: station_quality
select station, sum(counted_steps) as counted_steps, sum(repaired_steps) as repaired_steps,
    sum(doubtful_steps) as doubtful_steps, sum(slips) as slips, sum(slow_steps) as slow_steps,
    (sum(doubtful_steps) + sum(slips)) / nullif(sum(steps), 0) as rejected_fraction,
    median(level_sigma_tecu) as level_sigma_tecu, median(multipath_m) as multipath_m
from station_day_quality
where {{ chosen.where("station day") }}
group by station
order by rejected_fraction desc nulls last, station

-- name: rejected_by_hour
select floor(local_time_h)::integer as local_hour, verdict, count(*) as steps
from rejected_steps
where {{ chosen.where("station day") }}
group by local_hour, verdict
order by local_hour, verdict

-- name: doubtful_tail
-- The tail as counted, and as it would be if every doubtful step were real.
with counted as (
    select step_s, threshold_mm_km, steps, exceeding, probability
    from ccdf({{ chosen.arguments("stations first_day last_day", "pool := ['station', 'system']") }})
    where season = 'all' and local_hour is null
),
doubtful as (
    select step_s, gradient_mm_km from rejected_steps
    where verdict = 'doubtful' and gradient_mm_km is not null and {{ chosen.where("station day") }}
),
totals as (
    select distinct step_s, steps, unnest({{ thresholds }}) as threshold_mm_km from counted
)
select step_s, threshold_mm_km, coalesce(exceeding, 0) as exceeding,
    count(*) filter (where gradient_mm_km > threshold_mm_km) as doubtful_exceeding,
    coalesce(probability, 0) as probability,
    (coalesce(exceeding, 0) + doubtful_exceeding) / (totals.steps + count(gradient_mm_km))
        as probability_with_doubtful,
    max(gradient_mm_km) as max_doubtful_mm_km
from totals
left join counted using (step_s, threshold_mm_km)
left join doubtful using (step_s)
group by step_s, threshold_mm_km, exceeding, probability, totals.steps
order by step_s, threshold_mm_km

-- name: bias_sources
select left(satellite, 1) as system, source, count(distinct station) as stations,
    count(distinct (station, day)) as station_days, count(*) as biases,
    median(sigma_tecu) as sigma_tecu
from biases
where {{ chosen.where("station day") }}
group by system, source
order by system, biases desc, source

-- name: system_coverage
select system, sum(observed) as observed, sum(solved) as solved, sum(too_low) as too_low,
    sum(between_steps) as between_steps, sum(without_signals) as without_signals,
    sum(without_orbit) as without_orbit, sum(withheld) as withheld
from system_coverage
where {{ chosen.where("station day") }}
group by system
order by system
