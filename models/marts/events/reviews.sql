select
    review_id,
    event_id,
    verdict,
    note,
    reviewer,
    reviewed_at,
    {{ review_state() }} as state,
    reviewed_event_id,
    method,
    station,
    other_station,
    satellite,
    start_time,
    end_time
from {{ ref('review_links') }}
