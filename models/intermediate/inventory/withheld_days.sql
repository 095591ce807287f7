with reasons as (
    select
        station,
        day,
        withheld as reason
    from {{ ref('stg_solved') }}
    where withheld is not null
    union all
    select
        station,
        day,
        {{ failed_test_sentence('reason') }} as reason
    from {{ ref('stg_withheld') }}
    where layer = 'station_models'
)

select
    station,
    day,
    string_agg(reason, ' ' order by reason) as withheld
from reasons
group by station, day
