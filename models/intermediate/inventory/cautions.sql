select
    station,
    day,
    'withheld' as kind,
    withheld as caution
from {{ ref('withheld_days') }}
union all
select
    station,
    day,
    'withheld' as kind,
    'Its pair with ' || tag || ' is withheld, because ' || reason || '.' as caution
from {{ ref('stg_withheld') }}
where layer = 'pair_models'
union all
select
    station,
    day,
    'failed' as kind,
    if(tag = '', 'The work on this day', 'The work on its pair with ' || tag)
    || ' failed (' || error || '), and is missing from the results.' as caution
from {{ ref('stg_failures') }}
union all
-- One sentence for all of a station's days. A code position is good to a few tens of metres.
select
    station,
    day,
    'position' as kind,
    format(
        'Your position for it is {:,} m from where its observations put it, so its pierce points '
        || 'and baselines are wrong. Check the signs and columns, then give --stations again.',
        round(quantile_disc(position_offset_m, 0.5) over (partition by station))::bigint
    ) as caution
from {{ ref('stg_station_days') }}
where position_source = 'user' and position_offset_m > 50
