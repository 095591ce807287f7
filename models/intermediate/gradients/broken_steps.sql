select
    station,
    gps_time,
    day,
    satellite,
    system,
    step_s,
    verdict,
    elevation_deg,
    local_time_h,
    night,
    round(abs(vertical_mm_km), 2) as gradient_mm_km,
    iono_free_residual_m,
    iono_free_sigma_m,
    wide_lane_jump_cycles,
    wide_lane_sigma_cycles,
    third_frequency_mismatch_tecu,
    tec_jump_tecu,
    lost_lock,
    first_slip_cycles,
    second_slip_cycles,
    slip_log10_odds
from {{ ref('steps') }}
where not unbroken
