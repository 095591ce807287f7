-- The steps of one bubble are not independent, so whole nights are drawn with replacement.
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
        list(steps order by night) as nightly_steps,
        list(exceeding order by night) as nightly_exceeding,
        sum(steps)::bigint as steps,
        sum(exceeding)::bigint as exceeding,
        count(*) as nights,
        count(*) filter (where exceeding > 0) as nights_exceeding
    from nights
    group by station, system, step_s
),

-- A hash stands in for random numbers, so that the limits are the same on every run.
draws as (
    select
        totals.*,
        [
            (hash(trials.trial * 1000003 + draw) % totals.nights)::bigint + 1
            for draw in range(totals.nights)
        ] as drawn
    from totals
    cross join range(resamples) as trials (trial)
),

resampled as (
    select
        station,
        system,
        step_s,
        list_sum(list_select(nightly_exceeding, drawn))
        / list_sum(list_select(nightly_steps, drawn)) as probability
    from draws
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
)

select
    totals.station,
    totals.system,
    totals.step_s,
    over_mm_km as threshold_mm_km,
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
