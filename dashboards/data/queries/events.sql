-- name: event_queue
-- Walls go by their lower limits, which decide a verdict.
with listed as (
    select event_id, method, station, other_station, day, start_time, peak_slant_mm_km, unresolved,
        review
    from store.reviewed_events
{% if "wall" in methods %}
    union all
    select wall_id, 'wall', station, null, day, start_time, slant_low_mm_km, false, review
    from store.reviewed_walls
{% endif %}
)
select event_id, method, peak_slant_mm_km, review
from listed
{% if order == "reviewed" %}
left join (
    select event_id, max(reviewed_at) as reviewed_at
    from (from reviews union all by name from store.wall_reviews)
    group by event_id
) using (event_id)
{% endif %}
where review in {{ reviews }} and method in {{ methods }} and {{ chosen.where("sight day") }}
{% if only_unresolved | default(false) %}
    and unresolved
{% endif %}
order by {{ {"steepest": "method", "newest": "start_time desc", "reviewed": "reviewed_at desc nulls last"}[order] | sql }},
    abs(peak_slant_mm_km) desc nulls last, event_id
limit {{ most_rows }}

-- name: wall_counts
select count(*) filter (where review = 'accepted') as accepted,
    count(*) filter (where review = 'rejected') as rejected,
    count(*) filter (where review in ('unreviewed', 'conflicting')) as awaiting
from store.reviewed_walls
where {{ chosen.where("station day") }}

-- name: worst_pair_events
select event_id, abs(peak_slant_mm_km) as pair_gradient_mm_km, elevation_deg, baseline_km,
    local_time_h, unresolved, review
from store.reviewed_events
where method = 'pair' and {{ chosen.where("sight day") }}
order by review = 'rejected', pair_gradient_mm_km desc nulls last, event_id
limit {{ most_rows }}

-- name: pair_days
select coalesce(sum(days), 0) as days from station_pairs

-- name: rejected_pair_events
select count(*) as events from store.reviewed_events
where method = 'pair' and review = 'rejected' and {{ chosen.where("sight day") }}

-- name: event_of_step
select event_id, review
from store.reviewed_events
where method = 'time_step' and station = {{ station }} and satellite = {{ step.satellite }}
    and {{ step.gps_time }} between start_time and end_time

-- name: events
select event_id, local_time_h, elevation_deg, peak_slant_mm_km,
    {{ ("baseline_km" if method == "pair" else "peak_vertical_mm_km, step_s") | sql }},
    third_frequency_agrees, code_carrier_agrees, rejected_steps_nearby, review
from events
where method = {{ method }} and {{ chosen.where("events") }}
order by abs(peak_slant_mm_km) desc nulls last, event_id
limit {{ most_rows }}

-- name: events_by_method
select method, count(*) as events, count(distinct episode_id) as episodes,
    count(*) filter (where review = 'accepted') as accepted,
    count(*) filter (where review = 'rejected') as rejected,
    count(*) filter (where review in ('unreviewed', 'conflicting')) as awaiting,
    count(*) filter (where unresolved and review != 'rejected') as unresolved
from events
where {{ chosen.where("events") }}
group by method
order by method

-- name: reviews
select coalesce(event_id, reviewed_event_id, review_id) as event_id, reviewed_at, reviewer, verdict,
    state, note
from (select *, start_time::date as day from reviews)
where state = 'unreadable' or {{ chosen.where("sight day") }}
order by state in ('current', 'superseded'), reviewed_at desc
limit {{ most_rows }}

-- name: judged_together
select event_id, abs(peak_slant_mm_km) as slant_mm_km, elevation_deg, local_time_h, unresolved,
    review, review_ids
from store.reviewed_events
where event_id in {{ ids }} and station in {{ chosen.stations }}
union all
select wall_id, slant_mm_km, elevation_deg, local_time_h, false, review, review_ids
from store.reviewed_walls
where wall_id in {{ ids }} and station in {{ chosen.stations }}
order by slant_mm_km desc nulls last, event_id

-- name: disagreeing_review
select event_id, reviewer, verdict
from (from reviews union all by name from store.wall_reviews)
where event_id in {{ ids }} and state = 'conflicting' and verdict != {{ verdict }}
order by reviewed_at desc
limit 1
