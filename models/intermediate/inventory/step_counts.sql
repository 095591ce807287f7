with steps as (
    select * from {{ ref('shared_steps') }}
    where above_mask
)

select
    station,
    day,
    count(*) as steps,
    count(*) filter (where counted) as counted_steps,
    count(*) filter (where verdict = 'repaired') as repaired_steps,
    count(*) filter (where verdict = 'doubtful') as doubtful_steps,
    count(*) filter (where verdict = 'slip') as slips,
    count(*) filter (where unbroken and not counted) as slow_steps,
    sqrt(avg({{ squared('level_sigma_tecu') }}::decimal(18, 4)))::decimal(18, 3)
        as level_sigma_tecu,
    -- The mean absolute value, scaled to a Gaussian's sigma. The cap keeps bubbles out of it.
    (
        sqrt(pi() / 2) * avg(least(abs(tec_jump_tecu / slant_factor), 0.2)::decimal(18, 6))
        filter (where counted and tec_jump_tecu is not null and local_time_h between 6 and 18)
    )::decimal(18, 4) as step_noise_tecu
from steps
group by station, day
