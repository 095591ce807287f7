with own_bins as (
    select
        station,
        day,
        night,
        season,
        system,
        step_s,
        local_hour,
        bin,
        if(include_flares, steps, steps - flare_steps) as steps
    from {{ ref('gradient_histogram') }}
    where not (by_month and {{ within_whole_months('day', 'first_day', 'last_day') }})
    union all
    select
        station,
        month as day,
        night_month as night,
        season,
        system,
        step_s,
        local_hour,
        bin,
        if(include_flares, steps, steps - flare_steps) as steps
    from {{ ref('gradient_months') }}
    where by_month and {{ within_whole_months('month', 'first_day', 'last_day') }}
    union all
    select
        samples.station,
        samples.day,
        samples.night,
        samples.season,
        left(samples.satellite, 1) as system,
        samples.step_s,
        floor(samples.local_time_h)::integer as local_hour,
        {{ gradient_bin('abs(samples.vertical_mm_km)') }} as bin,
        -1 as steps
    from {{ ref('event_samples') }} as samples
    inner join {{ ref('station_verdicts') }}({{ codes('stations') }}) as verdicts
        on samples.station = verdicts.station and samples.event_id = verdicts.event_id
    where
        not include_rejected
        and verdicts.review = 'rejected'
        and (include_flares or samples.solar_flare is not true)
        and samples.method = 'time_step'
        and samples.elevation_deg >= store.mask_deg()
),

-- A step that does not divide the wanted one keeps a curve of its own.
bins as (
    select * from own_bins
    where at_step_s is null or step_s = at_step_s or at_step_s % step_s != 0
    union all by name
    select * from
        {{ ref('joined_bins') }}(
            stations, first_day, last_day, include_rejected, include_flares, at_step_s
        )
    where at_step_s is not null
)

select
    if(list_contains(pool, 'station'), 'all', station) as station,
    if(list_contains(pool, 'system'), 'all', system) as system,
    step_s,
    {{ month_of('day') }} as month,
    night,
    season,
    local_hour,
    bin,
    steps
from bins
where
    {{ among_codes('stations', 'station') }}
    and {{ among_codes('systems', 'system') }}
    and {{ among('seasons', 'season') }}
    and {{ among('hours', 'local_hour') }}
    and {{ within_days('day', 'first_day', 'last_day') }}
