-- On any shell, a pierce point moves at about 1 km/s at the most.
select
    station,
    day
from {{ ref('step_gradients') }}
where distance_km > 3 * step_s
