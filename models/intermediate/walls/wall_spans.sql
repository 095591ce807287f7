with placed as (
    select
        *,
        peak_time as gps_time
    from {{ ref('stg_walls') }}
),

timed as (
    {{ with_local_time('placed', ref('stg_sites'), ref('seasons')) }}
)

select
    *,
    concat_ws('-', station, satellite, strftime(peak_time, '%Y%m%dT%H%M%S'), 'W') as wall_id
from timed
