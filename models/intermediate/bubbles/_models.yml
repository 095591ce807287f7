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
