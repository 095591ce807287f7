{% set counts = [
    'events_over_bound', 'events_of_other_width', 'unresolved_events', 'nights', 'disturbed_nights',
    'samples', 'walls', 'walls_over_bound', 'walls_in_doubt', 'bubble_nights'
] %}

with day_periods as (
    select distinct * exclude (quarter)
    from {{ ref('period_quarters') }}(periods, clock, ['local', 'utc', 'sunset'])
),

-- Every cell is listed, since no data is not no threat. February starts the first season.
cells as (
    select
        months.season,
        day_periods.*,
        {{ period_noun('day_periods') }} as noun,
        min((months.month + 10) % 12) as season_place
    from {{ ref('seasons') }} as months
    cross join day_periods
    group by all
),

filled as (
    select
        cells.*,
        found.* exclude (season, start_hour, {{ counts | join(', ') }}),
        {% for name in counts %}
            coalesce(found.{{ name }}, 0)::bigint as {{ name }},
        {% endfor %}
        {{ nights_needed() }} as nights_needed,
        {{ with_margin('found.best_mm_km') }} as local_mm_km
    from cells
    left join {{ ref('threat_evidence') }}(
        site_latitude_deg, site_longitude_deg, radius_km, against, periods, clock, first_day,
        last_day, stations, evidence
    ) as found on cells.season = found.season and cells.start_hour = found.start_hour
),

weighed as (
    select
        *,
        pair_over_mm_km is not null or events_over_bound > 0 as pairs_exceed,
        pairs_exceed or walls_over_bound > 0 as exceeded,
        -- Where the bound is exceeded, the doubt is about the local one that replaces it.
        (walls_in_doubt + walls_over_bound > 0 or pair_doubt_mm_km is not null)
        and ceiling_mm_km > if(exceeded, local_mm_km, 0) as in_doubt,
        {{ share_limit('nights') }} as share_limit,
        nights >= nights_needed and unresolved_events = 0 and not in_doubt as enough_evidence
    from filled
),

members as (
    select * from {{ ref('site_stations') }}(site_latitude_deg, site_longitude_deg, radius_km)
),

worded as (
    select
        *,
        case
            when wall_over_mm_km > coalesce(pair_over_mm_km, 0)
                then format(
                    'A wall of at least {:,} mm/km is over the bound.',
                    floor(wall_over_mm_km)::bigint
                )
            when pair_over_mm_km is not null
                then format('{:,} mm/km is over the bound.', round(pair_over_mm_km)::bigint)
            when exceeded then 'A front is faster or deeper than the bound allows.'
        end as excess,
        if(
            bubble_nights > 0,
            'Plasma bubbles came on ' || {{ counted('bubble_nights', "'night'") }} || '.',
            null
        ) as bubbles,
        case
            when walls_in_doubt > 0
                then format(
                    'Of {}, {:,}{} could be over the bound.', {{ counted('walls', "'wall'") }},
                    walls_in_doubt, if(walls_over_bound > 0, ' more', '')
                )
            when pair_doubt_mm_km is not null and not exceeded
                then 'A baseline saw only part of a wall, which could be over the bound.'
        end as doubt,
        if(
            unresolved_events > 0,
            {{ counted('unresolved_events', "'unresolved event'") }}
            || ' may hide a steeper gradient.',
            null
        ) as hidden,
        case
            when not exists (select 1 from members) then 'No station lies within the radius.'
            when nights = 0 and {{ takes_walls('evidence') }}
                then format('No {} was watched throughout, of {} needed.', noun, nights_needed)
            when samples = 0 and nights = 0 then 'No pair of stations measured a gradient.'
            when nights = 0 and shortest_baseline_km > {{ short_baseline_km() }}
                then format(
                    'The shortest baseline is {:.1f} km, and over {} km a wall reads too low.',
                    shortest_baseline_km, {{ short_baseline_km() }}
                )
            when nights = 0 and not has_seeing_pair
                then 'No baseline lies far enough across the magnetic meridian to see a bubble.'
            when nights = 0
                then format('No {} was watched throughout, of {} needed.', noun, nights_needed)
            else format(
                '{} watched{} ({} disturbed; F10.7 {}).',
                {{ counted('nights', 'noun') }},
                if(nights < nights_needed, ' of ' || nights_needed || ' needed', ''),
                disturbed_nights,
                coalesce(format('{:.0f} to {:.0f}', min_f107_sfu, max_f107_sfu), 'not loaded')
            )
        end as watch,
        if(
            nights > 0 and not exceeded and not in_doubt,
            format(
                '{} to {:.1f}% of {}s may exceed the bound (95% confidence).',
                if(unresolved_events > 0, 'If nothing is hidden, up', 'Up'), 100 * share_limit, noun
            ),
            null
        ) as confidence,
        if(
            events_of_other_width > 0,
            {{ counted('events_of_other_width', "'front'") }}
            || ' lay outside the bound''s widths.',
            null
        ) as widths
    from weighed
)

select
    season,
    period,
    start_hour,
    end_hour,
    (select min(segments.bound) from {{ ref('bound_segments') }}(against) as segments) as bound,
    case
        when exceeded then 'exceeded' when enough_evidence then 'not_exceeded' else 'insufficient'
    end as verdict,
    concat_ws(' ', excess, bubbles, doubt, hidden, watch, confidence, widths) as reason,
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
    bubble_nights
from worded
order by season_place, place
