with placed as (
    select
        *,
        deepest_time as gps_time
    from {{ ref('stg_bubbles') }}
),

timed as (
    {{ with_local_time('placed', ref('stg_sites'), ref('seasons')) }}
)

select
    * exclude (gps_time),
    concat_ws('-', station, satellite, strftime(deepest_time, '%Y%m%dT%H%M%S')) as bubble_id
from timed
-- One wall may be a storm front's, unless the night has a bubble with two.
qualify max(walls) over (partition by station, night) = 2
