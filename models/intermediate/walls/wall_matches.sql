with reviews as materialized (
    select * from {{ ref('review_files') }}
    where method = 'time_step'
),

-- A wall and a time-step event are made of the same steps, so one review judges both.
matches as (
    select
        reviews.* replace (spans.station as station),
        spans.wall_id as event_id
    from {{ ref('wall_spans') }} as spans
    inner join reviews
        on
            spans.station = reviews.station
            and spans.satellite = reviews.satellite
            and spans.sign = reviews.sign
            and spans.peak_time between reviews.start_time and reviews.end_time
)

{{ with_superseded('matches') }}
