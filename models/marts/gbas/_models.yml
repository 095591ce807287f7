version: 2

models:
  - name: threat_bounds
    description: >-
      Each row is a straight segment, over elevation, of a published bound or of a user's own.
    data_tests:
      - grain:
          arguments:
            columns: [bound, quantity, low_elevation_deg]
    columns:
      - name: bound
        description: Name of the bound. A user's bound replaces a published one of the same name.
      - name: quantity
        description: What it bounds (pair_slant_gradient, time_step_vertical_gradient or sigma_vig).
      - name: low_elevation_deg
        description: Elevation at which the segment starts.
      - name: high_elevation_deg
        description: Elevation at which it ends.
      - name: low_mm_km
        description: The bound at the low elevation.
      - name: high_mm_km
        description: The bound at the high elevation.
      - name: source
        description: Where the figure comes from.
      - name: published
        description: False for a user's own.
      - name: min_width_km
        description: The narrowest wall that the model covers. Like the next three, NULL sets no limit.
      - name: max_width_km
        description: The widest wall.
      - name: max_speed_m_s
        description: The fastest front.
      - name: max_depth_m
        description: The deepest front, as slant delay at L1.
      - name: fast_from_m_s
        description: The speed from which fast_mm_km is the bound; NULL if speed does not matter.
      - name: fast_mm_km
        description: The bound on fronts that fast.

  - name: overbound
    description: >-
      This gives the columns of sigma_vig for other stations, days, local hours, probabilities and
      day rules.
    config:
      materialized: table_macro
      meta:
        parameters: >-
          stations := NULL, systems := NULL, first_day := NULL, last_day := NULL, from_hour := 6,
          to_hour := 18, tail_probability := 1e-4, nominal_only := true

  - name: sigma_vig
    description: >-
      Each row is the sigma of a zero-mean Gaussian that overbounds signed vertical gradients on
      nominal days or nights. There is one for each station, system, step, season, span of hours
      (06-18 and 18-06) and distance between pierce points. The rows with season = 'all' or a NULL
      low_distance_km are totals.
    data_tests:
      - grain:
          arguments:
            columns: [station, system, step_s, season, start_hour, low_distance_km]
    columns:
      - name: station
        description: '{{ doc("station") }}'
      - name: system
        description: '{{ doc("system") }}'
      - name: step_s
        description: '{{ doc("step_s") }}'
      - name: season
        description: The season, or all.
      - name: start_hour
        description: Local hour at which the samples start.
      - name: end_hour
        description: Local hour at which they end.
      - name: low_distance_km
        description: Shortest distance between pierce points; NULL for all distances.
      - name: high_distance_km
        description: Longest distance between pierce points; NULL for all distances.
      - name: probability
        description: The tail probability out to which the Gaussian covers both tails.
      - name: day_rule
        description: Which days and nights were taken.
      - name: mask_deg
        description: '{{ doc("mask_deg") }}'
      - name: shell_height_km
        description: '{{ doc("shell_height_km") }}'
      - name: days
        description: Number of days behind the row.
      - name: samples
        description: '{{ doc("samples") }}'
      - name: reaches_probability
        description: False if there are too few samples to show that probability.
      - name: mean_mm_km
        description: Mean of the gradients.
      - name: sigma_mm_km
        description: Their standard deviation.
      - name: inflation
        description: Least factor on sigma that covers both tails from one sigma out.
      - name: sigma_vig_mm_km
        description: The absolute mean plus inflation times sigma.
      - name: noise_floor_mm_km
        description: The station's step noise over these distances.
      - name: broadcastable
        description: >-
          Whether it fits the message and has enough evidence: 29 days, and the samples to show the
          probability.
      - name: daily_trend_mm_km
        description: The part of sigma_vig that is TEC's daily rise or fall, taken as the absolute mean.
      - name: without_trend_mm_km
        description: sigma_vig without that part.
      - name: fits_message
        description: Whether sigma_vig is at most the 25.5 mm/km that the message can hold.

  - name: site_sigma_vig
    description: >-
      Each row gives the sigma_vig to broadcast at a site in one period of the day, with its rule,
      what it leaves out, and every station that fails.
    config:
      materialized: table_macro
      meta:
        parameters: >-
          site_latitude_deg, site_longitude_deg, radius_km, periods := [0, 3, 6, 18, 21],
          clock := 'local', first_day := NULL, last_day := NULL, night_share := 0.1,
          tail_probability := 1e-4, for_shell_km := 350

  - name: threat_model
    description: >-
      Each row sets the worst pair gradients and walls near a site against a bound, for one band of
      elevation and period of the day. It also gives the fronts, and the observation behind them.
      `stations` keeps only those stations and their pairs.
    config:
      materialized: table_macro
      meta:
        parameters: >-
          site_latitude_deg, site_longitude_deg, radius_km, against := 'conus', first_day := NULL,
          last_day := NULL, include_rejected := false, seasons := NULL,
          periods := [0, 3, 6, 18, 21], clock := 'pierce_point', stations := NULL

  - name: threat_verdict
    description: >-
      Each row says whether a bound is exceeded or not_exceeded near a site in one season and period
      of the day, or that the evidence is insufficient. It also gives the reason and the evidence.
      `stations` keeps only those stations and their pairs. `evidence` is all, or pairs to leave out
      walls.
    config:
      materialized: table_macro
      meta:
        parameters: >-
          site_latitude_deg, site_longitude_deg, radius_km, against := 'conus',
          periods := [0, 3, 6, 18, 21], clock := 'local', first_day := NULL, last_day := NULL,
          night_share := 0.1, margin := 0.1, stations := NULL, evidence := 'all',
          f107_range_sfu := NULL

  - name: proposed_bound
    description: >-
      The rows are a local threat model for a site, in the form of a bounds file. It envelops what
      was measured, plus a margin, and is never less than a reference bound.
    config:
      materialized: table_macro
      meta:
        parameters: >-
          site_latitude_deg, site_longitude_deg, radius_km, against := 'conus', margin := 0.1,
          named := 'local', first_day := NULL, last_day := NULL, evidence := 'all'

  - name: night_exceedance
    description: >-
      Each row says how often a night's steepest gradient passes a threshold, in one season and class
      of F10.7, with confidence limits. Past the record it extrapolates, and says so. Give a site, or
      stations.
    config:
      materialized: table_macro
      meta:
        parameters: >-
          site_latitude_deg := NULL, site_longitude_deg := NULL, radius_km := 100, stations := NULL,
          thresholds_mm_km := range(50, 1001, 50), from_hour := 18, to_hour := 6, first_day := NULL,
          last_day := NULL, evidence := 'all', confidence := 0.95
