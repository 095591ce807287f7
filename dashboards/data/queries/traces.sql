-- name: thinning
{# The rows of `samples` that hold the extremes of each run of a line, about `most` in all. #}
{% macro thinned(value, line, most, whole) %}
{% if whole %}
thinned as (from samples)
{%- else %}
numbered as (
    select *, row_number() over (partition by {{ line | sql }} order by gps_time)
        // ceil(2 * count(*) over () / {{ most }})::integer as run
    from samples
),
thinned as (
    select * exclude (run) from numbered
    window peers as (partition by {{ line | sql }}, run order by {{ value | sql }}, gps_time)
    qualify row_number() over peers in (1, count(*) over (partition by {{ line | sql }}, run))
)
{%- endif %}
{%- endmacro %}
{# Naming the days lets DuckDB skip the others. #}
{% macro within(span) -%}
day between {{ span.start.date() }} and {{ span.end.date() }}
        and gps_time between {{ span.start }} and {{ span.end }}
{%- endmacro %}

-- name: night_vtec
{% from "thinning" import thinned, within %}
with samples as (
    select satellite, gps_time, vtec_tecu, elevation_deg,
        count(*) filter (where coalesce(verdict, 'slip') in ('doubtful', 'slip'))
            over (partition by satellite order by gps_time) as stretch
    from store.timed_stec
    where {{ chosen.where("station system") }} and above_mask
        and {{ within(span) | sql }}
),
{{ thinned("vtec_tecu", "satellite", 8000, whole) | sql }}
select * from thinned order by satellite, gps_time

-- name: night_gradients
{% from "thinning" import thinned, within %}
with samples as (
    select satellite, gps_time, gradient_mm_km, step_s, elevation_deg
    from time_step_gradients
    where {{ chosen.where("station system") }} and step_s = {{ step_s }}
        and {{ within(span) | sql }}
),
{{ thinned("gradient_mm_km", "satellite", 5000, whole) | sql }}
select * from thinned order by satellite, gps_time

-- name: night_rejected
{% from "thinning" import within %}
select satellite, gps_time, verdict, gradient_mm_km, slip_log10_odds
from rejected_steps
where {{ chosen.where("station system") }}
    and {{ within(span) | sql }}
order by gradient_mm_km desc nulls last, gps_time, satellite
{% if not whole %}
limit {{ most_marks }}
{% endif %}

-- name: night_roti
{% from "thinning" import within %}
select satellite, gps_time, roti_tecu_min, elevation_deg
from roti
where {{ chosen.where("station") }}
    {% if chosen.systems %}
    and left(satellite, 1) in {{ chosen.systems }}
    {% endif %}
    and elevation_deg >= store.mask_deg()
    and {{ within(span) | sql }}
order by satellite, gps_time

-- name: night_tracks
{% from "thinning" import thinned, within %}
with samples as (
    select satellite, gps_time, ipp_latitude_deg as latitude_deg,
        ipp_longitude_deg as longitude_deg, gradient_mm_km
    from time_step_gradients
    where {{ chosen.where("station system") }} and step_s = {{ step_s }}
        and {{ within(span) | sql }}
),
{{ thinned("gradient_mm_km", "satellite", 4000, whole) | sql }}
select * from thinned order by gradient_mm_km, satellite, gps_time
