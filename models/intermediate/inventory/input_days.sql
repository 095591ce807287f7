with held as (
    select
        serial,
        unnest(pieces) as piece
    from {{ ref('stg_inputs') }}
)

select distinct
    held.serial,
    pieces.station,
    pieces.day
from held
inner join {{ ref('stg_pieces') }} as pieces on held.piece = pieces.piece
