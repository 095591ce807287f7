{% set site = 'site_latitude_deg, site_longitude_deg, radius_km' %}
{% set chosen = "[from_hour, to_hour], 'local', first_day, last_day, stations" %}

with quiet_pairs as (
    select * from {{ ref('site_pair_quarters') }}({{ site }}, {{ chosen }})
),

-- Only the sizes are wanted here, so any bound will do.
threats as (
    select * from {{ ref('site_threats') }}({{ site }}, 1000, {{ chosen }}, evidence)
),

watches as (
    select * from {{ ref('site_watches') }}({{ site }}, {{ chosen }})
    where {{ takes_walls('evidence') }}
),

watched as (
    {{ watched_quarters('quiet_pairs', 'threats', 'watches') }}
),

seen as (
    select
        start_hour,
        hours,
        occurrence,
        gps_quarter
    from watched
    union all by name
    select
        start_hour,
        hours,
        occurrence,
        low_mm_km,
        best_mm_km,
        if(resolved, ceiling_mm_km, coalesce(unresolved_limit_mm_km, 'inf')) as ceiling_mm_km
    from threats
    where review != 'rejected'
),

nights as (
    select
        date '1970-01-01' + occurrence::integer as night,
        {{ is_watched('count(distinct gps_quarter)', 'hours') }} as is_watched,
        coalesce(max(low_mm_km), 0) as low_mm_km,
        coalesce(max(best_mm_km), 0) as best_mm_km,
        coalesce(max(ceiling_mm_km), 0) as ceiling_mm_km
    from seen
    where start_hour = (from_hour + 24) % 24
    group by occurrence, hours
)

select
    nights.*,
    months.season,
    weather.f107_sfu,
    {{ f107_class('weather.f107_sfu') }} as f107_class
from nights
inner join {{ ref('seasons') }} as months on month(nights.night) = months.month
left join {{ ref('space_weather') }} as weather on nights.night = weather.day
