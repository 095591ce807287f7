version: 2

models:
  - name: steps
    description: Every step from 5 degrees up, with its distance and gradients.
    data_tests:
      - grain:
          arguments:
            columns: [station, gps_time, satellite]

  - name: shared_steps
    description: The columns of steps that several stored models read. A batch computes them once.
    config:
      materialized: table

  - name: broken_steps
    description: Doubtful steps and slips, from 5 degrees up.
    config:
      materialized: stored
      meta:
        layer: station_models
    data_tests:
      - grain:
          arguments:
            columns: [station, gps_time, satellite]

  - name: gradient_histogram
    description: Counted steps in bins of 10 mm/km.
    config:
      materialized: stored
      meta:
        layer: station_models
    data_tests:
      - grain:
          arguments:
            columns: [station, day, night, system, step_s, local_hour, bin]

  - name: joined_bins
    description: The histogram of steps of at_step_s, each joined from an unbroken run of shorter ones.
    config:
      materialized: table_macro
      meta:
        parameters: stations, first_day, last_day, include_rejected, at_step_s

  - name: gradient_months
    description: The gradient histogram by month.
    config:
      meta:
        layer: station_periods
    data_tests:
      - grain:
          arguments:
            columns: [station, month, night_month, system, step_s, local_hour, bin]

  - name: chosen_bins
    description: >-
      The histogram under the filters that ccdf and tail_probability share. `by_month` is quicker,
      but then `night` tells only the night's month.
    config:
      materialized: table_macro
      meta:
        parameters: >-
          stations, systems, first_day, last_day, seasons, hours, pool, include_rejected,
          at_step_s := NULL, by_month := false
