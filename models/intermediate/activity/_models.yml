version: 2

models:
  - name: rate_windows
    description: The rate of slant TEC at 30 s, summed up per satellite and five minutes.
    config:
      materialized: stored
      meta:
        layer: station_models
    data_tests:
      - grain:
          arguments:
            columns: [station, day, satellite, rate_step_s, window_time]

  - name: night_parts
    description: Each GPS day's share of each night.
    config:
      materialized: stored
      meta:
        layer: station_models
    data_tests:
      - grain:
          arguments:
            columns: [station, day, night]

  - name: judged_nights
    description: nights, and whether enough of each was observed to count it.
    data_tests:
      - grain:
          arguments:
            columns: [station, night]

  - name: nominal_spans
    description: Each station's daytimes by GPS date and its nights by their evening, as one table.
    config:
      meta:
        layer: station_totals
    data_tests:
      - grain:
          arguments:
            columns: [station, is_night, dated]
