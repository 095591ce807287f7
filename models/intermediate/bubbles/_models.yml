version: 2

models:
  - name: found_bubbles
    description: >-
      Each row is a row of `bubbles` without its events and drift, which cost more to find.
    data_tests:
      - grain:
          arguments:
            columns: [bubble_id]

  - name: bubble_nights
    description: >-
      Each row gives the share of a night's 19:00 to 02:00 that a station searched for bubbles, and
      what it found.
    data_tests:
      - grain:
          arguments:
            columns: [station, night]

  - name: bubble_shares
    description: >-
      Each row gives the share of a station's observed nights with a bubble, either in one local hour
      or in one class of F10.7. The other of those two columns is NULL.
    config:
      materialized: table_macro
      meta:
        parameters: >-
          min_depth_tecu, min_observed_fraction, stations := NULL, first_day := NULL,
          last_day := NULL, seasons := NULL
