select
    spans.*,
    coalesce(verdicts.review, 'unreviewed') as review,
    coalesce(verdicts.review_ids, []) as review_ids
from {{ ref('event_spans') }} as spans
left join {{ ref('event_verdicts') }} as verdicts
    on spans.station = verdicts.station and spans.event_id = verdicts.event_id
where {{ named_for_station('spans') }}
