select distinct
    station,
    day,
    gps_quarter
from {{ ref('minute_histogram') }}
