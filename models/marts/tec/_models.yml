version: 2

models:
  - name: stec
    description: >-
      Each row is the calibrated slant TEC of one station, epoch and satellite, from 5 degrees up.
      It also holds the step that ends at it: its start, verdict and evidence.
    data_tests:
      - grain:
          arguments:
            columns: [station, gps_time, satellite]
    columns:
      - name: station
        description: '{{ doc("station") }}'
      - name: day
        description: '{{ doc("day") }}'
      - name: gps_time
        description: '{{ doc("gps_time") }}'
      - name: satellite
        description: '{{ doc("satellite") }}'
      - name: arc
        description: '{{ doc("arc") }}'
      - name: elevation_deg
        description: '{{ doc("elevation_deg") }}'
      - name: azimuth_deg
        description: '{{ doc("azimuth_deg") }}'
      - name: ipp_latitude_deg
        description: '{{ doc("ipp_latitude_deg") }}'
      - name: ipp_longitude_deg
        description: '{{ doc("ipp_longitude_deg") }}'
      - name: slant_factor
        description: Slant over vertical TEC.
      - name: stec_tecu
        description: Slant TEC, levelled and less its bias.
      - name: level_sigma_tecu
        description: '{{ doc("level_sigma_tecu") }}'
      - name: code_carrier_tecu
        description: Slant TEC from code minus carrier on the first signal, at the arc's level.
      - name: verdict
        description: clean, repaired, doubtful or slip; NULL where no step ends here.
      - name: step_s
        description: '{{ doc("step_s") }}'
      - name: start_stec_tecu
        description: Slant TEC at the step's start, under this row's level and bias.
      - name: start_slant_factor
        description: Slant factor at the step's start.
      - name: start_elevation_deg
        description: Elevation at the step's start.
      - name: start_ipp_latitude_deg
        description: Latitude of the pierce point at the step's start.
      - name: start_ipp_longitude_deg
        description: Longitude of the pierce point at the step's start.
      - name: iono_free_residual_m
        description: '{{ doc("iono_free_residual_m") }}'
      - name: iono_free_sigma_m
        description: '{{ doc("iono_free_sigma_m") }}'
      - name: wide_lane_jump_cycles
        description: '{{ doc("wide_lane_jump_cycles") }}'
      - name: wide_lane_sigma_cycles
        description: '{{ doc("wide_lane_sigma_cycles") }}'
      - name: third_frequency_mismatch_tecu
        description: '{{ doc("third_frequency_mismatch_tecu") }}'
      - name: tec_jump_tecu
        description: '{{ doc("tec_jump_tecu") }}'
      - name: lost_lock
        description: '{{ doc("lost_lock") }}'
      - name: first_slip_cycles
        description: '{{ doc("first_slip_cycles") }}'
      - name: second_slip_cycles
        description: '{{ doc("second_slip_cycles") }}'
      - name: slip_log10_odds
        description: '{{ doc("slip_log10_odds") }}'
      - name: solar_flare
        description: '{{ doc("solar_flare") }}'

  - name: arcs
    description: Each row is an unbroken stretch of phase within one day.
    data_tests:
      - grain:
          arguments:
            columns: [station, day, satellite, arc]
    columns:
      - name: station
        description: '{{ doc("station") }}'
      - name: day
        description: '{{ doc("day") }}'
      - name: satellite
        description: '{{ doc("satellite") }}'
      - name: arc
        description: '{{ doc("arc") }}'
      - name: signals
        description: '{{ doc("signals") }}'
      - name: start_time
        description: GPS time of the arc's first sample of the day.
      - name: end_time
        description: GPS time of its last sample of the day.
      - name: continued
        description: Whether it began the day before.
      - name: continues
        description: Whether it goes on into the next day.
      - name: samples
        description: '{{ doc("samples") }}'
      - name: level_sigma_tecu
        description: '{{ doc("level_sigma_tecu") }}'
      - name: bias_tecu
        description: '{{ doc("bias_tecu") }}'
      - name: level_source
        description: >-
          Where the level comes from: code (the arc's own), pass (the arcs before and after it) or
          sky (the other satellites).

  - name: biases
    description: Each row is the code bias of one station, day, satellite and pair of codes.
    data_tests:
      - grain:
          arguments:
            columns: [station, day, satellite, signals]
    columns:
      - name: station
        description: '{{ doc("station") }}'
      - name: day
        description: '{{ doc("day") }}'
      - name: satellite
        description: '{{ doc("satellite") }}'
      - name: signals
        description: '{{ doc("signals") }}'
      - name: bias_tecu
        description: '{{ doc("bias_tecu") }}'
      - name: sigma_tecu
        description: Standard error of the bias.
      - name: source
        description: published, published_satellite, broadcast, estimated or otsuka.
      - name: note
        description: Whose values were used, or why a loaded bias file was of no use.

  - name: vtec
    description: >-
      Each row is the vertical TEC of one station, epoch and satellite, from 5 degrees up. Before
      taking a maximum or a mean, keep the rows that are above_mask and well_levelled.
    data_tests:
      - grain:
          arguments:
            columns: [station, gps_time, satellite]
    columns:
      - name: station
        description: '{{ doc("station") }}'
      - name: day
        description: '{{ doc("day") }}'
      - name: gps_time
        description: '{{ doc("gps_time") }}'
      - name: utc_time
        description: The epoch in UTC.
      - name: satellite
        description: '{{ doc("satellite") }}'
      - name: system
        description: '{{ doc("system") }}'
      - name: elevation_deg
        description: '{{ doc("elevation_deg") }}'
      - name: ipp_latitude_deg
        description: '{{ doc("ipp_latitude_deg") }}'
      - name: ipp_longitude_deg
        description: '{{ doc("ipp_longitude_deg") }}'
      - name: vtec_tecu
        description: Slant TEC over the slant factor.
      - name: vertical_delay_m
        description: The vertical delay at GPS L1.
      - name: level_sigma_tecu
        description: '{{ doc("level_sigma_tecu") }}'
      - name: local_time_h
        description: '{{ doc("local_time_h") }}'
      - name: season
        description: '{{ doc("season") }}'
      - name: night
        description: '{{ doc("night") }}'
      - name: above_mask
        description: '{{ doc("above_mask") }}'
      - name: well_levelled
        description: '{{ doc("well_levelled") }}'

  - name: tec
    description: >-
      Each row is the slant and vertical TEC of one station, epoch and satellite, with its geometry,
      from 5 degrees up. `ionograd export` writes these rows.
    data_tests:
      - grain:
          arguments:
            columns: [station, gps_time, satellite]
    columns:
      - name: station
        description: '{{ doc("station") }}'
      - name: day
        description: '{{ doc("day") }}'
      - name: gps_time
        description: '{{ doc("gps_time") }}'
      - name: utc_time
        description: The epoch in UTC.
      - name: satellite
        description: '{{ doc("satellite") }}'
      - name: system
        description: '{{ doc("system") }}'
      - name: arc
        description: '{{ doc("arc") }}'
      - name: elevation_deg
        description: '{{ doc("elevation_deg") }}'
      - name: azimuth_deg
        description: '{{ doc("azimuth_deg") }}'
      - name: ipp_latitude_deg
        description: '{{ doc("ipp_latitude_deg") }}'
      - name: ipp_longitude_deg
        description: '{{ doc("ipp_longitude_deg") }}'
      - name: local_time_h
        description: '{{ doc("local_time_h") }}'
      - name: stec_tecu
        description: Slant TEC, levelled and less its bias.
      - name: vtec_tecu
        description: Slant TEC over the slant factor.
      - name: level_sigma_tecu
        description: '{{ doc("level_sigma_tecu") }}'
      - name: above_mask
        description: '{{ doc("above_mask") }}'
      - name: well_levelled
        description: '{{ doc("well_levelled") }}'
      - name: simulated
        description: Whether the station's data comes from the simulator.

  - name: minute_vtec
    description: >-
      Each row is a station's mean vertical TEC in one minute of UTC, over the samples above the
      mask whose arc's level is good to 3 TECU.
    data_tests:
      - grain:
          arguments:
            columns: [station, utc_minute]
    columns:
      - name: station
        description: '{{ doc("station") }}'
      - name: utc_day
        description: UTC date.
      - name: utc_minute
        description: Start of the minute, in UTC.
      - name: mean_vtec_tecu
        description: Mean vertical TEC of all satellites.
      - name: spread_tecu
        description: Standard deviation of the samples, mostly real differences across the sky.
      - name: satellites
        description: Number of satellites behind the row.
      - name: samples
        description: '{{ doc("samples") }}'

  - name: hourly_vtec
    description: >-
      Each row sums up the vertical TEC above the mask, for one station, day and local hour.
    config:
      materialized: stored
      meta:
        layer: station_models
    data_tests:
      - grain:
          arguments:
            columns: [station, day, local_hour]
    columns:
      - name: station
        description: '{{ doc("station") }}'
      - name: day
        description: '{{ doc("day") }}'
      - name: local_hour
        description: '{{ doc("local_hour") }}'
      - name: samples
        description: '{{ doc("samples") }}'
      - name: levelled_samples
        description: '{{ doc("levelled_samples") }}'
      - name: mean_vtec_tecu
        description: Mean vertical TEC of the levelled samples.
      - name: max_vtec_tecu
        description: '{{ doc("max_vtec_tecu") }}'

  - name: daily_vtec
    description: Each row gives the largest vertical TEC of one station and day.
    config:
      meta:
        layer: station_periods
    data_tests:
      - grain:
          arguments:
            columns: [station, day]
    columns:
      - name: station
        description: '{{ doc("station") }}'
      - name: day
        description: '{{ doc("day") }}'
      - name: max_vtec_tecu
        description: '{{ doc("max_vtec_tecu") }}'
      - name: samples
        description: '{{ doc("samples") }}'
      - name: levelled_samples
        description: '{{ doc("levelled_samples") }}'

  - name: map_comparison
    description: >-
      Each row is our vertical TEC less that of an IONEX map at the same pierce points, for one
      station, day and map. It is the outside check of a day's level. Only samples above the mask
      whose arc's level is good to 3 TECU count.
    data_tests:
      - grain:
          arguments:
            columns: [station, day, map]
    columns:
      - name: station
        description: '{{ doc("station") }}'
      - name: day
        description: '{{ doc("day") }}'
      - name: map
        description: >-
          The IONEX file's name. Files that differ under one name get a short hash after it.
      - name: agency
        description: Who made the map, as its header says.
      - name: samples
        description: '{{ doc("samples") }}'
      - name: mean_difference_tecu
        description: Mean of our vertical TEC less the map's.
      - name: rms_difference_tecu
        description: Root mean square of that difference, its mean included.
      - name: gps_mean_difference_tecu
        description: The mean for GPS satellites alone.
      - name: mean_map_vtec_tecu
        description: Mean of the map's vertical TEC.
      - name: mean_map_rms_tecu
        description: Mean of the error that the map states for itself; NULL if it states none.

  - name: map_vtec
    description: >-
      Each row is an IONEX map's vertical TEC at the pierce point of one station, epoch and
      satellite. It joins to tec.
    data_tests:
      - grain:
          arguments:
            columns: [station, gps_time, satellite, map]
    columns:
      - name: station
        description: '{{ doc("station") }}'
      - name: day
        description: '{{ doc("day") }}'
      - name: gps_time
        description: '{{ doc("gps_time") }}'
      - name: satellite
        description: '{{ doc("satellite") }}'
      - name: map
        description: >-
          The IONEX file's name. Files that differ under one name get a short hash after it.
      - name: map_vtec_tecu
        description: The map's vertical TEC, interpolated in place and time.
