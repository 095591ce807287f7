version: 2

models:
  - name: pair_samples
    description: Every common sample of a pair, with its gradient and local time.
    data_tests:
      - grain:
          arguments:
            columns: [station, other_station, gps_time, satellite]

  - name: pair_histogram
    description: >-
      Pair samples outside events, by quarter hour and in bins of 10 mm/km. A NULL bin is unresolved.
    config:
      materialized: stored
      meta:
        layer: pair_models
    data_tests:
      - grain:
          arguments:
            columns:
              [station, other_station, day, night, local_quarter, gps_quarter, low_elevation_deg, bin]

  - name: pair_bins
    description: >-
      The pair histogram, timed at the middle of its quarter hours, and each event's samples with its
      review.
    config:
      materialized: table_macro
      meta:
        parameters: of_stations := NULL

  - name: seeing_stations
    description: The stations of the short pairs that lie far enough across a bubble's walls.
    data_tests:
      - grain:
          arguments:
            columns: [station]

  - name: pair_months
    description: Each pair's days and noise, by month.
    config:
      meta:
        layer: cluster_periods
    data_tests:
      - grain:
          arguments:
            columns: [station, other_station, month]

  - name: pair_event_bins
    description: The rows of pair_bins that are the samples of events.
    config:
      materialized: table_macro
      meta:
        parameters: of_stations := NULL

  - name: pair_quarters
    description: The resolved samples outside events by quarter hour, with each elevation band's steepest.
    config:
      meta:
        layer: cluster_periods
    data_tests:
      - grain:
          arguments:
            columns: [station, other_station, gps_time]

  - name: pair_cells
    description: >-
      The samples outside events by month, quarter hour at the pierce point and elevation.
      `baseline_km` is the steepest's, and `night_bits` has a bit for each night of `night_month`.
    config:
      meta:
        layer: cluster_periods
    data_tests:
      - grain:
          arguments:
            columns: [station, other_station, month, night_month, local_quarter, low_elevation_deg, resolved]
