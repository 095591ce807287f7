with replaced as (
    select distinct unnest(replaces) as review_id from {{ ref('review_files') }}
),

spans as (
    select
        event_id,
        method,
        station,
        other_station,
        satellite,
        sign,
        start_time,
        max(gps_time) as end_time
    from {{ ref('event_samples') }}
    group by event_id, method, station, other_station, satellite, sign, start_time
)

-- By overlap, because a later load can extend, merge or split events.
select
    reviews.*,
    spans.event_id,
    replaced.review_id is not null as superseded
from {{ ref('review_files') }} as reviews
left join replaced on reviews.review_id = replaced.review_id
left join spans
    on
        reviews.method = spans.method
        and reviews.station = spans.station
        and reviews.other_station is not distinct from spans.other_station
        and reviews.satellite = spans.satellite
        and reviews.sign = spans.sign
        and reviews.start_time <= spans.end_time
        and reviews.end_time >= spans.start_time
