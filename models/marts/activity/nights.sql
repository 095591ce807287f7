select
    nights.* exclude (is_whole),
    nights.state = 'quiet'
    and coalesce(greatest(evening.kp_max, morning.kp_max) < 5, true) as nominal,
    if(nights.is_whole, nights.state = 'disturbed', null) as disturbed
from {{ ref('judged_nights') }} as nights
left join {{ ref('space_weather') }} as evening on nights.night = evening.day
left join {{ ref('space_weather') }} as morning on nights.night + 1 = morning.day
