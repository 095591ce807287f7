with winners as (
    select distinct
        piece,
        system
    from {{ ref('stg_winners') }}
),

fates as (
    select
        winners.piece,
        not bool_or(systems.has_orbit) filter (where systems.has_signals) as waits,
        not bool_or(systems.has_signals) as lacks_signals,
        list(systems.system) filter (where systems.lacks_orbit) as systems_without_orbit
    from winners
    inner join {{ ref('stg_pieces') }} as pieces on winners.piece = pieces.piece
    left join {{ ref('system_fates') }} as systems
        on
            pieces.station = systems.station
            and pieces.day = systems.day
            and winners.system = systems.system
    group by winners.piece
)

select
    pieces.piece,
    pieces.day,
    pieces.epochs,
    pieces.held,
    pieces.held_for,
    failures.error as failure,
    solved.note,
    reasons.withheld,
    rollovers.true_day,
    fates.systems_without_orbit,
    fates.piece is not null as counts,
    coalesce(fates.waits, false) as waits,
    coalesce(fates.lacks_signals, true) as lacks_signals
from {{ ref('stg_pieces') }} as pieces
left join fates on pieces.piece = fates.piece
left join {{ ref('stg_solved') }} as solved
    on pieces.station = solved.station and pieces.day = solved.day and not pieces.held
left join {{ ref('stg_failures') }} as failures
    on
        pieces.station = failures.station
        and pieces.day = failures.day
        and failures.layer in ('station', 'station_models')
        and not pieces.held
left join {{ ref('withheld_days') }} as reasons
    on pieces.station = reasons.station and pieces.day = reasons.day and fates.piece is not null
left join {{ ref('rollovers') }} as rollovers on pieces.piece = rollovers.piece
