with samples as (
    select
        *,
        'time_step' as method
    from {{ ref('steep_steps') }}
    union all by name
    select
        *,
        'pair' as method
    from {{ ref('steep_pair_samples') }}
),

numbered as (
    {{ with_event_ids('samples') }}
)

select * from numbered
