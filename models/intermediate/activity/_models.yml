version: 2

models:
  - name: rate_windows
    description: Each row sums up the rate of slant TEC at 30 s, for one satellite and five minutes.
    config:
      materialized: stored
      meta:
        layer: station_models
    data_tests:
      - grain:
          arguments:
            columns: [station, day, satellite, rate_step_s, window_time]

  - name: night_parts
    description: >-
      Each row counts the observed and the disturbed windows of one night within one GPS day.
    config:
      materialized: stored
      meta:
        layer: station_models
    data_tests:
      - grain:
          arguments:
            columns: [station, day, night]

  - name: judged_nights
    description: >-
      Each row is a station's night with its state, and says whether enough of it was observed.
    data_tests:
      - grain:
          arguments:
            columns: [station, night]

  - name: nominal_spans
    description: >-
      Each row says whether a station's daytime, by its GPS date, or its night, by its evening, is
      nominal.
    config:
      meta:
        layer: station_totals
    data_tests:
      - grain:
          arguments:
            columns: [station, is_night, dated]
