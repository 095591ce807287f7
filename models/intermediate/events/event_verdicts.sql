select * from {{ ref('station_verdicts') }}()
