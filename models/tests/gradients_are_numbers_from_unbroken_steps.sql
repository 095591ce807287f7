select
    station,
    day,
    gps_time,
    satellite
from {{ ref('step_gradients') }}
where
    signed_gradient_mm_km is null
    or verdict not in ('clean', 'repaired')
    or not local_time_h between 0 and 24
