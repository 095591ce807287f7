select
    station,
    other_station,
    {{ month_of('day') }} as month,
    count(distinct day) as days,
    sum(quiet_squares::decimal(18, 2)) as quiet_squares,
    sum(quiet_samples)::bigint as quiet_samples
from {{ ref('pair_histogram') }}
group by station, other_station, month
