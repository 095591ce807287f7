version: 2

models:
  - name: steep_steps
    description: Each row is a counted step over the event threshold, with its evidence.
    config:
      materialized: stored
      meta:
        layer: station_models
    data_tests:
      - grain:
          arguments:
            columns: [station, gps_time, satellite]

  - name: steep_pair_samples
    description: >-
      Each row is a pair's sample that is over the event threshold, or is unresolved and suspect.
    config:
      materialized: stored
      meta:
        layer: pair_models
    data_tests:
      - grain:
          arguments:
            columns: [station, other_station, gps_time, satellite]

  - name: pair_event_days
    description: Each row is one day's share of a resolved pair event, to which a front is fitted.
    config:
      materialized: stored
      meta:
        layer: pair_models
    data_tests:
      - grain:
          arguments:
            columns: [station, other_station, satellite, start_time]

  - name: event_samples
    description: Each row is a steep sample of either method, with the event that it belongs to.
    config:
      meta:
        layer: cluster_periods
    data_tests:
      - grain:
          arguments:
            columns: [station, other_station, gps_time, satellite]

  - name: event_spans
    description: Each row is an event, with the checks that its own samples answer.
    config:
      meta:
        layer: cluster_periods
    data_tests:
      - grain:
          arguments:
            columns: [event_id]

  - name: unreviewed_events
    description: Each row holds all that `events` says of an event, apart from its review.
    config:
      meta:
        layer: cluster_periods
    data_tests:
      - grain:
          arguments:
            columns: [event_id]

  - name: review_files
    description: Each row is a review as its file in user/reviews gives it.
    data_tests:
      - grain:
          arguments:
            columns: [review_id]

  - name: review_matches
    description: Each row joins a review to an event that it overlaps now.
    config:
      materialized: table_macro
      meta:
        parameters: of_stations := NULL

  - name: review_links
    description: Each row joins a review to an event or wall that it overlaps now, or to none.
    data_tests:
      - grain:
          arguments:
            columns: [review_id, event_id]

  - name: station_verdicts
    description: >-
      Each row is the current verdict on a reviewed event. Naming `of_stations` saves reading the
      events of other stations, whose reviews are then left out.
    config:
      materialized: table_macro
      meta:
        parameters: of_stations := NULL

  - name: event_verdicts
    description: Each row is the current verdict on a reviewed event, for all stations.

  - name: reviewed_events
    description: Each row is an event with its current verdict and the reviews behind that.
    data_tests:
      - grain:
          arguments:
            columns: [event_id]

  - name: event_fronts
    description: Each row is a fitted front, with the pair event that it belongs to.
    config:
      meta:
        layer: cluster_periods
