-- Each station's last rows, which no step exceeds, are repeated up to the warehouse's largest
-- gradient. Without them, a sum over stations would lose the steps of the quieter ones.
with ends as (
    select
        *,
        max(threshold_mm_km) over () as top_mm_km
    from {{ ref('station_ccdf') }}
    where is_last
)

select * exclude (is_last) from {{ ref('station_ccdf') }}
union all
select
    station,
    system,
    step_s,
    season,
    local_hour,
    unnest(range(threshold_mm_km + 10, top_mm_km + 10, 10))::integer as threshold_mm_km,
    steps,
    exceeding,
    probability
from ends
