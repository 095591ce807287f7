with named_segments as (
    select * from {{ ref('threat_bounds') }}
    where lower(bound) = lower(against::varchar) and quantity = 'pair_slant_gradient'
    -- Where names differ only in case, the one that was typed counts.
    qualify bound = first(bound) over (order by bound != against::varchar, bound)
)

select * from named_segments
union all by name
select
    against::varchar as bound,
    0::double as low_elevation_deg,
    90::double as high_elevation_deg,
    try_cast(against as double) as low_mm_km,
    try_cast(against as double) as high_mm_km
where case
    when exists (select 1 from named_segments) then false
    when try_cast(against as double) between 1 and 100000 then true
    else error('No pair gradient bound has that name. See the table threat_bounds, or give mm/km.')
end
