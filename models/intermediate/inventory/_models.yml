version: 2

models:
  - name: station_distances
    description: Each row gives a station's distance from a site, over the ground.
    config:
      materialized: table_macro
      meta:
        parameters: site_latitude_deg, site_longitude_deg

  - name: system_fates
    description: Each row says whether a system had signals and orbits on a station-day.
    data_tests:
      - grain:
          arguments:
            columns: [station, day, system]

  - name: input_days
    description: Each row is a station-day that an input holds.
    data_tests:
      - grain:
          arguments:
            columns: [serial, station, day]

  - name: withheld_days
    description: Each row says why a station-day, or some of it, gives no statistics.
    data_tests:
      - grain:
          arguments:
            columns: [station, day]

  - name: cautions
    description: Each row is a sentence that must go wherever a station-day's numbers are shown.
    data_tests:
      - grain:
          arguments:
            columns: [station, day, caution]

  - name: rollovers
    description: Each row is an unsolved day of a file that seems to be dated 1,024 weeks early.
    data_tests:
      - grain:
          arguments:
            columns: [piece]

  - name: piece_statuses
    description: Each row says whether one day of one file counts, and what it waits for.
    data_tests:
      - grain:
          arguments:
            columns: [piece]

  - name: input_facts
    description: >-
      Each row is an input with its status, the `cause` of that, and the facts that explain it.
    data_tests:
      - grain:
          arguments:
            columns: [serial]

  - name: input_statuses
    description: Each row is an input with its facts put into words. Those passed over are included.
    data_tests:
      - grain:
          arguments:
            columns: [serial]

  - name: step_counts
    description: Each row counts a station-day's steps above the mask, by verdict.
    config:
      materialized: stored
      meta:
        layer: station_models
    data_tests:
      - grain:
          arguments:
            columns: [station, day]

  - name: kp_intervals
    description: >-
      Each row gives Kp and the day's F10.7 for three hours of UTC, which are numbered from 1970.
    data_tests:
      - grain:
          arguments:
            columns: [kp_interval]
