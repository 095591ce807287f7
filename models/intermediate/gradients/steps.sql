with measured as (
    select
        *,
        verdict in ('clean', 'repaired') as unbroken,
        stec_tecu - start_stec_tecu as slant_change_tecu,
        vtec_tecu - start_stec_tecu / start_slant_factor as vertical_change_tecu,
        (store.earth_radius_km() + store.shell_height_km())
        * {{ central_angle_rad('start_ipp_', 'ipp_') }} as distance_km
    from {{ ref('timed_stec') }}
    where verdict is not null
)

select
    *,
    unbroken and {{ moves_enough('distance_km', 'step_s') }} as counted,
    {{ mm_km('vertical_change_tecu', 'distance_km') }} as vertical_mm_km,
    {{ mm_km('slant_change_tecu', 'distance_km') }} as slant_mm_km
from measured
