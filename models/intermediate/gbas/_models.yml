version: 2

models:
  - name: bound_segments
    description: The rows of the pair gradient bound of a name, or a flat one of so many mm/km.
    config:
      materialized: table_macro
      meta:
        parameters: against

  - name: period_quarters
    description: >-
      The period that holds each quarter hour of a clock. `periods` lists the hours at which they
      start, and `place` counts them from the longest.
    config:
      materialized: table_macro
      meta:
        parameters: periods, clock, clocks

  - name: site_stations
    description: The stations within a radius (`is_near`), and those that are paired with one.
    config:
      materialized: table_macro
      meta:
        parameters: site_latitude_deg, site_longitude_deg, radius_km

  - name: site_means
    description: >-
      What a site has for measuring walls. It is `unsearched` if a release without walls wrote it.
    config:
      materialized: table_macro
      meta:
        parameters: site_latitude_deg, site_longitude_deg, radius_km

  - name: site_pair_bins
    description: The bins outside events of every pair with a station within a radius, each in its period.
    config:
      materialized: table_macro
      meta:
        parameters: >-
          site_latitude_deg, site_longitude_deg, radius_km, periods, clock, first_day, last_day,
          stations := NULL

  - name: site_pair_quarters
    description: The same pairs' quarter hours outside events, by a clock that is not the pierce point's.
    config:
      materialized: table_macro
      meta:
        parameters: >-
          site_latitude_deg, site_longitude_deg, radius_km, periods, clock, first_day, last_day,
          stations := NULL

  - name: site_walls
    description: >-
      The walls of a site's stations, each with the most that it could be (`ceiling_mm_km`).
    config:
      materialized: table_macro
      meta:
        parameters: >-
          site_latitude_deg, site_longitude_deg, radius_km, clock, first_day, last_day, stations

  - name: site_watches
    description: >-
      The quarter hours that a site's stations watched on their own lines of sight, each in its
      period.
    config:
      materialized: table_macro
      meta:
        parameters: >-
          site_latitude_deg, site_longitude_deg, radius_km, periods, clock, first_day, last_day,
          stations

  - name: site_threats
    description: >-
      Each sample of a pair event and each wall at a site, set against a bound and placed in its
      period. The threat model, the verdicts and the proposed bound all read it.
    config:
      materialized: table_macro
      meta:
        parameters: >-
          site_latitude_deg, site_longitude_deg, radius_km, against, periods, clock, first_day,
          last_day, stations, evidence

  - name: site_quarters
    description: >-
      Each quarter hour of the station-days within a radius, with its period and whether it is nominal.
    config:
      materialized: table_macro
      meta:
        parameters: >-
          site_latitude_deg, site_longitude_deg, radius_km, periods, clock, first_day, last_day

  - name: signed_steps
    description: Signed vertical gradients over the counted steps, and over runs of 60 and 300 s.
    config:
      materialized: table_macro
      meta:
        parameters: stations, systems, first_day, last_day

  - name: binned_steps
    description: The signed steps of some local hours, in bins of 0.1 mm/km.
    config:
      materialized: table_macro
      meta:
        parameters: stations, systems, first_day, last_day, from_hour, to_hour

  - name: minute_histogram
    description: Signed GPS gradients over 60 s, by quarter hour and in bins of 0.1 mm/km.
    config:
      materialized: stored
      meta:
        layer: station_models
    data_tests:
      - grain:
          arguments:
            columns: [station, day, gps_quarter, tenths_mm_km]

  - name: minute_quarters
    description: The quarter hours that minute_histogram has.
    config:
      meta:
        layer: station_periods
    data_tests:
      - grain:
          arguments:
            columns: [station, day, gps_quarter]

  - name: signed_histogram
    description: Signed vertical gradients in bins of 0.1 mm/km, also over 60 and 300 s.
    config:
      materialized: stored
      meta:
        layer: station_models
    data_tests:
      - grain:
          arguments:
            columns: [station, day, night, system, step_s, local_hour, distance_octave, tenths_mm_km]

  - name: signed_bins
    description: The signed histogram under the choices of overbound.
    config:
      materialized: table_macro
      meta:
        parameters: stations, systems, first_day, last_day, from_hour, to_hour, nominal_only

  - name: signed_months
    description: The signed histogram of nominal days (from 6 h) and nights (from 18 h), by month.
    config:
      meta:
        layer: station_periods
    data_tests:
      - grain:
          arguments:
            columns: [station, month, start_hour, system, step_s, distance_octave, tenths_mm_km]

  - name: signed_days
    description: How many steps each day gives to signed_months.
    config:
      meta:
        layer: station_periods
    data_tests:
      - grain:
          arguments:
            columns: [station, day, start_hour, system, step_s, distance_octave]

  - name: usual_overbounds
    description: The fits that sigma_vig shows.
    config:
      meta:
        layer: station_totals
    data_tests:
      - grain:
          arguments:
            columns: [station, start_hour, system, step_s, season, distance_octave]

  - name: threat_evidence
    description: What was observed in each season and period, and how it lies to a bound.
    config:
      materialized: table_macro
      meta:
        parameters: >-
          site_latitude_deg, site_longitude_deg, radius_km, against, periods, clock, first_day,
          last_day, stations, evidence
