with steep as (
    select * from {{ ref('shared_steps') }}
    where counted and abs(slant_mm_km) > store.event_threshold_mm_km()
),

-- Code minus carrier sees the same delay without the second frequency, but noisily. Its difference
-- from the phase TEC is averaged over eight samples on each side: a slip moves it, a wall does not.
moments as (
    select
        steep.station,
        steep.day,
        steep.satellite,
        steep.arc,
        steep.gps_time,
        shifts.shift >= 0 as is_after,
        steep.gps_time + to_seconds(shifts.shift * steep.step_s) as moment
    from steep
    cross join range(-8, 8) as shifts (shift)
),

nearby as (
    select
        moments.station,
        moments.satellite,
        moments.gps_time,
        moments.is_after,
        (stec.code_carrier_tecu - stec.stec_tecu)::decimal(18, 4) as error_tecu
    from {{ ref('stec') }} as stec
    inner join moments
        on
            stec.station = moments.station
            and stec.day = moments.day
            and stec.satellite = moments.satellite
            and stec.arc = moments.arc
            and stec.gps_time = moments.moment
),

sides as (
    select
        station,
        satellite,
        gps_time,
        is_after,
        avg(error_tecu) as error_tecu,
        (max(error_tecu) - min(error_tecu)) / 3 as scatter_tecu
    from nearby
    group by station, satellite, gps_time, is_after
    having count(error_tecu) >= 4
),

witness as (
    select
        station,
        satellite,
        gps_time,
        max(error_tecu) filter (where not is_after) as before_tecu,
        max(error_tecu) filter (where is_after) as after_tecu,
        max(scatter_tecu) / 2 as sigma_tecu
    from sides
    group by station, satellite, gps_time
)

select
    steep.station,
    steep.day,
    steep.satellite,
    steep.gps_time,
    steep.step_s,
    steep.elevation_deg,
    steep.ipp_latitude_deg,
    steep.ipp_longitude_deg,
    steep.local_time_h::decimal(9, 4) as local_time_h,
    steep.night,
    steep.season,
    steep.slant_mm_km::decimal(18, 2) as slant_mm_km,
    steep.vertical_mm_km::decimal(18, 2) as vertical_mm_km,
    steep.slant_change_tecu::decimal(18, 4) as amount_tecu,
    steep.verdict = 'repaired' as repaired,
    abs(steep.third_frequency_mismatch_tecu) as mismatch_tecu,
    witness.before_tecu::decimal(18, 3) as code_error_before_tecu,
    witness.after_tecu::decimal(18, 3) as code_error_tecu,
    witness.sigma_tecu::decimal(18, 3) as code_sigma_tecu,
    steep.solar_flare
from steep
left join witness
    on
        steep.station = witness.station
        and steep.satellite = witness.satellite
        and steep.gps_time = witness.gps_time
