{# The wording of text columns. A model works out the facts, and a macro here says them. #}

{# A row of `input_facts`. #}
{% macro input_reason(input) -%}
    nullif(concat_ws(
        ' ',
        {{ input }}.damage,
        case {{ input }}.cause
            when 'replaced' then
                'Later content of this file counts instead. To take this one back, run '
                || '`ionograd forget ' || {{ input }}.replaced_by || '`.'
            when 'lost' then
                'Its stored copy was damaged or missing. Put that back and run '
                || '`ionograd check --repair`, or load this file again, or forget it.'
            when 'copy' then 'It holds the same data as ' || {{ input }}.original || '.'
            when 'covered' then 'Other files cover all its times, at least as fully.'
            when 'other_receiver' then
                'Another receiver recorded at the same times under the code ' || {{ input }}.station
                || '. Load this file again with --stations, giving it a code of its own.'
            when 'other_site' then
                'It comes from another site than the other files of ' || {{ input }}.station
                || '. Load it again with --stations, giving it a code or a position.'
            when 'failed' then
                'A day of it could not be solved (' || {{ input }}.failure
                || '). Please report this.'
            when 'withheld' then {{ input }}.withheld
            when 'rollover' then
                'No orbit covers ' || {{ input }}.waiting_days || ', which seems to be '
                || {{ input }}.true_day || ' after a GPS week rollover. Convert the raw data '
                || 'again, giving the converter the true date, and load that.'
            when 'no_orbit' then
                'No orbit covers ' || {{ input }}.waiting_days
                || '. Load a navigation or SP3 file for that day.'
            when 'no_signals' then
                'It gives no TEC: no system in use has code and phase on two frequencies.'
            when 'few_orbits' then
                'Most or all orbits are missing for system ' || {{ input }}.systems_without_orbit
                || '.'
        end,
        if(
            {{ input }}.lacks_systems,
            'It was read under --systems ' || {{ input }}.systems_read
            || '. Load it again for the others.',
            null
        ),
        {{ input }}.remark,
        {{ input }}.note
    ), '')
{%- endmacro %}


{# A row of the facts in `cautions`. #}
{% macro caution_sentence(fact) -%}
    case
        when {{ fact }}.kind = 'position' then format(
            'Your position for it is {:,} m from where its observations put it, so its pierce '
            || 'points and baselines are wrong. Check the signs and columns, then give --stations '
            || 'again.',
            {{ fact }}.offset_m
        )
        when {{ fact }}.kind = 'failed' then
            'The work on ' || coalesce('its pair with ' || {{ fact }}.other_station, 'this day')
            || ' failed (' || {{ fact }}.detail || '), and is missing from the results.'
        when {{ fact }}.other_station is not null then
            'Its pair with ' || {{ fact }}.other_station || ' is withheld, because '
            || {{ fact }}.detail || '.'
        else {{ fact }}.detail
    end
{%- endmacro %}


{% macro failed_test_sentence(test_description) -%}
    'The day is withheld, because ' || {{ test_description }}
    || '. No known fault explains that: please report it, with the files.'
{%- endmacro %}


{% macro nothing_in_common() -%}
    'no satellite seen by both at once'
{%- endmacro %}


{% macro day_rule(nominal_only) -%}
    if(
        {{ nominal_only }},
        'days with AATR at most 1 TECU/min, quiet nights, and Kp under 5 where known',
        'all days'
    )
{%- endmacro %}
