with reviews as materialized (
    select * from {{ ref('review_files') }}
    where {{ among('of_stations', 'station') }}
),

-- By overlap, because a later load can extend, merge or split events. An unresolved event that
-- was accepted stays so once it is measured, but its rejection must not hide a measured gradient.
matches as (
    select
        reviews.* replace (spans.station as station),
        spans.event_id
    from {{ ref('event_spans') }} as spans
    inner join reviews
        on
            spans.method = reviews.method
            and spans.station = reviews.station
            and spans.other_station is not distinct from reviews.other_station
            and spans.satellite = reviews.satellite
            and (spans.sign = reviews.sign or (reviews.sign = 0 and reviews.verdict = 'accepted'))
            and spans.end_time >= reviews.start_time
            and spans.start_time <= reviews.end_time
    where {{ named_for_station('spans') }}
)

{{ with_superseded('matches') }}
