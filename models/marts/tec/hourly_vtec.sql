with samples as (
    select * from {{ ref('vtec') }}
    where above_mask
)

select
    station,
    day,
    floor(local_time_h)::integer as local_hour,
    count(*) as samples,
    count(*) filter (where well_levelled) as levelled_samples,
    (avg(vtec_tecu::decimal(18, 4)) filter (where well_levelled))::decimal(18, 3) as mean_vtec_tecu,
    (max(vtec_tecu) filter (where well_levelled))::decimal(18, 3) as max_vtec_tecu
from samples
group by station, day, local_hour
