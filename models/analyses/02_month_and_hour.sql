-- How likely is a gradient over 100 mm/km, by month and local hour?
select
    step_s,
    month,
    local_hour,
    sum(steps) as steps,
    sum(if(low_mm_km >= 100, steps, 0)) / sum(steps) as probability
from gradient_counts
group by step_s, month, local_hour
order by step_s, month, local_hour
