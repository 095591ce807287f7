-- Which events should I review first?
select
    event_id,
    peak_slant_mm_km,
    elevation_deg,
    third_frequency_agrees,
    code_carrier_agrees,
    rejected_steps_nearby
from events
where review in ('unreviewed', 'conflicting')
order by slant_gradient_mm_km desc nulls last
limit 20
