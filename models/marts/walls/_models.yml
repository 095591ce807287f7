version: 2

models:
  - name: drifts
    description: >-
      Each row says how fast and which way the ionosphere drifted over a station, in a GPS hour that
      has a wall or a measured drift.
    data_tests:
      - grain:
          arguments:
            columns: [station, start_time]
    columns:
      - name: station
        description: '{{ doc("station") }}'
      - name: night
        description: '{{ doc("night") }}'
      - name: start_time
        description: GPS time at which the hour starts.
      - name: end_time
        description: GPS time at which it ends.
      - name: speed_m_s
        description: >-
          Speed across the walls, at a height of 400 km. NULL, like its sigma and direction, where
          the source is prior and there are no bubbles.
      - name: speed_sigma_m_s
        description: Standard deviation of the speed of one wall about it.
      - name: speed_low_m_s
        description: Lower limit of the speed; negative if it may go the other way.
      - name: speed_high_m_s
        description: Upper limit of the speed.
      - name: direction_deg
        description: Where it moves to, clockwise from true north.
      - name: source
        description: >-
          network (from fronts), satellites (fitted to the station's own lines of sight), or prior
          (assumed, since the data can't show it).

  - name: walls
    description: >-
      Each row is a crossing of a wall by a line of sight, from 50 mm/km and from 5° up. It gives a
      gradient in space from one station. Several satellites may cross the same wall.
    data_tests:
      - grain:
          arguments:
            columns: [station, satellite, peak_time]
    columns:
      - name: wall_id
        description: Its station, satellite and peak_time, and a W. ionograd review takes it.
      - name: station
        description: '{{ doc("station") }}'
      - name: satellite
        description: '{{ doc("satellite") }}'
      - name: system
        description: '{{ doc("system") }}'
      - name: day
        description: GPS date of peak_time.
      - name: night
        description: '{{ doc("night") }}'
      - name: season
        description: '{{ doc("season") }}'
      - name: local_time_h
        description: Mean solar time at the pierce point, at peak_time.
      - name: start_time
        description: GPS time at which its first step ends.
      - name: peak_time
        description: GPS time at which its fastest step ends.
      - name: end_time
        description: GPS time at which its last step ends.
      - name: elevation_deg
        description: Elevation of the satellite at peak_time.
      - name: ipp_latitude_deg
        description: Latitude of the pierce point at peak_time.
      - name: ipp_longitude_deg
        description: Longitude of the pierce point at peak_time, positive east.
      - name: slant_mm_km
        description: >-
          Best value of the steepest gradient of slant L1 delay on the ground, as a positive
          number.
      - name: slant_low_mm_km
        description: Its lower limit.
      - name: slant_high_mm_km
        description: >-
          Its upper limit. NULL if there is none, because the wall may move with the pierce point
          or some of its steps are missing.
      - name: width_km
        description: Its width; NULL if it may move with the pierce point.
      - name: depth_m
        description: Change of slant L1 delay over its counted steps, as a positive number.
      - name: drift_source
        description: The source of its hour in drifts.
      - name: review
        description: >-
          unreviewed, accepted, rejected or conflicting. A review of a time-step event also judges
          the wall that peaks in it.
