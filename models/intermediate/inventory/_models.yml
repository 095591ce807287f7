version: 2

models:
  - name: station_distances
    description: Each station's distance from a site, over the ground.
    config:
      materialized: table_macro
      meta:
        parameters: site_latitude_deg, site_longitude_deg

  - name: system_fates
    description: Whether each system of a station-day had signals and orbits.
    data_tests:
      - grain:
          arguments:
            columns: [station, day, system]

  - name: input_days
    description: The station-days that each input holds.
    data_tests:
      - grain:
          arguments:
            columns: [serial, station, day]

  - name: withheld_days
    description: Why a station-day, or some of it, gives no statistics.
    data_tests:
      - grain:
          arguments:
            columns: [station, day]

  - name: cautions
    description: What must be said wherever a station-day's numbers are shown.
    data_tests:
      - grain:
          arguments:
            columns: [station, day, caution]

  - name: rollovers
    description: Unsolved pieces that seem to be dated 1,024 weeks early.
    data_tests:
      - grain:
          arguments:
            columns: [piece]

  - name: piece_statuses
    description: Whether each day of each file counts, and what it waits for.
    data_tests:
      - grain:
          arguments:
            columns: [piece]

  - name: input_statuses
    description: Every input with its status, also those passed over.
    data_tests:
      - grain:
          arguments:
            columns: [serial]

  - name: step_counts
    description: Steps above the mask by verdict, per station and day.
    config:
      materialized: stored
      meta:
        layer: station_models
    data_tests:
      - grain:
          arguments:
            columns: [station, day]
