version: 2

# The other staging models pass their sources on as they are.
models:
  - name: stg_sites
    description: Each row is a station, with the longitude that sets its local date.

  - name: stg_station_days
    description: Each row is a station-day, with the longitude that sets its local date.
