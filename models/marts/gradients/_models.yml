version: 2

models:
  - name: time_step_gradients
    description: >-
      Each row is one counted step of one station and satellite, above the mask. Gradients depend on
      the length of a step, so group by step_s.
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
        description: >-
          Size of the vertical gradient: the change of the vertical L1 delay, over the distance.
      - name: signed_gradient_mm_km
        description: The vertical gradient with its sign, later minus earlier.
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
      - name: azimuth_deg
        description: '{{ doc("azimuth_deg") }}'
      - name: direction_deg
        description: >-
          Where the pierce point moves to, clockwise from north. The gradient is along it.
      - name: slant_gradient_mm_km
        description: >-
          Size of the slant gradient: the change of the slant L1 delay, over the distance.
      - name: dip_latitude_deg
        description: Magnetic dip latitude of the pierce point on that day, from IGRF at 400 km.
      - name: local_hour
        description: '{{ doc("local_hour") }}'
      - name: hours_after_sunset
        description: >-
          Hours since the night's sunset on the ground under the pierce point; negative from noon
          until then. In a polar night they count from noon, and in a polar day from midnight.
      - name: kp
        description: >-
          Kp of the three hours in which the step ends; NULL unless space weather is loaded.
      - name: f107_sfu
        description: >-
          Observed 10.7 cm solar flux of the UTC day; NULL unless space weather is loaded.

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

  - name: gradient_counts
    description: >-
      Each row counts the time steps of one station, system, step length, month and local hour whose
      vertical gradient lies in one bin of 10 mm/km. No row is a total, so any sum of steps is
      right. For the steps over 100 mm/km, add up the rows with low_mm_km >= 100.
    data_tests:
      - grain:
          arguments:
            columns: [station, system, step_s, month, local_hour, low_mm_km]
    columns:
      - name: station
        description: '{{ doc("station") }}'
      - name: system
        description: '{{ doc("system") }}'
      - name: step_s
        description: '{{ doc("step_s") }}'
      - name: month
        description: First day of the month of the GPS date.
      - name: season
        description: '{{ doc("season") }}'
      - name: local_hour
        description: '{{ doc("local_hour") }}'
      - name: low_mm_km
        description: The bin holds gradients over this. The first bin also holds 0.
      - name: high_mm_km
        description: The bin holds gradients up to this, and including it.
      - name: steps
        description: Counted steps above the mask.
      - name: flare_steps
        description: Those of the steps that lie in a solar flare.

  - name: ccdf
    description: >-
      Each row says how often the time-step gradient exceeds a threshold, as in gradient_ccdf, for
      any choice of steps. The rows with season = 'all' or a NULL local_hour are totals.
    config:
      materialized: table_macro
      meta:
        parameters: >-
          stations := NULL, systems := NULL, first_day := NULL, last_day := NULL, seasons := NULL,
          hours := NULL, pool := []::varchar[], include_rejected := true, at_step_s := NULL,
          include_flares := true

  - name: gradient_ccdf
    description: >-
      Each row says how often the time-step gradient exceeds a threshold, for one station, system,
      step, season and local hour. The rows with season = 'all' or a NULL local_hour are totals, so
      filter on both columns, or add up gradient_counts instead.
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
        description: Every multiple of 10, up to the largest gradient of any station.
      - name: steps
        description: Counted steps above the mask.
      - name: exceeding
        description: Steps whose gradient is over the threshold, exactly.
      - name: probability
        description: exceeding over steps.

  - name: tail_probability
    description: >-
      Each row gives the probability that a time-step gradient exceeds over_mm_km, for one station,
      system and step, with confidence limits that count whole nights.
    config:
      materialized: table_macro
      meta:
        parameters: >-
          over_mm_km, stations := NULL, systems := NULL, first_day := NULL, last_day := NULL,
          seasons := NULL, hours := NULL, pool := []::varchar[], include_rejected := true,
          confidence := 0.95, resamples := 1000, at_step_s := NULL, include_flares := true
