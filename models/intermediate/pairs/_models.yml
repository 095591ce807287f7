version: 2

models:
  - name: pair_samples
    description: >-
      Each row is a sample that both stations of a pair have, with its gradient and local time.
    data_tests:
      - grain:
          arguments:
            columns: [station, other_station, gps_time, satellite]

  - name: pair_histogram
    description: >-
      Each row counts a pair's samples outside events, in one quarter hour and one bin of 10 mm/km.
      A NULL bin holds the unresolved ones.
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
      Each row is a bin of the pair histogram, timed at the middle of its quarter hour, or one
      sample of an event with its review.
    config:
      materialized: table_macro
      meta:
        parameters: of_stations := NULL

  - name: seeing_stations
    description: Each row is a station of a short pair that lies far enough across a bubble's walls.
    data_tests:
      - grain:
          arguments:
            columns: [station]

  - name: pair_months
    description: Each row gives a pair's days and noise in one month.
    config:
      meta:
        layer: cluster_periods
    data_tests:
      - grain:
          arguments:
            columns: [station, other_station, month]

  - name: pair_event_bins
    description: Each row is one sample of a pair event, in the columns of `pair_bins`.
    config:
      materialized: table_macro
      meta:
        parameters: of_stations := NULL

  - name: pair_quarters
    description: >-
      Each row counts a pair's resolved samples outside events in one quarter hour, and gives each
      elevation band's steepest.
    config:
      meta:
        layer: cluster_periods
    data_tests:
      - grain:
          arguments:
            columns: [station, other_station, gps_time]

  - name: pair_cells
    description: >-
      Each row counts a pair's samples outside events by month, quarter hour at the pierce point and
      elevation. `baseline_km` is that of the steepest, and `night_bits` has a bit for each night of
      `night_month`.
    config:
      meta:
        layer: cluster_periods
    data_tests:
      - grain:
          arguments:
            columns: [station, other_station, month, night_month, local_quarter, low_elevation_deg, resolved]
