version: 2

models:
  - name: drift_traces
    description: >-
      Each row is a sample to which an hour's drift is fitted, with its place in the pattern that
      the drift carries.
    config:
      materialized: table_macro
      meta:
        parameters: of_station, of_start_time

  - name: wall_spans
    description: >-
      Each row is a wall with its id, its night and its season.
    data_tests:
      - grain:
          arguments:
            columns: [wall_id]

  - name: wall_matches
    description: >-
      Each row pairs a review with a wall whose fastest step it covers.
    data_tests:
      - grain:
          arguments:
            columns: [review_id, event_id]

  - name: wall_reviews
    description: >-
      Each row is a review of a wall, with its state. `reviews` lists it under the event, if it
      also judges one.
    data_tests:
      - grain:
          arguments:
            columns: [review_id, event_id]

  - name: reviewed_walls
    description: >-
      Each row is a wall with the verdict of the reviews that stand.
    data_tests:
      - grain:
          arguments:
            columns: [wall_id]
