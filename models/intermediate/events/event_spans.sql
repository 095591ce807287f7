with samples as (
    select
        *,
        -- An unresolved event has no gradient, so it peaks where TEC changes fastest.
        (coalesce(abs(slant_mm_km), rate_tecu_s, 0), gps_time) as rank,
        amount_tecu::decimal(18, 4) as exact_tecu
    from {{ ref('event_samples') }}
),

spans as (
    select
        event_id,
        method,
        station,
        other_station,
        satellite,
        sign,
        unresolved,
        start_time,
        max(gps_time) as end_time,
        arg_max(gps_time, rank) as peak_time,
        arg_max(day, rank) as day,
        arg_max(night, rank) as night,
        arg_max(season, rank) as season,
        arg_max(local_time_h, rank) as local_time_h,
        arg_max(slant_mm_km, rank) as peak_slant_mm_km,
        arg_max(vertical_mm_km, rank) as peak_vertical_mm_km,
        arg_max(elevation_deg, rank) as elevation_deg,
        arg_max(ipp_latitude_deg, rank) as ipp_latitude_deg,
        arg_max(ipp_longitude_deg, rank) as ipp_longitude_deg,
        arg_max(baseline_km, rank) as baseline_km,
        arg_max(step_s, rank) as step_s,
        arg_max(solar_flare, rank) as solar_flare,
        count(*) as samples,
        count(*) filter (where repaired) as repaired_steps,
        max(mismatch_tecu) < 0.3 * max(abs(amount_tecu)) as third_frequency_agrees,
        -- Steps add up to a wall; a pair's samples each measure the same difference.
        if(method = 'pair', avg(exact_tecu), sum(exact_tecu)::double) as amount_tecu,
        if(
            method = 'pair',
            avg(code_error_tecu::decimal(18, 3)),
            arg_max_null(code_error_tecu, gps_time) - arg_min_null(code_error_before_tecu, gps_time)
        ) as code_error_tecu,
        max(code_sigma_tecu)
        / if(method = 'pair', sqrt(least(count(*), 4)), 1) as code_sigma_tecu,
        bool_or(at_arc_edge)
        and max(amount_tecu) - min(amount_tecu) < 0.25 * max(abs(amount_tecu)) as is_flat
    from samples
    group by event_id, method, station, other_station, satellite, sign, unresolved, start_time
)

select
    * exclude (amount_tecu, code_error_tecu, code_sigma_tecu, is_flat),
    amount_tecu * store.delay_m_per_tecu() as delay_m,
    if(
        code_sigma_tecu < 0.25 * abs(amount_tecu),
        abs(code_error_tecu) < 0.5 * abs(amount_tecu),
        null
    ) as code_carrier_agrees,
    if(method = 'pair' and not unresolved, is_flat, null) as constant_offset
from spans
