version: 2

models:
  - name: roti
    description: >-
      Each row is the rate of TEC index (ROTI) of one station and satellite over five minutes, from
      5 degrees up.
    data_tests:
      - grain:
          arguments:
            columns: [station, gps_time, satellite, rate_step_s]
    columns:
      - name: station
        description: '{{ doc("station") }}'
      - name: day
        description: '{{ doc("day") }}'
      - name: gps_time
        description: Start of the five minutes, in GPS time.
      - name: satellite
        description: '{{ doc("satellite") }}'
      - name: elevation_deg
        description: Lowest elevation in the window.
      - name: local_time_h
        description: '{{ doc("local_time_h") }}'
      - name: night
        description: '{{ doc("night") }}'
      - name: rate_step_s
        description: Span of each rate, 30 s where the steps allow.
      - name: samples
        description: '{{ doc("samples") }}'
      - name: roti_tecu_min
        description: Standard deviation of the rate of slant TEC.
      - name: ipp_latitude_deg
        description: Latitude of the pierce point at the window's first rate.
      - name: ipp_longitude_deg
        description: Longitude of that pierce point, positive east.

  - name: aatr
    description: >-
      Each row is the along-arc TEC rate (AATR) of one station and hour, over all satellites from 5
      degrees up.
    config:
      materialized: stored
      meta:
        layer: station_models
    data_tests:
      - grain:
          arguments:
            columns: [station, gps_time]
    columns:
      - name: station
        description: '{{ doc("station") }}'
      - name: day
        description: '{{ doc("day") }}'
      - name: gps_time
        description: Start of the hour, in GPS time.
      - name: local_time_h
        description: Mean solar time at the station, in the middle of the hour.
      - name: samples
        description: '{{ doc("samples") }}'
      - name: aatr_tecu_min
        description: RMS of the rate of slant TEC over the squared slant factor.

  - name: nights
    description: >-
      Each row is one night of a station, from its first night to its last, observed or not. The
      share of disturbed nights is avg(disturbed::integer), which passes over those that can't be
      judged.
    data_tests:
      - grain:
          arguments:
            columns: [station, night]
    columns:
      - name: station
        description: '{{ doc("station") }}'
      - name: night
        description: Date of the evening at the station.
      - name: season
        description: '{{ doc("season") }}'
      - name: state
        description: >-
          disturbed with three or more disturbed windows; else quiet if 80% observed; else
          unobserved.
      - name: observed_fraction
        description: Share of 19:00 to 02:00 local that was observed.
      - name: disturbed_windows
        description: >-
          Five-minute windows from 18:00 to 06:00 with a ROTI over 0.5 TECU/min above the mask; NULL
          if none was observed.
      - name: max_roti_tecu_min
        description: Largest ROTI above the mask from 18:00 to 06:00.
      - name: nominal
        description: Whether sigma_vig takes the night. It is quiet, and no Kp of its two days reached 5.
      - name: disturbed
        description: Whether the night is disturbed; NULL unless 80% of it was observed.

  - name: nominal_days
    description: >-
      Each row says whether sigma_vig takes a station-day's hours from 06:00 to 18:00 local.
    data_tests:
      - grain:
          arguments:
            columns: [station, day]
    columns:
      - name: station
        description: '{{ doc("station") }}'
      - name: day
        description: '{{ doc("day") }}'
      - name: daytime_aatr_tecu_min
        description: Largest AATR of the hours within 06:00 to 18:00 local.
      - name: kp_max
        description: '{{ doc("kp_max") }}'
      - name: nominal
        description: False if that AATR is unknown or over 1 TECU/min, or if Kp reached 5.
