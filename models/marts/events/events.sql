select
    events.* exclude (solar_flare),
    coalesce(verdicts.review, 'unreviewed') as review,
    events.solar_flare,
    abs(events.peak_slant_mm_km) as slant_gradient_mm_km
from {{ ref('unreviewed_events') }} as events
left join {{ ref('event_verdicts') }} as verdicts
    on events.station = verdicts.station and events.event_id = verdicts.event_id
where {{ named_for_station('events') }}
