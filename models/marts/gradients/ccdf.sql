{% set chosen -%}
    {{ ref('chosen_bins') }}(
        stations, systems, first_day, last_day, seasons, hours, pool, include_rejected, at_step_s,
        by_month := true, include_flares := include_flares
    )
{%- endset %}

{{ ccdf_of(chosen, ending_together='') }}
