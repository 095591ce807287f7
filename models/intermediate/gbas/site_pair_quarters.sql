with members as (
    select * from {{ ref('site_stations') }}(site_latitude_deg, site_longitude_deg, radius_km)
),

timed as (
    {{ of_site_pairs(
        ref('pair_quarters'), 'members', ref('stg_pairs'), clock='clock', stations='stations'
    ) }}
)

select
    timed.*,
    quarters.start_hour,
    quarters.hours,
    {{ occurrence('timed.clock_s', 'quarters.start_hour') }} as occurrence
from timed
inner join {{ ref('period_quarters') }}(periods, clock, [clock]) as quarters
    on timed.clock_s % 86400 // 900 = quarters.quarter
where {{ within_days('timed.day') }}
