version: 2

models:
  - name: time_step_gradients
    description: Each row is one counted step of one station and satellite, above the mask.
    config:
      materialized: stored
      meta:
        layer: station_models
    data_tests:
      - grain:
          arguments:
            columns: [station, gps_time, satellite]
    columns:
      - name: station
        description: '{{ doc("station") }}'
      - name: gps_time
        description: '{{ doc("gps_time") }}'
      - name: day
        description: '{{ doc("day") }}'
      - name: satellite
        description: '{{ doc("satellite") }}'
      - name: system
        description: '{{ doc("system") }}'
      - name: step_s
        description: '{{ doc("step_s") }}'
      - name: elevation_deg
        description: '{{ doc("elevation_deg") }}'
      - name: ipp_latitude_deg
        description: '{{ doc("ipp_latitude_deg") }}'
      - name: ipp_longitude_deg
        description: '{{ doc("ipp_longitude_deg") }}'
      - name: distance_km
        description: Distance between the two pierce points, on the shell.
      - name: gradient_mm_km
        description: Absolute change of the vertical L1 delay, over the distance.
      - name: signed_gradient_mm_km
        description: The same, later minus earlier.
      - name: local_time_h
        description: '{{ doc("local_time_h") }}'
      - name: season
        description: '{{ doc("season") }}'
      - name: night
        description: '{{ doc("night") }}'
      - name: verdict
        description: clean or repaired.
      - name: solar_flare
        description: '{{ doc("solar_flare") }}'

  - name: rejected_steps
    description: >-
      Each row is a doubtful step or a slip above the mask, with its evidence. Lower ones are in
      stec.
    data_tests:
      - grain:
          arguments:
            columns: [station, gps_time, satellite]
    columns:
      - name: station
        description: '{{ doc("station") }}'
      - name: gps_time
        description: '{{ doc("gps_time") }}'
      - name: day
        description: '{{ doc("day") }}'
      - name: satellite
        description: '{{ doc("satellite") }}'
      - name: system
        description: '{{ doc("system") }}'
      - name: step_s
        description: '{{ doc("step_s") }}'
      - name: verdict
        description: doubtful or slip.
      - name: elevation_deg
        description: '{{ doc("elevation_deg") }}'
      - name: local_time_h
        description: '{{ doc("local_time_h") }}'
      - name: night
        description: '{{ doc("night") }}'
      - name: gradient_mm_km
        description: The gradient that the step would have given.
      - name: iono_free_residual_m
        description: '{{ doc("iono_free_residual_m") }}'
      - name: iono_free_sigma_m
        description: '{{ doc("iono_free_sigma_m") }}'
      - name: wide_lane_jump_cycles
        description: '{{ doc("wide_lane_jump_cycles") }}'
      - name: wide_lane_sigma_cycles
        description: '{{ doc("wide_lane_sigma_cycles") }}'
      - name: third_frequency_mismatch_tecu
        description: '{{ doc("third_frequency_mismatch_tecu") }}'
      - name: tec_jump_tecu
        description: '{{ doc("tec_jump_tecu") }}'
      - name: lost_lock
        description: '{{ doc("lost_lock") }}'
      - name: first_slip_cycles
        description: '{{ doc("first_slip_cycles") }}'
      - name: second_slip_cycles
        description: '{{ doc("second_slip_cycles") }}'
      - name: slip_log10_odds
        description: '{{ doc("slip_log10_odds") }}'

  - name: hourly_gradients
    description: >-
      Each row gives the largest time-step gradient of one station, day, night, system, step and
      local hour.
    config:
      meta:
        layer: station_periods
    data_tests:
      - grain:
          arguments:
            columns: [station, day, night, system, step_s, local_hour]
    columns:
      - name: station
        description: '{{ doc("station") }}'
      - name: day
        description: '{{ doc("day") }}'
      - name: night
        description: '{{ doc("night") }}'
      - name: season
        description: '{{ doc("season") }}'
      - name: system
        description: '{{ doc("system") }}'
      - name: step_s
        description: '{{ doc("step_s") }}'
      - name: local_hour
        description: '{{ doc("local_hour") }}'
      - name: steps
        description: Counted steps above the mask.
      - name: max_gradient_mm_km
        description: The largest of their gradients.

  - name: ccdf
    description: >-
      The columns of gradient_ccdf, for any lists of stations, systems, seasons and local hours and
      any span of days. pool lists 'station' or 'system' to add those up. include_rejected := false
      takes out the steps of rejected events. at_step_s := 30 joins shorter steps into ones of 30 s.
    config:
      materialized: table_macro
      meta:
        parameters: >-
          stations := NULL, systems := NULL, first_day := NULL, last_day := NULL, seasons := NULL,
          hours := NULL, pool := []::varchar[], include_rejected := true, at_step_s := NULL

  - name: gradient_ccdf
    description: >-
      Each row says how often the time-step gradient exceeds a threshold, for one station, system,
      step, season and local hour.
    config:
      meta:
        layer: station_totals
    data_tests:
      - grain:
          arguments:
            columns: [station, system, step_s, season, local_hour, threshold_mm_km]
    columns:
      - name: station
        description: '{{ doc("station") }}'
      - name: system
        description: '{{ doc("system") }}'
      - name: step_s
        description: '{{ doc("step_s") }}'
      - name: season
        description: The season, or all.
      - name: local_hour
        description: Whole hour of mean solar time at the pierce point; NULL for all hours.
      - name: threshold_mm_km
        description: Every multiple of 10, up to the station's largest gradient.
      - name: steps
        description: Counted steps above the mask.
      - name: exceeding
        description: Steps whose gradient is over the threshold, exactly.
      - name: probability
        description: exceeding over steps.

  - name: tail_probability
    description: >-
      The probability that a time-step gradient exceeds over_mm_km, with confidence limits from
      resampling nights. It takes the filters of ccdf.
    config:
      materialized: table_macro
      meta:
        parameters: >-
          over_mm_km, stations := NULL, systems := NULL, first_day := NULL, last_day := NULL,
          seasons := NULL, hours := NULL, pool := []::varchar[], include_rejected := true,
          confidence := 0.95, resamples := 1000, at_step_s := NULL
