version: 2

models:
  - name: timed_stec
    description: Each row is a sample of `stec` with its vertical TEC, local time, night and season.
    data_tests:
      - grain:
          arguments:
            columns: [station, gps_time, satellite]

  - name: map_names
    description: Each row names a stored set of IONEX maps after its file.
    data_tests:
      - grain:
          arguments:
            columns: [product]
