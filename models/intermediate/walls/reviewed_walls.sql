with verdicts as (
    {{ standing_verdicts(ref('wall_matches')) }}
)

select
    spans.*,
    coalesce(verdicts.review, 'unreviewed') as review,
    coalesce(verdicts.review_ids, []) as review_ids
from {{ ref('wall_spans') }} as spans
left join verdicts on spans.station = verdicts.station and spans.wall_id = verdicts.event_id
