version: 2

# A column without a type here is text.
seeds:
  - name: seasons
    description: Each row gives a month's season, named so that it holds in both hemispheres.
    config:
      column_types:
        month: integer
    data_tests:
      - grain:
          arguments:
            columns: [month]
  - name: published_bounds
    description: >-
      Each row is a straight segment, over elevation, of a published bound or record value.
    config:
      column_types:
        low_elevation_deg: double
        high_elevation_deg: double
        low_mm_km: double
        high_mm_km: double
        min_width_km: double
        max_width_km: double
        max_speed_m_s: double
        max_depth_m: double
        fast_from_m_s: double
        fast_mm_km: double
  - name: dip_latitudes
    description: >-
      Each row lists the dip latitude from IGRF-14 at 400 km, at every 10° of longitude from 180°
      west, for one latitude and the start of one year. tests/support/dip_grid.py writes it.
    config:
      column_types:
        year: integer
        latitude_deg: integer
        dip_latitudes_deg: double[]
