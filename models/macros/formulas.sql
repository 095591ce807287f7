{# For models that square every sample: DuckDB's ** calls pow, which takes ten times as long. #}
{% macro squared(value) -%}
    (({{ value }}) * ({{ value }}))
{%- endmacro %}


{# The angle at the Earth's centre between two places, each named by its columns' prefix. #}
{% macro central_angle_rad(first, second) -%}
    {%- set latitude_1, longitude_1 = first ~ "latitude_deg", first ~ "longitude_deg" -%}
    {%- set latitude_2, longitude_2 = second ~ "latitude_deg", second ~ "longitude_deg" -%}
    2 * asin(least(1, sqrt(
        {{ squared("sin(radians(" ~ latitude_2 ~ " - " ~ latitude_1 ~ ") / 2)") }}
        + cos(radians({{ latitude_1 }})) * cos(radians({{ latitude_2 }}))
        * {{ squared("sin(radians(" ~ longitude_2 ~ " - " ~ longitude_1 ~ ") / 2)") }}
    )))
{%- endmacro %}


{# The direction from one place to another, clockwise from north. #}
{% macro bearing_deg(first, second) -%}
    {%- set latitude_1, latitude_2 = "radians(" ~ first ~ "latitude_deg)", "radians(" ~ second ~ "latitude_deg)" -%}
    {%- set east = "radians(" ~ second ~ "longitude_deg - " ~ first ~ "longitude_deg)" -%}
    (180 + degrees(atan2(
        -sin({{ east }}) * cos({{ latitude_2 }}),
        sin({{ latitude_1 }}) * cos({{ latitude_2 }}) * cos({{ east }})
        - cos({{ latitude_1 }}) * sin({{ latitude_2 }})
    )))
{%- endmacro %}


{% macro partway(first, second, share) -%}
    ((1 - {{ share }}) * {{ first }} + {{ share }} * {{ second }})
{%- endmacro %}


{# Rows with the dip latitude of their pierce point, interpolated in `dip_cells`. Outside the
   grid's years it is extrapolated. #}
{% macro with_dip_latitude(rows, cells) -%}
    {%- set along = [] -%}
    {%- for west in (0, 2, 4, 6) -%}
        {%- set _ = along.append(partway("corner_" ~ west ~ "_deg", "corner_" ~ (west + 1) ~ "_deg", "east")) -%}
    {%- endfor -%}
    select
        *,
        {{ partway(partway(along[0], along[1], "north"), partway(along[2], along[3], "north"), "later") }}
            as dip_latitude_deg
    from (
        select
            *,
            least(greatest(year(day) // 10 * 10, 1990), 2020)::integer as first_year,
            least(5 * floor(ipp_latitude_deg / 5), 85)::integer as south_deg,
            least(10 * floor(ipp_longitude_deg / 10), 170)::integer as west_deg,
            (day - make_date(first_year, 1, 1)) / 3652.5 as later,
            (ipp_latitude_deg - south_deg) / 5 as north,
            (ipp_longitude_deg - west_deg) / 10 as east
        from {{ rows }}
    ) as located
    left join {{ cells }} using (first_year, south_deg, west_deg) -- noqa: ST07
{%- endmacro %}


{# Kp holds for three hours of UTC. This numbers them from 1970. #}
{% macro kp_interval(utc_time) -%}
    (epoch_us({{ utc_time }}) // 10800000000)::integer
{%- endmacro %}


{% macro mm_km(tecu, distance_km) -%}
    ({{ tecu }}) * 1000 * store.delay_m_per_tecu() / nullif({{ distance_km }}, 0)
{%- endmacro %}


{# Under 35 m/s on a 400 km shell, slower than any medium-orbit satellite's pierce point, a step
   would show the passing of time and not a gradient. #}
{% macro moves_enough(distance_km, step_s) -%}
    1000 * {{ distance_km }} / {{ step_s }} >= 35 * store.shell_height_km() / 400
{%- endmacro %}


{# Mean solar time, in whole seconds from 1970. #}
{% macro solar_s(gps_time, longitude_deg) -%}
    floor(epoch(store.utc_time({{ gps_time }})) + 240 * ({{ longitude_deg }}))::bigint
{%- endmacro %}


{% macro local_time_h(solar_s) -%}
    {{ solar_s }} % 86400 / 3600
{%- endmacro %}


{# A night runs from noon to noon and has the date of its evening. #}
{% macro night(solar_s) -%}
    date '1970-01-01' + (({{ solar_s }} - 43200) // 86400)::integer
{%- endmacro %}


{# Rows with their season, local time and night. A pierce point across the date line keeps its
   station's date. #}
{% macro with_local_time(rows, sites, seasons) -%}
    {%- set turns = "round((placed.ipp_longitude_deg - sites.solar_longitude_deg) / 360)" -%}
    {%- set solar = solar_s("placed.gps_time", "placed.ipp_longitude_deg - 360 * " ~ turns) -%}
    select
        placed.*,
        seasons.season,
        {{ local_time_h(solar) }} as local_time_h,
        {{ night(solar) }} as night
    from {{ rows }} as placed
    inner join {{ sites }} as sites on placed.station = sites.station
    inner join {{ seasons }} as seasons on month(placed.day) = seasons.month
{%- endmacro %}


{# A short arc's level can be off by more than the day's range, and would set its maximum. #}
{% macro well_levelled(level_sigma_tecu) -%}
    {{ level_sigma_tecu }} <= 3
{%- endmacro %}


{# Bin n holds gradients over 10(n - 1) and up to 10n, so counts above a multiple of 10 are exact. #}
{% macro gradient_bin(gradient_mm_km) -%}
    ceil({{ gradient_mm_km }} / 10)::integer
{%- endmacro %}


{% macro exact_threshold(mm_km) %}{{ mm_km }}{% endmacro %}


{# The x that a standard Gaussian exceeds with probability p < 0.5, to 4.5e-4 (Hastings). #}
{% macro gaussian_quantile(p) -%}
    {%- set t = "sqrt(-2 * ln(" ~ p ~ "))" -%}
    ({{ t }} - (2.515517 + {{ t }} * (0.802853 + {{ t }} * 0.010328))
    / (1 + {{ t }} * (1.432788 + {{ t }} * (0.189269 + {{ t }} * 0.001308))))
{%- endmacro %}


{# The start of the span of so many seconds that holds a time. #}
{% macro bucket(gps_time, seconds) -%}
    make_timestamp(epoch_us({{ gps_time }}) // ({{ seconds }} * 1000000::bigint) * {{ seconds }} * 1000000)
{%- endmacro %}


{# A table macro's list parameter: NULL takes everything. #}
{% macro among(parameter, value) -%}
    ({{ parameter }} is null or list_contains({{ parameter }}, {{ value }}))
{%- endmacro %}


{% macro codes(parameter) -%}
    {{ parameter }}
{%- endmacro %}


{# A list of station codes or system letters, in either case: NULL takes everything. #}
{% macro among_codes(parameter, value) -%}
    ({{ parameter }} is null or list_contains({{ codes(parameter) }}, {{ value }}))
{%- endmacro %}


{# A misspelt word would otherwise just change the answer. #}
{% macro only_of(parameter, words, condition="true") -%}
    if(
        coalesce(list_has_all({{ words }}, {{ parameter }}), true),
        {{ condition }},
        error('{{ parameter }} takes a list of: ' || array_to_string({{ words }}, ', ') || '.')
    )
{%- endmacro %}


{# Both days are included, and NULL sets no limit. #}
{% macro within_days(day, first_day="first_day", last_day="last_day") -%}
    ({{ first_day }} is null or {{ day }} >= {{ first_day }}::date)
    and ({{ last_day }} is null or {{ day }} <= {{ last_day }}::date)
{%- endmacro %}


{# The lower edge of the band that holds a value. Edges ascend, and the last closes the top band. #}
{% macro band(value, edges) -%}
    case
        {% for edge in edges[1:-1] -%}
            when {{ value }} < {{ edge }} then {{ edges[loop.index0] }}
        {% endfor -%}
        else {{ edges[-2] }}
    end
{%- endmacro %}


{% macro band_top(low, edges) -%}
    list_extract({{ edges }}, list_position({{ edges }}, {{ low }}) + 1)
{%- endmacro %}


{% macro elevation_edges_deg() %}{{ return([5, 15, 25, 35, 45, 55, 65, 90]) }}{% endmacro %}


{# A segment of `threat_bounds`, at an elevation inside it. #}
{% macro bound_at(segment, elevation_deg) -%}
    {{ segment }}.low_mm_km + ({{ segment }}.high_mm_km - {{ segment }}.low_mm_km)
    * ({{ elevation_deg }} - {{ segment }}.low_elevation_deg)
    / ({{ segment }}.high_elevation_deg - {{ segment }}.low_elevation_deg)
{%- endmacro %}


{% macro within_segment(segment, elevation_deg) -%}
    {{ elevation_deg }} between {{ segment }}.low_elevation_deg and {{ segment }}.high_elevation_deg
{%- endmacro %}


{% macro month_of(day) -%}
    date_trunc('month', {{ day }})::date
{%- endmacro %}


{# Whether all of a day's month is chosen, so that a roll-up can stand for its days. #}
{% macro within_whole_months(day, first_day="first_day", last_day="last_day") -%}
    ({{ first_day }} is null or {{ day }} > last_day({{ first_day }}::date - 1))
    and ({{ last_day }} is null or {{ day }} < {{ month_of(last_day ~ '::date + 1') }})
{%- endmacro %}
