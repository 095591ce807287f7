{# The seconds from 1970 on a clock, at the station of a row of `site_stations`. #}
{% macro clock_s(gps_time, site, clock) -%}
    {%- set local_s = solar_s(gps_time, site ~ ".solar_longitude_deg") -%}
    case {{ clock }}
        when 'utc' then {{ solar_s(gps_time, 0) }}
        when 'sunset' then {{ local_s }} - {{ sunset_s(night(local_s), site ~ ".latitude_deg") }}
        else {{ local_s }}
    end
{%- endmacro %}


{# Sunset in seconds of mean solar time, good to a few minutes. Where the sun stays up it is
   midnight, and where it stays down, noon. #}
{% macro sunset_s(day, latitude_deg) -%}
    {%- set season = "(2 * pi() * (dayofyear(" ~ day ~ ") - 81) / 365)" -%}
    {%- set declination = "asin(0.3978 * sin(" ~ season ~ " - 0.007 + 0.033 * sin(" ~ season ~ " + 1.343)))" -%}
    {%- set latitude = "radians(" ~ latitude_deg ~ ")" -%}
    round(
        43200
        - 60 * (9.87 * sin(2 * {{ season }}) - 7.53 * cos({{ season }}) - 1.5 * sin({{ season }}))
        + 240 * degrees(acos(greatest(-1, least(1,
            (sin(radians(-0.833)) - sin({{ latitude }}) * sin({{ declination }}))
            / (cos({{ latitude }}) * cos({{ declination }}))
        ))))
    )::bigint
{%- endmacro %}


{# Counts the times that a period has come round, so that one night has one number. #}
{% macro occurrence(clock_s, start_hour) -%}
    ({{ clock_s }} - (3600 * {{ start_hour }})::bigint) // 86400
{%- endmacro %}


{# An hour as 06 or 18:30. #}
{% macro hour_label(hour) -%}
    printf('%02d', floor({{ hour }})::integer)
    || if({{ hour }} % 1 = 0, '', ':' || (60 * ({{ hour }} % 1))::integer)
{%- endmacro %}


{% macro quarter_of_day(gps_time) -%}
    (epoch_us({{ gps_time }}) // 900000000 % 96)::tinyint
{%- endmacro %}


{% macro middle_of_quarter(day, quarter) -%}
    {{ day }} + to_seconds(900 * {{ quarter }}::integer + 450)
{%- endmacro %}


{% macro is_night(local_hour) -%}
    ({{ local_hour }} < 6 or {{ local_hour }} >= 18)
{%- endmacro %}


{# Whether the middle of a row of `period_quarters` lies in the night at that longitude. #}
{% macro is_night_period(period, clock, longitude_deg) -%}
    {%- set to_local_h = "case " ~ clock ~ " when 'utc' then 24 + " ~ longitude_deg ~ " / 15 when 'sunset' then 18 else 0 end" -%}
    {%- set middle_h = "(" ~ period ~ ".start_hour + " ~ period ~ ".hours / 2 + " ~ to_local_h ~ ") % 24" -%}
    {{ is_night(middle_h) }}
{%- endmacro %}


{# A span of `from_hour` to `to_hour`, which may run past midnight. #}
{% macro within_hours(hour, from_hour, to_hour) -%}
    if(
        {{ from_hour }} < {{ to_hour }},
        {{ hour }} >= {{ from_hour }} and {{ hour }} < {{ to_hour }},
        {{ hour }} >= {{ from_hour }} or {{ hour }} < {{ to_hour }}
    )
{%- endmacro %}


{# A night or day counts if 80% of its period's quarter hours were observed. #}
{% macro is_watched(quarters, hours) -%}
    {{ quarters }} >= 0.8 * 4 * {{ hours }}
{%- endmacro %}


{# With no exceedance in n nights, their share is under 1 - 0.05^(1/n) with 95% confidence. #}
{% macro share_limit(nights) -%}
    if({{ nights }} = 0, 1, 1 - 0.05 ** (1 / {{ nights }}))
{%- endmacro %}


{# The least n whose limit is `night_share` or less. #}
{% macro nights_needed(night_share) -%}
    if(
        {{ night_share }} > 0 and {{ night_share }} < 1,
        ceil(round(ln(0.05) / ln(greatest(1 - {{ night_share }}, 1e-9)), 9))::integer,
        error('night_share is a share of the nights. Use one between 0 and 1, like 0.1.')
    )
{%- endmacro %}


{# The slope of a local bound, in whole tens. #}
{% macro with_margin(largest_mm_km, margin) -%}
    if(
        {{ margin }} >= 0,
        10 * ceil({{ largest_mm_km }} * (1 + {{ margin }}) / 10),
        error('margin is a share of the largest gradient. Use 0 or more, like 0.1.')
    )
{%- endmacro %}


{# Over a longer baseline, a wall of the narrowest published width reads too low. #}
{% macro short_baseline_km() %}{{ return(25) }}{% endmacro %}


{% macro most_sigma_vig_mm_km(threat_bounds) -%}
    (
        select min(limits.low_mm_km) from {{ threat_bounds }} as limits
        where limits.bound = 'sigma_vig_broadcast_limit'
    )
{%- endmacro %}


{# The Gaussian that overbounds each curve of a histogram (`tenths`, `steps`), from one sigma out
   to `tail_probability`: sigma_vig = |mean| + inflation × sigma. #}
{% macro overbound_fits(bins, curve, tail_probability) -%}
    with tails as (
        select
            *,
            sum(steps) over whole as samples,
            sum(steps * tenths) over whole / sum(steps) over whole / 10 as mean_mm_km,
            sum(steps * tenths * tenths) over whole / sum(steps) over whole / 100 as mean_square,
            sum(steps) over (partition by {{ curve }} order by tenths) as at_most
        from {{ bins }}
        window whole as (partition by {{ curve }})
    ),

    -- Each bin stands at its outer edge, with the share of the samples in it and beyond.
    points as (
        select
            *,
            sqrt(greatest(mean_square - mean_mm_km ** 2, 0)) as sigma_mm_km,
            abs(tenths / 10 - mean_mm_km) + 0.05 as offset_mm_km,
            if(tenths / 10 < mean_mm_km, at_most, samples - at_most + steps) / samples as tail
        from tails
    ),

    gaussians as (
        select
            {{ curve }},
            min(samples)::bigint as samples,
            min(mean_mm_km) as mean_mm_km,
            min(sigma_mm_km) as sigma_mm_km,
            greatest(1, max(
                offset_mm_km / nullif(sigma_mm_km, 0) / {{ gaussian_quantile('least(tail, 0.4)') }}
            ) filter (where offset_mm_km >= sigma_mm_km and tail >= {{ tail_probability }})) as inflation
        from points
        group by {{ curve }}
    )

    select
        *,
        samples * {{ tail_probability }} >= 1 as reaches_probability,
        abs(mean_mm_km) + inflation * sigma_mm_km as sigma_vig_mm_km
    from gaussians
{%- endmacro %}


{% macro night_bit(night) -%}
    1::bigint << day({{ night }})
{%- endmacro %}


{# The rows of the pairs at a site, each with its times. A pair belongs to the site when either of
   its stations does, and keeps its first station's time. Where and when bubbles come, it sees only
   a share of their walls. #}
{% macro of_site_pairs(rows, members, pairs, clock, stations) -%}
    select
        bins.*,
        {{ solar_s('bins.gps_time', 'sites.solar_longitude_deg') }} as local_s,
        {{ clock_s('bins.gps_time', 'sites', clock) }} as clock_s,
        if(
            abs(sites.dip_latitude_deg) <= store.bubble_dip_latitude_deg()
            and {{ is_night(local_time_h('local_s')) }},
            coalesce({{ wall_share('pairs', 'sites') }}, 1),
            1
        ) as seen_share
    from {{ rows }} as bins
    left join {{ pairs }} as pairs
        on bins.station = pairs.station_a and bins.other_station = pairs.station_b
    inner join {{ members }} as sites on bins.station = sites.station
    inner join {{ members }} as other_sites on bins.other_station = other_sites.station
    where
        (sites.is_near or other_sites.is_near)
        and (
            {{ among_codes(stations, 'bins.station') }}
            or {{ among_codes(stations, 'bins.other_station') }}
        )
{%- endmacro %}


{# The narrowest wall of Brazil's threat model (Yoon et al. 2017). #}
{% macro narrowest_wall_km() %}{{ return(20) }}{% endmacro %}


{# The share of a bubble's wall that a baseline sees: its part along magnetic east, and less if it
   is longer than the wall is wide. #}
{% macro wall_share(pair, site) -%}
    abs(cos(radians({{ pair }}.baseline_azimuth_deg - {{ site }}.magnetic_east_deg)))
    * least(1, {{ narrowest_wall_km() }} / {{ pair }}.baseline_km)
{%- endmacro %}


{# A baseline that sees less of a wall than this can't clear a bound. #}
{% macro least_wall_share() %}{{ return(0.5) }}{% endmacro %}


{% macro takes_walls(evidence) -%}
    case {{ evidence }}
        when 'all' then true
        when 'pairs' then false
        else error('evidence is all or pairs.')
    end
{%- endmacro %}


{# Aggregates over the rows of `site_threats` that are `kept`. #}
{% macro counts_against_bound(kept) -%}
    count(distinct event_id) filter (where {{ kept }} and over_bound) as events_over_bound,
    count(wall_id) filter (where {{ kept }}) as walls,
    count(wall_id) filter (where {{ kept }} and over_bound) as walls_over_bound,
    count(wall_id) filter (where {{ kept }} and in_doubt) as walls_in_doubt,
    max(wall_mm_km) filter (where {{ kept }}) as largest_wall_mm_km,
    max(low_mm_km) filter (where {{ kept }} and wall_id is not null) as largest_wall_low_mm_km
{%- endmacro %}


{# A row for each quarter hour that a pair or a single station watched, from the rows of
   `site_pair_quarters`, `site_threats` and `site_watches`. A short pair watches a quarter hour with
   30 samples: at 30 s, one satellite throughout. #}
{% macro watched_quarters(quiet_pairs, threats, watches) -%}
    select
        season,
        start_hour,
        hours,
        occurrence,
        station,
        day,
        {{ quarter_of_day('gps_time') }} as gps_quarter,
        min(local_s) as local_s,
        true as by_pair
    from (
        select * from {{ quiet_pairs }}
        union all by name
        select * from {{ threats }} where resolved and event_id is not null
    )
    where baseline_km <= {{ short_baseline_km() }} and seen_share >= {{ least_wall_share() }}
    group by season, start_hour, hours, occurrence, station, other_station, day, gps_quarter
    having sum(samples) >= 30
    union all by name
    select *, false as by_pair from {{ watches }}
{%- endmacro %}
