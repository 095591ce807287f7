version: 2

models:
  - name: bound_segments
    description: >-
      Each row is a segment of the pair gradient bound of a name. A number in place of the name
      gives a flat bound of so many mm/km.
    config:
      materialized: table_macro
      meta:
        parameters: against

  - name: period_quarters
    description: >-
      Each row is a quarter hour of a clock, with the period that holds it. `periods` lists the
      hours at which periods start, and `place` counts them from the longest.
    config:
      materialized: table_macro
      meta:
        parameters: periods, clock, clocks

  - name: site_stations
    description: >-
      Each row is a station that lies within the radius (`is_near`), or is paired with one that
      does.
    config:
      materialized: table_macro
      meta:
        parameters: site_latitude_deg, site_longitude_deg, radius_km

  - name: site_means
    description: >-
      The one row says what a site has for measuring walls. The site is `unsearched` if a release
      without walls wrote the warehouse.
    config:
      materialized: table_macro
      meta:
        parameters: site_latitude_deg, site_longitude_deg, radius_km

  - name: site_pair_bins
    description: >-
      Each row is a bin of the pair gradients outside events at a site, placed in its period.
    config:
      materialized: table_macro
      meta:
        parameters: >-
          site_latitude_deg, site_longitude_deg, radius_km, periods, clock, first_day, last_day,
          stations := NULL

  - name: site_pair_quarters
    description: >-
      Each row is a quarter hour of a pair at a site, without its events, placed in its period. It
      can't use the pierce point's clock.
    config:
      materialized: table_macro
      meta:
        parameters: >-
          site_latitude_deg, site_longitude_deg, radius_km, periods, clock, first_day, last_day,
          stations := NULL

  - name: site_walls
    description: >-
      Each row is a wall at one of a site's stations, with the most that it could be
      (`ceiling_mm_km`).
    config:
      materialized: table_macro
      meta:
        parameters: >-
          site_latitude_deg, site_longitude_deg, radius_km, clock, first_day, last_day, stations

  - name: site_watches
    description: >-
      Each row is a quarter hour that one of a site's stations watched on its own lines of sight,
      placed in its period.
    config:
      materialized: table_macro
      meta:
        parameters: >-
          site_latitude_deg, site_longitude_deg, radius_km, periods, clock, first_day, last_day,
          stations

  - name: site_threats
    description: >-
      This is the one place where gradients are compared with a bound. Each row is a sample of a
      pair event, a wall, or the largest pair gradient outside events in a band of elevation, placed
      in its period.
    config:
      materialized: table_macro
      meta:
        parameters: >-
          site_latitude_deg, site_longitude_deg, radius_km, against, periods, clock, first_day,
          last_day, stations, evidence, with_quiet_maxima := true

  - name: site_quarters
    description: >-
      Each row is a quarter hour of a station-day within the radius, with its period and whether it
      is nominal.
    config:
      materialized: table_macro
      meta:
        parameters: >-
          site_latitude_deg, site_longitude_deg, radius_km, periods, clock, first_day, last_day

  - name: signed_steps
    description: >-
      Each row is the signed vertical gradient over a counted step, or over a run of steps that
      lasts 60 or 300 s.
    config:
      materialized: table_macro
      meta:
        parameters: stations, systems, first_day, last_day

  - name: binned_steps
    description: >-
      Each row counts the signed steps of a local hour in a bin of 0.1 mm/km.
    config:
      materialized: table_macro
      meta:
        parameters: stations, systems, first_day, last_day, from_hour, to_hour

  - name: minute_histogram
    description: >-
      Each row counts the signed GPS gradients over 60 s in a quarter hour and a bin of 0.1 mm/km.
    config:
      materialized: stored
      meta:
        layer: station_models
    data_tests:
      - grain:
          arguments:
            columns: [station, day, gps_quarter, tenths_mm_km]

  - name: minute_quarters
    description: >-
      Each row is a quarter hour in which a station has a signed GPS gradient over 60 s.
    config:
      meta:
        layer: station_periods
    data_tests:
      - grain:
          arguments:
            columns: [station, day, gps_quarter]

  - name: signed_histogram
    description: >-
      Each row counts a station-day's signed vertical gradients in a bin of 0.1 mm/km. Runs of 60
      and 300 s count as steps too.
    config:
      materialized: stored
      meta:
        layer: station_models
    data_tests:
      - grain:
          arguments:
            columns: [station, day, night, system, step_s, local_hour, distance_octave, tenths_mm_km]

  - name: signed_bins
    description: >-
      Each row is a bin of the signed histogram that the arguments of `overbound` choose.
    config:
      materialized: table_macro
      meta:
        parameters: stations, systems, first_day, last_day, from_hour, to_hour, nominal_only

  - name: signed_months
    description: >-
      Each row is a bin of a month's signed histogram, of nominal days (from 6 h) or of nominal
      nights (from 18 h).
    config:
      meta:
        layer: station_periods
    data_tests:
      - grain:
          arguments:
            columns: [station, month, start_hour, system, step_s, distance_octave, tenths_mm_km]

  - name: signed_days
    description: >-
      Each row counts the steps that a day gives to `signed_months`.
    config:
      meta:
        layer: station_periods
    data_tests:
      - grain:
          arguments:
            columns: [station, day, start_hour, system, step_s, distance_octave]

  - name: usual_overbounds
    description: >-
      Each row is a Gaussian overbound that `sigma_vig` shows.
    config:
      meta:
        layer: station_totals
    data_tests:
      - grain:
          arguments:
            columns: [station, start_hour, system, step_s, season, distance_octave]

  - name: threat_evidence
    description: >-
      Each row sums up what was watched in a season and period, and how it compares with a bound.
    config:
      materialized: table_macro
      meta:
        parameters: >-
          site_latitude_deg, site_longitude_deg, radius_km, against, periods, clock, first_day,
          last_day, stations, evidence, f107_range_sfu

  - name: threat_findings
    description: >-
      Each row holds the facts behind the verdict of a season and period, whether or not it was
      watched.
    config:
      materialized: table_macro
      meta:
        parameters: >-
          site_latitude_deg, site_longitude_deg, radius_km, against, periods, clock, first_day,
          last_day, night_share, margin, stations, evidence, f107_range_sfu

  - name: site_nights
    description: >-
      Each row is a night at a site, with the best value of its steepest gradient, and the least and
      the most that this could have been. All three are 0 if nothing was seen.
    config:
      materialized: table_macro
      meta:
        parameters: >-
          site_latitude_deg, site_longitude_deg, radius_km, from_hour, to_hour, first_day, last_day,
          stations, evidence
