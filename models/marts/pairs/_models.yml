version: 2

models:
  - name: pair_gradients
    description: >-
      Each row is the gradient between two stations at one epoch and satellite, from 5 degrees up.
      Angles and pierce points are those of station_a.
    data_tests:
      - grain:
          arguments:
            columns: [station_a, station_b, gps_time, satellite]
    columns:
      - name: station_a
        description: '{{ doc("station_a") }}'
      - name: station_b
        description: '{{ doc("station_b") }}'
      - name: gps_time
        description: '{{ doc("gps_time") }}'
      - name: day
        description: '{{ doc("day") }}'
      - name: satellite
        description: '{{ doc("satellite") }}'
      - name: system
        description: '{{ doc("system") }}'
      - name: baseline_km
        description: '{{ doc("baseline_km") }}'
      - name: baseline_azimuth_deg
        description: '{{ doc("baseline_azimuth_deg") }}'
      - name: elevation_deg
        description: '{{ doc("elevation_deg") }}'
      - name: ipp_latitude_deg
        description: '{{ doc("ipp_latitude_deg") }}'
      - name: ipp_longitude_deg
        description: '{{ doc("ipp_longitude_deg") }}'
      - name: delay_difference_m
        description: Slant L1 delay at station_a less that at station_b; NULL where unresolved.
      - name: gradient_mm_km
        description: That difference over the baseline, signed; NULL where unresolved.
      - name: offset_source
        description: Where the arc's offset came from (quiet, code or continuity), or unresolved.
      - name: offset_sigma_mm_km
        description: Standard error of the offset, as a gradient.
      - name: local_time_h
        description: '{{ doc("local_time_h") }}'
      - name: season
        description: '{{ doc("season") }}'
      - name: night
        description: '{{ doc("night") }}'
      - name: limit_mm_km
        description: >-
          An upper limit to the size of an unresolved gradient that is listed as an event; NULL if
          there is none.

  - name: station_pairs
    description: Each row is two stations within the pair distance.
    data_tests:
      - grain:
          arguments:
            columns: [station_a, station_b]
    columns:
      - name: station_a
        description: '{{ doc("station_a") }}'
      - name: station_b
        description: '{{ doc("station_b") }}'
      - name: baseline_km
        description: '{{ doc("baseline_km") }}'
      - name: baseline_azimuth_deg
        description: '{{ doc("baseline_azimuth_deg") }}'
      - name: days
        description: Days with common samples.
      - name: noise_floor_mm_km
        description: RMS gradient of the quiet samples above the mask.
      - name: reason
        description: Why the pair has no gradients; NULL when it has.
      - name: wall_share
        description: >-
          The share of the gradient of a bubble's wall that the baseline sees, from 0 along the
          magnetic meridian to 1 for a short one across it.

  - name: pair_statistics
    description: >-
      Each row counts the pair gradients of one band of baseline and elevation, one season and one
      local hour, and gives their largest and how often they exceed over_mm_km.
    config:
      materialized: table_macro
      meta:
        parameters: >-
          over_mm_km := 200, stations := NULL, first_day := NULL, last_day := NULL, include_rejected
          := true
