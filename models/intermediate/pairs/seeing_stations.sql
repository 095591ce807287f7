select distinct unnest([pairs.station_a, pairs.station_b]) as station
from {{ ref('stg_pairs') }} as pairs
inner join {{ ref('stg_sites') }} as sites on pairs.station_a = sites.station
where
    pairs.reason is null and pairs.baseline_km <= {{ short_baseline_km() }}
    and {{ wall_share('pairs', 'sites') }} >= {{ least_wall_share() }}
