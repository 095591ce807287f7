version: 2

models:
  - name: timed_stec
    description: stec with vertical TEC, local time, night and season.
    data_tests:
      - grain:
          arguments:
            columns: [station, gps_time, satellite]

  - name: map_names
    description: The file name of each stored set of IONEX maps.
    data_tests:
      - grain:
          arguments:
            columns: [product]
