version: 2

models:
  - name: steep_steps
    description: Counted steps over the event threshold, with their evidence.
    config:
      materialized: stored
      meta:
        layer: station_models
    data_tests:
      - grain:
          arguments:
            columns: [station, gps_time, satellite]

  - name: steep_pair_samples
    description: Pair samples over the event threshold, or unresolved and suspect.
    config:
      materialized: stored
      meta:
        layer: pair_models
    data_tests:
      - grain:
          arguments:
            columns: [station, other_station, gps_time, satellite]

  - name: pair_event_days
    description: Each day's share of each resolved pair event. A front is fitted to each.
    config:
      materialized: stored
      meta:
        layer: pair_models
    data_tests:
      - grain:
          arguments:
            columns: [station, other_station, satellite, start_time]

  - name: event_samples
    description: The steep samples of both methods, each with its event.
    config:
      meta:
        layer: cluster_periods
    data_tests:
      - grain:
          arguments:
            columns: [station, other_station, gps_time, satellite]

  - name: event_spans
    description: One row per event, with the checks that its own samples answer.
    config:
      meta:
        layer: cluster_periods
    data_tests:
      - grain:
          arguments:
            columns: [event_id]

  - name: unreviewed_events
    description: All that `events` says of an event but its review.
    config:
      meta:
        layer: cluster_periods
    data_tests:
      - grain:
          arguments:
            columns: [event_id]

  - name: review_files
    description: The files in user/reviews.
    data_tests:
      - grain:
          arguments:
            columns: [review_id]

  - name: review_matches
    description: Each review with the events that it overlaps now.
    config:
      materialized: table_macro
      meta:
        parameters: of_stations := NULL

  - name: review_links
    description: The same, and the reviews that overlap none.
    data_tests:
      - grain:
          arguments:
            columns: [review_id, event_id]

  - name: station_verdicts
    description: >-
      The verdict that stands on each event that has one. Naming `of_stations` saves reading the
      events of the others, whose reviews are then left out.
    config:
      materialized: table_macro
      meta:
        parameters: of_stations := NULL

  - name: event_verdicts
    description: The same for all stations.

  - name: reviewed_events
    description: Events with the verdict that stands.
    data_tests:
      - grain:
          arguments:
            columns: [event_id]

  - name: event_fronts
    description: The rows of fronts.
    config:
      meta:
        layer: cluster_periods
