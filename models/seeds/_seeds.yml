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
