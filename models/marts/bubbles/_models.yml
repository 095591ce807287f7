version: 2

models:
  - name: bubbles
    description: >-
      Each row is an equatorial plasma bubble, seen as a depletion of TEC on one line of sight.
      Several satellites may see the same bubble.
    data_tests:
      - grain:
          arguments:
            columns: [station, satellite, deepest_time]
    columns:
      - name: bubble_id
        description: Its station, satellite and deepest_time.
      - name: station
        description: '{{ doc("station") }}'
      - name: satellite
        description: '{{ doc("satellite") }}'
      - name: system
        description: '{{ doc("system") }}'
      - name: day
        description: GPS date of deepest_time.
      - name: night
        description: '{{ doc("night") }}'
      - name: season
        description: '{{ doc("season") }}'
      - name: local_time_h
        description: Mean solar time at the pierce point, at deepest_time.
      - name: start_time
        description: GPS time at which TEC leaves the background.
      - name: deepest_time
        description: GPS time at which TEC is farthest under the background.
      - name: end_time
        description: GPS time at which TEC is back at the background.
      - name: duration_s
        description: From start_time to end_time.
      - name: depth_tecu
        description: Vertical TEC of the background less that measured, at deepest_time.
      - name: depth_sigma_tecu
        description: >-
          What the levels of its arcs add to the error of the depth; 0 within one arc. The error of
          the background is not in it.
      - name: start_background_tecu
        description: Vertical TEC of the background at start_time.
      - name: background_tecu
        description: Vertical TEC of the background at deepest_time.
      - name: end_background_tecu
        description: Vertical TEC of the background at end_time.
      - name: entry_gradient_mm_km
        description: >-
          Steepest fall in time_step_gradients from start_time to deepest_time, as a positive
          number; NULL if it has none.
      - name: exit_gradient_mm_km
        description: >-
          Steepest rise in time_step_gradients from deepest_time to end_time; NULL if it has none.
      - name: elevation_deg
        description: Elevation of the satellite at deepest_time.
      - name: ipp_latitude_deg
        description: Latitude of the pierce point at deepest_time.
      - name: ipp_longitude_deg
        description: Longitude of the pierce point at deepest_time, positive east.
      - name: complete
        description: >-
          False if a gap, the horizon or the end of the data cuts it. It may then be deeper, longer
          and steeper.
      - name: event_ids
        description: >-
          The events of this station and satellite, or of its pairs, that peak inside it.
      - name: drift_m_s
        description: >-
          Speed of the best-fitted of those events in fronts, across its wall; NULL without one.
      - name: drift_sigma_m_s
        description: Standard error of that speed.
      - name: drift_direction_deg
        description: Where that wall moves to, clockwise from north.

  - name: bubble_occurrence
    description: >-
      Each row gives the share of a station's observed nights in a month that have a bubble of
      min_depth_tecu or more, with confidence limits. pool_years joins the same month of all years.
    config:
      materialized: table_macro
      meta:
        parameters: >-
          stations := NULL, first_day := NULL, last_day := NULL, min_depth_tecu := 5,
          min_observed_fraction := 0.8, pool_years := false, confidence := 0.95
