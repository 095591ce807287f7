with intervals as (
    select
        {{ kp_interval('day') }} + unnest(range(8))::integer as kp_interval,
        unnest(kp) as kp,
        f107_sfu
    from {{ ref('stg_indices') }}
)

select
    kp_interval,
    min(kp) as kp,
    min(f107_sfu) as f107_sfu
from intervals
group by kp_interval
