{% set whole_hours = '(from_hour % 1 = 0 and to_hour % 1 = 0)' %}

-- The histogram has whole hours. Any others are binned from the steps.
with of_the_hours as (
    select * from {{ ref('signed_histogram') }}
    where
        {{ whole_hours }}
        and {{ among_codes('stations', 'station') }}
        and {{ among_codes('systems', 'system') }}
        and {{ within_days('day') }}
        and {{ within_hours('local_hour', from_hour='from_hour', to_hour='to_hour') }}
    union all by name
    select *
    from {{ ref('binned_steps') }}(stations, systems, first_day, last_day, from_hour, to_hour)
    where not {{ whole_hours }}
)

{{ in_nominal_spans('of_the_hours', ref('nominal_spans'), 'nominal_only') }}
