select
    station,
    day,
    system,
    observed > without_signals + without_orbit as has_orbit,
    observed > without_signals as has_signals,
    2 * without_orbit > observed - without_signals as lacks_orbit
from {{ ref('stg_system_days') }}
