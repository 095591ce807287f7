with facts as (
    select
        station,
        day,
        'withheld' as kind,
        withheld as detail
    from {{ ref('withheld_days') }}
    union all by name
    select
        station,
        day,
        'withheld' as kind,
        reason as detail,
        tag as other_station
    from {{ ref('stg_withheld') }}
    where layer = 'pair_models'
    union all by name
    select
        station,
        day,
        'failed' as kind,
        error as detail,
        nullif(tag, '') as other_station
    from {{ ref('stg_failures') }}
    union all by name
    -- One offset for all of a station's days. A code position is good to a few tens of metres.
    select
        station,
        day,
        'position' as kind,
        round(quantile_disc(position_offset_m, 0.5) over (partition by station))::bigint as offset_m
    from {{ ref('stg_station_days') }}
    where position_source = 'user' and position_offset_m > 50
)

select
    station,
    day,
    kind,
    {{ caution_sentence('facts') }} as caution,
    other_station,
    offset_m
from facts
