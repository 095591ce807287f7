select
    sites.station,
    store.earth_radius_km() * {{ central_angle_rad('site_', 'sites.') }} as distance_km
from {{ ref('stg_sites') }} as sites
where sites.latitude_deg is not null
