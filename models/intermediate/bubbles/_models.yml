version: 2

models:
  - name: found_bubbles
    description: bubbles without their events and drift, which cost more to find.
    data_tests:
      - grain:
          arguments:
            columns: [bubble_id]

  - name: bubble_nights
    description: The share of each night's 19:00 to 02:00 that was searched, and what was found.
    data_tests:
      - grain:
          arguments:
            columns: [station, night]
