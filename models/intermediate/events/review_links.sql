with reviews as (
    select * from {{ ref('review_files') }}
),

of_events as (
    select * from {{ ref('review_matches') }}()
),

matches as (
    select * from of_events
    union all by name
    select * from {{ ref('wall_matches') }}
    where review_id not in (select of_events.review_id from of_events)
),

replaced as (
    select unnest(replaces) as review_id from reviews
)

select * from matches
union all by name
select
    reviews.*,
    exists(
        select 1 from replaced
        where replaced.review_id = reviews.review_id
    ) as superseded
from reviews
anti join matches on reviews.review_id = matches.review_id
