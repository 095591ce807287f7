with eventful_arcs as (
    select distinct
        station,
        other_station,
        day,
        satellite,
        common_arc
    from {{ ref('pair_samples') }}
    where in_event
),

samples as (
    select pair_samples.*
    from {{ ref('pair_samples') }} as pair_samples
    inner join eventful_arcs
        on
            pair_samples.station = eventful_arcs.station
            and pair_samples.other_station = eventful_arcs.other_station
            and pair_samples.day = eventful_arcs.day
            and pair_samples.satellite = eventful_arcs.satellite
            and pair_samples.common_arc = eventful_arcs.common_arc
),

evidence as (
    select
        samples.*,
        coalesce(a.verdict = 'repaired' or b.verdict = 'repaired', false) as repaired,
        coalesce(a.solar_flare or b.solar_flare, false) as in_flare,
        greatest(
            abs(a.third_frequency_mismatch_tecu), abs(b.third_frequency_mismatch_tecu)
        ) as mismatch_tecu,
        greatest(
            abs(a.stec_tecu - a.start_stec_tecu) / a.step_s,
            abs(b.stec_tecu - b.start_stec_tecu) / b.step_s
        ) as rate_tecu_s,
        (
            a.code_carrier_tecu - a.stec_tecu - b.code_carrier_tecu + b.stec_tecu
        )::decimal(18, 4) as error_tecu
    from samples
    inner join {{ ref('stg_stec') }} as a
        on
            samples.station = a.station
            and samples.satellite = a.satellite
            and samples.gps_time = a.gps_time
    -- The second station may sample between the first's epochs: take the step that holds each.
    asof left join {{ ref('stg_stec') }} as b
        on
            samples.other_station = b.station
            and samples.day = b.day
            and samples.satellite = b.satellite
            and samples.gps_time <= b.gps_time
),

-- Code minus carrier, less the phase TEC, should stay where the arc's quiet part left it.
compared as (
    select
        *,
        error_tecu - avg(error_tecu) filter (where quiet) over arc as code_error_tecu,
        (
            quantile_disc(error_tecu, 0.84) filter (where quiet) over arc
            - quantile_disc(error_tecu, 0.16) filter (where quiet) over arc
        ) / 2 as code_sigma_tecu,
        gps_time in (min(gps_time) over arc, max(gps_time) over arc) as at_arc_edge
    from evidence
    window arc as (partition by station, other_station, day, satellite, common_arc)
)

select
    station,
    other_station,
    day,
    satellite,
    gps_time,
    baseline_km,
    elevation_deg,
    ipp_latitude_deg,
    ipp_longitude_deg,
    local_time_h::decimal(9, 4) as local_time_h,
    night,
    season,
    slant_mm_km::decimal(18, 2) as slant_mm_km,
    (slant_mm_km / slant_factor)::decimal(18, 2) as vertical_mm_km,
    limit_mm_km::decimal(18, 2) as limit_mm_km,
    difference_tecu::decimal(18, 4) as amount_tecu,
    repaired,
    mismatch_tecu,
    rate_tecu_s,
    code_error_tecu::decimal(18, 3) as code_error_tecu,
    code_sigma_tecu::decimal(18, 3) as code_sigma_tecu,
    at_arc_edge,
    -- A flare cancels between the stations, but its fast TEC can make an unresolved arc suspect.
    in_flare and slant_mm_km is null as solar_flare
from compared
where in_event
