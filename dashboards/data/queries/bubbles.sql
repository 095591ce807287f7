-- name: bubbles
-- Those of some hours, or the deepest one of some nights.
select station, satellite, day, start_time, deepest_time, end_time, depth_tecu,
    entry_gradient_mm_km, exit_gradient_mm_km, elevation_deg, complete,
    start_background_tecu, background_tecu, end_background_tecu
from store.found_bubbles
where {{ chosen.where("station satellite night night_season local_time_h") }}
{% if span %}
    and deepest_time between {{ span.start }} and {{ span.end }}
{% endif %}
{% if satellites %}
    and satellite in {{ satellites }}
{% endif %}
order by depth_tecu desc, bubble_id
{% if not span %}
limit 1
{% endif %}

-- name: bubble_vtec
{% from "thinning" import within %}
select gps_time, vtec_tecu, elevation_deg,
    count(*) filter (where coalesce(verdict, 'slip') in ('doubtful', 'slip'))
        over (order by gps_time) as stretch
from store.timed_stec
where station = {{ bubble.station }} and satellite = {{ bubble.satellite }}
    and {{ within(span) | sql }}
order by gps_time

-- name: bubble_months
select station, month, nights_observed, nights_with_bubbles, share, share_low, share_high,
    max_depth_tecu, nights_left_out
from bubble_occurrence(
    {{ chosen.arguments("stations first_day last_day", "pool_years := true") }},
    min_depth_tecu := {{ min_depth_tecu }}, min_observed_fraction := {{ min_observed_fraction }}
)
{% if chosen.seasons is not none %}
where month in (select month from store.seasons where {{ chosen.where("season") }})
{% endif %}
order by station, month

-- name: bubble_nights
select station, night, searched_fraction,
    searched_fraction >= {{ min_observed_fraction }} as observed, bubbles, max_depth_tecu
from store.bubble_nights
where (searched_fraction > 0 or bubbles > 0) and {{ chosen.where("station night night_season") }}
order by station, night

-- name: bubble_shares
select station, {{ by | sql }}, nights_observed, nights_with_bubbles, share, share_low, share_high
from store.bubble_shares(
    {{ chosen.arguments("stations first_day last_day seasons", min_depth_tecu | string, min_observed_fraction | string) }}
)
where {{ by | sql }} is not null
order by station, {{ by | sql }}
