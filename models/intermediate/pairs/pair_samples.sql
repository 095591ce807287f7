with timed as (
    {{ with_local_time(ref('stg_pair_samples'), ref('stg_sites'), ref('seasons')) }}
),

measured as (
    select
        *,
        round({{ mm_km('difference_tecu', 'baseline_km') }}, 2) as slant_mm_km,
        round({{ mm_km('limit_tecu', 'baseline_km') }}, 2) as limit_mm_km
    from timed
)

select
    *,
    coalesce(abs(slant_mm_km) > store.event_threshold_mm_km(), suspect, false) as in_event
from measured
