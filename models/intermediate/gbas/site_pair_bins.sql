{% set by_month = "clock = 'pierce_point'" %}

with members as (
    select * from {{ ref('site_stations') }}(site_latitude_deg, site_longitude_deg, radius_km)
),

-- The roll-up stands for whole months.
bins as (
    select
        station,
        other_station,
        season,
        baseline_km,
        {{ middle_of_quarter('day', 'gps_quarter') }} as gps_time,
        local_quarter::integer as local_quarter,
        low_elevation_deg,
        samples,
        max_gradient_mm_km,
        bin is not null as resolved,
        {{ month_of('night') }} as night_month,
        {{ night_bit('night') }} as night_bits,
        baseline_km as shortest_baseline_km
    from {{ ref('pair_histogram') }}
    where {{ within_days('day') }} and not ({{ by_month }} and {{ within_whole_months('day') }})
    union all by name
    select * exclude (month) from {{ ref('pair_cells') }}
    where {{ by_month }} and {{ within_whole_months('month') }}
),

timed as (
    {{ of_site_pairs(
        'bins', 'members', ref('stg_pairs'), clock='clock', stations='stations'
    ) }}
)

select
    timed.*,
    quarters.start_hour
from timed
inner join {{ ref('period_quarters') }}(periods, clock, [clock]) as quarters
    on if({{ by_month }}, timed.local_quarter, timed.clock_s % 86400 // 900) = quarters.quarter
