{# The wording of the GBAS models' text columns. A model works out the facts, and these say them. #}

{% macro counted(number, noun) -%}
    format('{:,} {}{}', ({{ number }})::bigint, {{ noun }}, if({{ number }} = 1, '', 's'))
{%- endmacro %}


{% macro period_noun(is_night) -%}
    if({{ is_night }}, 'night', 'day')
{%- endmacro %}


{% macro no_station() %}'No station lies within the radius.'{% endmacro %}


{# A row of `threat_findings`. #}
{% macro verdict_reason(cell, f107_range_sfu) -%}
    {%- set noun = period_noun(cell ~ '.is_night') -%}
    concat_ws(
        ' ',
        case
            when {{ cell }}.wall_over_mm_km > coalesce({{ cell }}.pair_over_mm_km, 0) then format(
                'A wall of at least {:,} mm/km is over the bound.',
                floor({{ cell }}.wall_over_mm_km)::bigint
            )
            when {{ cell }}.pair_over_mm_km is not null then
                format('{:,} mm/km is over the bound.', round({{ cell }}.pair_over_mm_km)::bigint)
            when {{ cell }}.exceeded then 'A front is faster or deeper than the bound allows.'
        end,
        case when {{ cell }}.bubble_nights > 0 then
            'Plasma bubbles came on ' || {{ counted(cell ~ '.bubble_nights', "'night'") }} || '.'
        end,
        case
            when {{ cell }}.walls_in_doubt > 0 then format(
                'Of {}, {:,}{} could be over the bound.', {{ counted(cell ~ '.walls', "'wall'") }},
                {{ cell }}.walls_in_doubt, if({{ cell }}.walls_over_bound > 0, ' more', '')
            )
            when {{ cell }}.pair_doubt_mm_km is not null and not {{ cell }}.exceeded then
                'A baseline saw only part of a wall, which could be over the bound.'
        end,
        case when {{ cell }}.unresolved_events > 0 then
            {{ counted(cell ~ '.unresolved_events', "'unresolved event'") }}
            || ' may hide a steeper gradient.'
        end,
        {{ watch_sentence(cell, noun) }},
        case when {{ cell }}.nights > 0 and not {{ cell }}.exceeded and not {{ cell }}.in_doubt then format(
            '{} to {:.1f}% of {}s may exceed the bound (95% confidence).',
            if({{ cell }}.unresolved_events > 0, 'If nothing is hidden, up', 'Up'),
            100 * {{ cell }}.share_limit, {{ noun }}
        ) end,
        case
            when {{ f107_range_sfu }} is not null and {{ cell }}.nights_without_f107 > 0 then
                'That leaves out ' || {{ counted(cell ~ '.nights_without_f107', noun) }}
                || ' whose F10.7 is not loaded.'
            when {{ cell }}.exceeded or not {{ cell }}.enough_evidence then null
            when {{ cell }}.supported_f107_sfu is null then
                'Without their F10.7, the solar flux up to which this holds is not known.'
            else format(
                'This holds up to an F10.7 of {:.0f}{}.', {{ cell }}.supported_f107_sfu,
                if({{ cell }}.covers_solar_maximum, '', ', and says little about solar maximum')
            )
        end,
        case when {{ cell }}.events_of_other_width > 0 then
            {{ counted(cell ~ '.events_of_other_width', "'front'") }} || ' lay outside the bound''s widths.'
        end
    )
{%- endmacro %}


{% macro watch_sentence(cell, noun) -%}
    case {{ cell }}.unwatched_cause
        when 'no_station' then {{ no_station() }}
        when 'no_whole_period' then
            format('No {} was watched throughout, of {} needed.', {{ noun }}, {{ cell }}.nights_needed)
        when 'no_pair' then 'No pair of stations measured a gradient.'
        when 'long_baselines' then format(
            'The shortest baseline is {:.1f} km, and over {} km a wall reads too low.',
            {{ cell }}.shortest_baseline_km, {{ short_baseline_km() }}
        )
        when 'blind_baselines' then
            'No baseline lies far enough across the magnetic meridian to see a bubble.'
        else format(
            '{} watched{} ({} disturbed; F10.7 {}).',
            {{ counted(cell ~ '.nights', noun) }},
            if({{ cell }}.nights < {{ cell }}.nights_needed, ' of ' || {{ cell }}.nights_needed || ' needed', ''),
            {{ cell }}.disturbed_nights,
            case
                when {{ cell }}.min_f107_sfu is null then 'not loaded'
                when round({{ cell }}.min_f107_sfu) = round({{ cell }}.max_f107_sfu) then
                    format('{:.0f} sfu', round({{ cell }}.min_f107_sfu))
                else format(
                    '{:.0f} to {:.0f} sfu', round({{ cell }}.min_f107_sfu), round({{ cell }}.max_f107_sfu)
                )
            end
        )
    end
{%- endmacro %}


{# What a cell of `threat_model` lacks. #}
{% macro threat_note(cell, has_station, has_baseline) -%}
    case
        when not {{ has_station }} then {{ no_station() }}
        when not {{ has_baseline }} then
            'No baseline lies within the radius, so only walls can be set against a bound.'
        when {{ cell }}.samples is null then 'Not observed.'
        when {{ cell }}.shortest_baseline_km > {{ short_baseline_km() }} then format(
            'No short baseline lies near: the shortest is {} km, and a narrower wall reads too low.',
            round({{ cell }}.shortest_baseline_km)::integer
        )
    end
{%- endmacro %}


{% macro proposal_source(facts, reference, latitude_deg, longitude_deg, radius_km, margin) -%}
    format(
        'Proposed for {:g} km around {:g}, {:g}: the largest {}{} ({:.0f} mm/km) and '
        || 'the fronts, plus {:g}%, and no less than {}. It rests on {}, and leaves out {}.{}',
        {{ radius_km }}::double, {{ latitude_deg }}::double, {{ longitude_deg }}::double,
        if({{ facts }}.simulated, 'simulated ', ''),
        if({{ facts }}.largest_is_wall, 'wall', 'pair gradient'), {{ facts }}.largest_mm_km,
        100 * {{ margin }}::double, {{ reference }},
        {{ counted(facts ~ '.nights', "'whole or part night'") }},
        {{ counted(facts ~ '.unresolved_events', "'unresolved event'") }},
        if(
            {{ facts }}.walls_in_doubt > 0,
            ' ' || {{ counted(facts ~ '.walls_in_doubt', "'wall'") }} || ' could be steeper.',
            ''
        )
    )
{%- endmacro %}


{# The stations whose sigma_vig can't stand for a site. #}
{% macro sigma_vig_reason(site) -%}
    {%- set whole = "'whole ' || " ~ period_noun(site ~ '.is_night') -%}
    if({{ site }}.station is null, {{ no_station() }}, nullif(concat_ws(
        ' ',
        'More than can be broadcast: ' || array_to_string([
            format('{} ({:.1f} mm/km)', fit.station, fit.sigma_vig_mm_km)
            for fit in {{ site }}.too_large
        ], ', ') || '.',
        'Too little evidence: ' || array_to_string([
            format(
                '{} ({:.1f} mm/km, {})', fit.station, fit.sigma_vig_mm_km,
                {{ counted('fit.days', whole) }}
            )
            for fit in {{ site }}.too_thin
        ], ', ') || '.',
        'No nominal data: ' || array_to_string({{ site }}.without_data, ', ') || '.'
    ), ''))
{%- endmacro %}


{% macro sigma_vig_rule(night_share, tail_probability, shell_km) -%}
    format(
        'The largest of the stations with {} whole nominal days or nights and {}, each in its worst '
        || 'class of solar flux: GPS, 60 s steps above {:g}°, all seasons, out to a probability of '
        || '{:g}. It is measured on a {:g} km shell and stated for {:g} km. It leaves out marked '
        || 'solar flares, and days and nights that are not nominal.',
        {{ nights_needed(night_share) }},
        {{ counted('ceil(1 / ' ~ tail_probability ~ ')', "'sample'") }},
        store.mask_deg(), {{ tail_probability }}::double, store.shell_height_km(),
        {{ shell_km }}::double
    )
{%- endmacro %}


{# What limits a row of `night_exceedance`. #}
{% macro exceedance_note(cell, nights_without_f107) -%}
    nullif(concat_ws(
        ' ',
        case
            when {{ cell }}.nights = 0 then 'No night was watched throughout.'
            when {{ cell }}.share is null then 'Some season was not watched, so a year has only limits.'
            when {{ cell }}.extrapolated then 'An extrapolation: no watched night was this steep.'
            when {{ cell }}.nights_exceeding = 0 then
                'No watched night was this steep, and too few were steep to extrapolate from.'
        end,
        case when {{ nights_without_f107 }} > 0 then
            'F10.7 is not loaded for ' || {{ counted(nights_without_f107, "'watched night'") }}
            || ', so their class of solar flux is unknown.'
        end
    ), '')
{%- endmacro %}
