select
    season,
    period,
    start_hour,
    end_hour,
    (select min(segments.bound) from {{ ref('bound_segments') }}(against) as segments) as bound,
    case
        when exceeded then 'exceeded' when enough_evidence then 'not_exceeded' else 'insufficient'
    end as verdict,
    {{ verdict_reason('findings', f107_range_sfu='f107_range_sfu') }} as reason,
    enough_evidence,
    largest_mm_km,
    worst_event_id,
    if(exceeded, local_mm_km, null) as proposed_mm_km,
    events_over_bound,
    events_of_other_width,
    unresolved_events,
    nights,
    nights_needed,
    if(exceeded, null, share_limit) as share_limit,
    disturbed_nights,
    min_f107_sfu,
    max_f107_sfu,
    shortest_baseline_km,
    samples,
    case
        when pairs_exceed then 'pairs'
        when exceeded or walls_in_doubt > 0 then 'walls'
        when in_doubt or unresolved_events > 0 then 'pairs'
        when enough_evidence then if(by_pairs_only, 'pairs', 'walls')
    end as decided_by,
    walls,
    walls_over_bound,
    walls_in_doubt,
    largest_wall_mm_km,
    largest_wall_low_mm_km,
    worst_wall_id,
    ceiling_mm_km,
    bubble_nights,
    supported_f107_sfu,
    covers_solar_maximum,
    nights_without_f107
from
    {{ ref('threat_findings') }}(
        site_latitude_deg, site_longitude_deg, radius_km, against, periods, clock, first_day,
        last_day, night_share, margin, stations, evidence, f107_range_sfu
    ) as findings
order by season_place, place
