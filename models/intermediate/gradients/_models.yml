version: 2

models:
  - name: steps
    description: Each row is a step from 5 degrees up, with its distance and its gradients.
    data_tests:
      - grain:
          arguments:
            columns: [station, gps_time, satellite]

  - name: shared_steps
    description: >-
      Each row holds the columns of a step that several stored models read. A batch computes them
      once.
    config:
      materialized: table

  - name: broken_steps
    description: Each row is a doubtful step or a slip, from 5 degrees up.
    config:
      materialized: stored
      meta:
        layer: station_models
    data_tests:
      - grain:
          arguments:
            columns: [station, gps_time, satellite]

  - name: gradient_histogram
    description: Each row counts the steps of one day and local hour in a bin of 10 mm/km.
    config:
      materialized: stored
      meta:
        layer: station_models
    data_tests:
      - grain:
          arguments:
            columns: [station, day, night, system, step_s, local_hour, bin]

  - name: joined_bins
    description: >-
      Each row counts the steps of `at_step_s` in a bin of 10 mm/km. Each such step is joined from
      an unbroken run of shorter ones.
    config:
      materialized: table_macro
      meta:
        parameters: stations, first_day, last_day, include_rejected, include_flares, at_step_s

  - name: gradient_months
    description: Each row counts the steps of one month and local hour in a bin of 10 mm/km.
    config:
      meta:
        layer: station_periods
    data_tests:
      - grain:
          arguments:
            columns: [station, month, night_month, system, step_s, local_hour, bin]

  - name: chosen_bins
    description: >-
      Each row counts steps in a bin, under the filters that `ccdf` and `tail_probability` share.
      `by_month` is quicker, but then `night` tells only the night's month.
    config:
      materialized: table_macro
      meta:
        parameters: >-
          stations, systems, first_day, last_day, seasons, hours, pool, include_rejected,
          at_step_s := NULL, by_month := false, include_flares := true

  - name: dip_cells
    description: >-
      Each row gives the dip latitude at the corners of a cell of 5° of latitude, 10° of longitude
      and ten years.
    data_tests:
      - grain:
          arguments:
            columns: [first_year, south_deg, west_deg]

  - name: step_gradients
    description: >-
      Each row is a counted step above the mask, with the stored columns of `time_step_gradients`.
    config:
      materialized: stored
      meta:
        layer: station_models
    data_tests:
      - grain:
          arguments:
            columns: [station, gps_time, satellite]

  - name: station_ccdf
    description: Each row is a row of `gradient_ccdf`, up to the station's own largest gradient.
    config:
      meta:
        layer: station_totals
    data_tests:
      - grain:
          arguments:
            columns: [station, system, step_s, season, local_hour, threshold_mm_km]
