-- The steps of one bubble are not independent, so whole nights are drawn with replacement.
with nights as (
    select
        station,
        system,
        step_s,
        night,
        sum(steps)::bigint as steps,
        coalesce(sum(steps) filter (where 10 * bin > over_mm_km), 0)::bigint as exceeding
    from {{ ref('chosen_bins') }}(
        stations, systems, first_day, last_day, seasons, hours, pool, include_rejected
    )
    group by station, system, step_s, night
    having sum(steps) > 0
),

numbered as (
    select
        *,
        row_number() over (partition by station, system, step_s order by night) - 1 as number,
        count(*) over (partition by station, system, step_s) as nights
    from nights
),

resampled as (
    select
        drawn.station,
        drawn.system,
        drawn.step_s,
        sum(drawn.exceeding) / sum(drawn.steps) as probability
    from numbered as draws
    cross join range(resamples) as trials (trial)
    inner join numbered as drawn
        on
            draws.station = drawn.station
            and draws.system = drawn.system
            and draws.step_s = drawn.step_s
            and (hash(trials.trial * 1000003 + draws.number) % draws.nights)::bigint = drawn.number
    group by drawn.station, drawn.system, drawn.step_s, trials.trial
),

limits as (
    select
        station,
        system,
        step_s,
        quantile_cont(probability, (1 - confidence) / 2) as low,
        quantile_cont(probability, (1 + confidence) / 2) as high
    from resampled
    group by station, system, step_s
),

totals as (
    select
        station,
        system,
        step_s,
        sum(steps)::bigint as steps,
        sum(exceeding)::bigint as exceeding,
        count(*) as nights,
        count(*) filter (where exceeding > 0) as nights_exceeding
    from nights
    group by station, system, step_s
)

select
    totals.station,
    totals.system,
    totals.step_s,
    {{ exact_threshold('over_mm_km') }} as threshold_mm_km,
    totals.steps,
    totals.exceeding,
    totals.exceeding / totals.steps as probability,
    -- One night, or none that exceeds, gives limits of no width, which would mislead.
    if(totals.nights > 1 and totals.exceeding > 0, limits.low, null) as probability_low,
    if(totals.nights > 1 and totals.exceeding > 0, limits.high, null) as probability_high,
    totals.nights,
    totals.nights_exceeding
from totals
inner join limits
    on
        totals.station = limits.station
        and totals.system = limits.system
        and totals.step_s = limits.step_s
