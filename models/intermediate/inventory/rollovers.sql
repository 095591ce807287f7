-- GPS counts its weeks in ten bits, so an old receiver or converter dates its files 1,024 weeks
-- early. Either the orbits of the true day are loaded, or the file has satellites from the future.
with shifted as (
    select
        pieces.*,
        pieces.day + (7168 * turns.turn)::integer as true_day,
        turns.turn
    from {{ ref('stg_pieces') }} as pieces
    cross join range(1, 3) as turns (turn)
    inner join {{ ref('stg_solved') }} as solved
        on pieces.station = solved.station and pieces.day = solved.day
    where solved.samples = 0
)

select
    piece,
    min(true_day) as true_day
from shifted
where
    exists (
        select 1 from {{ ref('stg_products') }} as orbits
        where
            orbits.contents in ('kepler', 'precise')
            and shifted.true_day + interval 12 hour between orbits.first_time and orbits.last_time
    )
    -- The first satellite of Galileo, BeiDou-2 or QZSS flew in December 2005.
    or (
        turn = 1
        and day < '2005-12-01'
        and list_has_any([span.system for span in spans], ['E', 'C', 'J'])
    )
group by piece
