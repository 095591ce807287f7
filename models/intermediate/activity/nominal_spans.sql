select
    station,
    false as is_night,
    day as dated,
    nominal,
    coalesce(daytime_aatr_tecu_min > 1, false) as disturbed
from {{ ref('nominal_days') }}
union all
select
    station,
    true as is_night,
    night as dated,
    nominal,
    state = 'disturbed' as disturbed
from {{ ref('nights') }}
