{# The rows of `gradient_ccdf`, from a histogram of gradients. Curves can be added up only if they
   run to the same threshold: all those do that share the window `ending_together`. #}
{% macro ccdf_of(histogram, ending_together) -%}
    with bins as (
        select
            station,
            system,
            step_s,
            season,
            local_hour,
            bin,
            sum(steps) as steps
        from {{ histogram }}
        group by station, system, step_s, season, local_hour, bin
        having sum(steps) > 0
    ),

    with_totals as (
        select
            station,
            system,
            step_s,
            local_hour,
            bin,
            coalesce(season, 'all') as season_or_all,
            sum(steps) as steps
        from bins
        group by station, system, step_s, bin, cube (season, local_hour)
    ),

    curves as (
        select
            station,
            system,
            step_s,
            season_or_all as season,
            local_hour,
            sum(steps)::bigint as steps,
            max(max(bin)) over ({{ ending_together }}) as top_bin,
            list(bin) as bins,
            list(steps::bigint) as counts
        from with_totals
        group by station, system, step_s, season_or_all, local_hour
    ),

    points as (
        select
            *,
            unnest(range(top_bin + 1)) as bin
        from curves
    ),

    counted as (
        select
            *,
            steps - sum(coalesce(list_extract(counts, list_position(bins, bin)), 0)) over (
                partition by station, system, step_s, season, local_hour order by bin
            ) as exceeding
        from points
    )

    select
        station,
        system,
        step_s,
        season,
        local_hour,
        (10 * bin)::integer as threshold_mm_km,
        steps,
        exceeding::bigint as exceeding,
        exceeding / steps as probability
    from counted
{%- endmacro %}


{# The rows of the signed histogram that lie in nominal days and nights, or all of them. #}
{% macro in_nominal_spans(histogram, nominal_spans, nominal_only="true") -%}
    {%- set at_night = is_night('binned.local_hour') -%}
    select
        binned.*,
        {{ at_night }} as is_night
    from {{ histogram }} as binned
    left join {{ nominal_spans }} as spans
        on
            binned.station = spans.station
            and {{ at_night }} = spans.is_night
            and if({{ at_night }}, binned.night, binned.day) = spans.dated
    where not {{ nominal_only }} or spans.nominal
{%- endmacro %}


{# The overbound of each curve, from its steps by bin and by day. #}
{% macro overbounds_of(by_bin, by_day, step_counts, tail_probability) -%}
    {%- set whole = 'station, start_hour, system, step_s' -%}
    {%- set curve = whole ~ ', season, distance_octave' -%}
    with summed as (
        select
            {{ curve }},
            tenths_mm_km,
            sum(steps) as steps
        from {{ by_bin }}
        group by {{ curve }}, tenths_mm_km
    ),

    -- A NULL season or distance is the total over all of them.
    bins as (
        select
            {{ curve }},
            tenths_mm_km::bigint as tenths,
            sum(steps) as steps
        from summed
        group by {{ whole }}, tenths_mm_km, cube (season, distance_octave)
    ),

    fits as (
        {{ overbound_fits('bins', curve, tail_probability) }}
    ),

    curve_days as (
        select
            {{ curve }},
            day,
            round(sum(steps) * 1e6 / 2 ** (distance_octave + 0.5))::bigint as per_million_km
        from {{ by_day }}
        group by {{ curve }}, day
    ),

    support as (
        select
            {{ curve }},
            count(distinct day) as days,
            sum(per_million_km) / 1e6 as per_km,
            quantile_disc(step_noise_tecu, 0.5) as step_noise_tecu
        from curve_days
        left join {{ step_counts }} using (station, day)
        group by {{ whole }}, cube (season, distance_octave)
    )

    select
        fits.*,
        support.days,
        {{ mm_km('support.step_noise_tecu', 'fits.samples / support.per_km') }} as noise_floor_mm_km
    from fits
    inner join support
        on
            fits.station = support.station
            and fits.start_hour = support.start_hour
            and fits.system = support.system
            and fits.step_s = support.step_s
            and fits.season is not distinct from support.season
            and fits.distance_octave is not distinct from support.distance_octave
{%- endmacro %}


{# Those rows as `sigma_vig` and `overbound` show them. #}
{% macro stated_overbounds(overbounds, threat_bounds, end_hour, tail_probability, nominal_only) -%}
    select
        station,
        system,
        step_s,
        coalesce(season, 'all') as season,
        start_hour,
        {{ end_hour }} as end_hour,
        2 ** distance_octave as low_distance_km,
        2 ** (distance_octave + 1) as high_distance_km,
        {{ tail_probability }}::double as probability,
        {{ day_rule(nominal_only) }} as day_rule,
        store.mask_deg() as mask_deg,
        store.shell_height_km() as shell_height_km,
        days,
        samples,
        reaches_probability,
        round(mean_mm_km, 3) as mean_mm_km,
        round(sigma_mm_km, 3) as sigma_mm_km,
        round(inflation, 3) as inflation,
        round(sigma_vig_mm_km, 2) as sigma_vig_mm_km,
        round(noise_floor_mm_km, 2) as noise_floor_mm_km,
        reaches_probability and days >= {{ nights_needed(0.1) }} and fits_message as broadcastable,
        round(abs(mean_mm_km), 2) as daily_trend_mm_km,
        round(inflation * sigma_mm_km, 2) as without_trend_mm_km,
        fits_message
    from (
        select
            *,
            sigma_vig_mm_km <= {{ most_sigma_vig_mm_km(threat_bounds) }} as fits_message
        from {{ overbounds }}
    ) as judged
{%- endmacro %}


{# The probability out to which `sigma_vig` overbounds, as `overbound` does unless told otherwise. #}
{% macro usual_tail_probability() %}1e-4{% endmacro %}
