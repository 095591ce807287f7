with curves as (
    {{ ccdf_of(ref('gradient_months'), ending_together='partition by station') }}
)

select
    *,
    threshold_mm_km = max(threshold_mm_km) over (partition by station) as is_last
from curves
