with observed as (
    select
        station,
        other_station,
        sum(days)::bigint as days,
        sqrt(sum(quiet_squares) / nullif(sum(quiet_samples), 0)) as noise_floor_mm_km
    from {{ ref('pair_months') }}
    group by station, other_station
)

select
    pairs.station_a,
    pairs.station_b,
    pairs.baseline_km,
    pairs.baseline_azimuth_deg,
    coalesce(observed.days, 0) as days,
    observed.noise_floor_mm_km,
    coalesce(pairs.reason, if(observed.days is null, {{ nothing_in_common() }}, null)) as reason,
    round({{ wall_share('pairs', 'sites') }}, 2) as wall_share
from {{ ref('stg_pairs') }} as pairs
left join {{ ref('stg_sites') }} as sites on pairs.station_a = sites.station
left join observed
    on pairs.station_a = observed.station and pairs.station_b = observed.other_station
