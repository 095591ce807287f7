{# Until the nights show otherwise, those with steep steps are taken to differ as much as an
   exponential variable does. That belief has the weight of so many nights. #}
{% set prior_nights = 5 %}

-- The steps of one bubble are not independent, so the unit is the night. The probability is the
-- share of nights with a steep step, times the rate of steep steps on those nights.
with nights as (
    select
        station,
        system,
        step_s,
        night,
        sum(steps)::bigint as steps,
        coalesce(
            sum(steps) filter (where 10 * bin > {{ exact_threshold('over_mm_km') }}), 0
        )::bigint as exceeding
    from
        {{ ref('chosen_bins') }}(
            stations, systems, first_day, last_day, seasons, hours, pool, include_rejected,
            at_step_s, include_flares := include_flares
        )
    group by station, system, step_s, night
    having sum(steps) > 0
),

totals as (
    select
        station,
        system,
        step_s,
        sum(steps)::bigint as steps,
        sum(exceeding)::bigint as exceeding,
        count(*) as nights,
        count(*) filter (where exceeding > 0) as nights_exceeding,
        var_pop(exceeding) filter (where exceeding > 0)
        / avg(exceeding) filter (where exceeding > 0) ** 2 as relative_variance
    from nights
    group by station, system, step_s
),

-- The share has exact limits. The rate is a mean of few nights, and has those of a gamma variable.
factors as (
    select
        *,
        exceeding / steps as probability,
        nights_exceeding / nights as share,
        {{ share_low('nights_exceeding', 'nights', 'confidence') }} as share_low, -- noqa: PRS
        {{ share_high('nights_exceeding', 'nights', 'confidence') }} as share_high, -- noqa: PRS
        {{ gaussian_quantile('(1 - confidence) / 2') }} as z,
        least(
            exceeding,
            nights_exceeding * (nights_exceeding + {{ prior_nights }})
            / (nights_exceeding * relative_variance + {{ prior_nights }})
        ) as shape
    from totals
)

-- The two doubts add in squares, as logarithms. If no night had a steep step, nothing is known of
-- the rate on such a night, and the share of the nights is the limit.
select
    station,
    system,
    step_s,
    over_mm_km as threshold_mm_km,
    steps,
    exceeding,
    probability,
    if(exceeding = 0, 0, probability / exp(sqrt(
        ln(share_low / share) ** 2 + ln({{ gamma_quantile('shape', 'z') }}) ** 2
    ))) as probability_low,
    if(exceeding = 0, share_high, least(1, probability * exp(sqrt(
        ln(share_high / share) ** 2 + ln({{ gamma_quantile('shape', '-z') }}) ** 2
    )))) as probability_high,
    nights,
    nights_exceeding
from factors
