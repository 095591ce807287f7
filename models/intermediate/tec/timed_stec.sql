with timed as (
    {{ with_local_time(ref('stec'), ref('stg_sites'), ref('seasons')) }}
)

select
    *,
    left(satellite, 1) as system,
    stec_tecu / slant_factor as vtec_tecu,
    elevation_deg >= store.mask_deg() as above_mask
from timed
