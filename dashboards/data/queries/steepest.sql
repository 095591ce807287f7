-- name: kept
{# Naming the station and days lets DuckDB skip all other events and reviews. #}
{% macro rejected_samples(chosen, station, days) -%}
select station, satellite, gps_time from store.event_samples
        where method = 'time_step' and station = {{ station }} and {{ chosen.on_days(days) }}
            and event_id in (
                select event_id from store.station_verdicts([{{ station }}]) where review = 'rejected'
            )
{%- endmacro %}
{# A station's chosen steps on some days, less those of rejected events. #}
{% macro kept_steps(chosen, station, days) -%}
select * from time_step_gradients
    anti join (
        {{ rejected_samples(chosen, station, days) | sql }}
    ) using (station, satellite, gps_time)
    where station = {{ station }} and {{ chosen.on_days(days) }}
        and {{ chosen.where("system season local_hour") }}
{%- endmacro %}
{# The stored hourly maxima, with the steps themselves in their place on the recounted days. #}
{% macro kept_maxima(chosen, recounted) -%}
select station, day, night, local_hour, step_s, max_gradient_mm_km from hourly_gradients
    where {{ chosen.where("steps") }}
{% for station, days in recounted.items() %}
        and not (station = {{ station }} and {{ chosen.on_days(days) }})
{% endfor %}
{% for station, days in recounted.items() %}
    union all
    select station, day, night, local_hour, step_s, gradient_mm_km
    from ({{ kept_steps(chosen, station, days) | sql }})
{% endfor %}
{%- endmacro %}

-- name: days_to_recount
with rejected as (
    select distinct station, unnest([start_time::date, end_time::date]) as day, true as has_rejected
    from store.reviewed_events
    where method = 'time_step' and review = 'rejected'
),
days as (
    select station, day, has_rejected, max(max_gradient_mm_km) as peak_mm_km
    from hourly_gradients
    left join rejected using (station, day)
    where {{ chosen.where("steps") }} and station in (select station from rejected)
    group by station, day, step_s, has_rejected
    qualify has_rejected and peak_mm_km >= max(if(has_rejected, 0, peak_mm_km))
        over (partition by station, step_s)
)
select station, list(distinct day order by day) as days from days group by station order by station

-- name: days_with_rejections
select distinct unnest([start_time::date, end_time::date]) as day
from store.reviewed_events
where method = 'time_step' and review = 'rejected' and station = {{ station }}
order by day

-- name: nights_of_station
{% from "kept" import kept_maxima %}
-- A night is taken whole, if its evening or any of its steps lies on the chosen days.
select night, max(max_gradient_mm_km) as max_gradient_mm_km,
    arg_max(local_hour, max_gradient_mm_km) as steepest_hour,
    min((local_hour + 12) % 24) + 12 as first_hour, max((local_hour + 12) % 24) + 12 as last_hour,
    list(distinct step_s order by step_s) as steps_s
from ({{ kept_maxima(any_day, recounted) | sql }})
group by night
having bool_or({{ chosen.where("day") }} or {{ chosen.where("night") }})
order by max_gradient_mm_km desc, night

-- name: stations_with_nights
{% from "kept" import kept_maxima %}
select station
from ({{ kept_maxima(any_day, recounted) | sql }})
where {{ chosen.where("day") }} or {{ chosen.where("night") }}
group by station
order by max(max_gradient_mm_km) desc, station

-- name: steepest_days
{% from "kept" import kept_maxima %}
select step_s, unnest(arg_max({'station': station, 'day': day}, (max_gradient_mm_km, station, day)))
from ({{ kept_maxima(chosen, recounted) | sql }})
group by step_s
order by step_s

-- name: steepest_steps
{% from "kept" import kept_steps %}
with peaks as (
    select * from time_step_gradients where false
{% for peak in days %}
    union all ({{ kept_steps(chosen, peak.station, [peak.day]) | sql }} and step_s = {{ peak.step_s }}
    order by gradient_mm_km desc, gps_time, satellite limit 1)
{% endfor %}
),
lengths as (
    select step_s, sum(steps) as steps, max(max_gradient_mm_km) as largest_with_rejected_mm_km
    from hourly_gradients
    where {{ chosen.where("steps") }}
    group by step_s
)
select peaks.step_s, steps, gradient_mm_km, peaks.station, peaks.satellite,
    gps_time + to_minutes(round(4 * longitude_deg)::integer) as local_time,
    peaks.elevation_deg, review, largest_with_rejected_mm_km, gps_time, peaks.night
from peaks
inner join lengths using (step_s)
inner join stations on stations.station = peaks.station
left join (
    select * from store.reviewed_events
    where method = 'time_step' and review != 'rejected'
        and station in {{ days | map(attribute="station") | list }}
) as events
    on events.station = peaks.station and events.satellite = peaks.satellite
        and gps_time between start_time and end_time
order by steps desc, peaks.step_s

-- name: night_peak
{% from "kept" import kept_steps %}
select satellite, gps_time, gradient_mm_km
from ({{ kept_steps(chosen, chosen.stations[0], span.days) | sql }})
where step_s = {{ step_s }} and gps_time between {{ span.start }} and {{ span.end }}
order by gradient_mm_km desc, gps_time, satellite
limit 1

-- name: night_rejected_events
{% from "kept" import rejected_samples %}
{% from "thinning" import within %}
select satellite, gps_time, gradient_mm_km
from time_step_gradients
semi join (
    {{ rejected_samples(chosen, chosen.stations[0], span.days) | sql }}
) using (station, satellite, gps_time)
where {{ chosen.where("station system") }} and step_s = {{ step_s }} and {{ within(span) | sql }}
order by gps_time, satellite
