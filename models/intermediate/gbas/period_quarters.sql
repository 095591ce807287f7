with starts as (
    select distinct (given.hour + 24) % 24 as start_hour
    from unnest(if(len(periods) > 0, periods, [null])) as given (hour)
    where case
        when not coalesce(list_contains(clocks, clock), false)
            then error('clock is one of: ' || array_to_string(clocks, ', ') || '.')
        when given.hour % 0.25 = 0 and given.hour between -24 and 24 then true
        else error('periods lists the quarter hours at which they start, like [6, 18.5].')
    end
),

spans as (
    select
        start_hour,
        coalesce(lead(start_hour) over (order by start_hour), min(start_hour) over () + 24)
        - start_hour as hours
    from starts
),

labelled as (
    select
        *,
        if(start_hour + hours > 24, start_hour + hours - 24, start_hour + hours) as end_hour,
        (start_hour - first(start_hour) over (order by -hours, start_hour) + 24) % 24 as place
    from spans
)

select
    *,
    {{ hour_label('start_hour') }} || '–' || {{ hour_label('end_hour') }} as period,
    ((4 * start_hour)::integer + unnest(range((4 * hours)::integer))) % 96 as quarter
from labelled
