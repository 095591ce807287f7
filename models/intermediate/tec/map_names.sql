with held as (
    select
        path,
        member,
        unnest(products) as product
    from {{ ref('stg_inputs') }}
),

-- Copies of a file are one product, which takes the first of their names.
named as (
    select
        held.product,
        min(parse_filename(if(held.member = '', held.path, held.member))) as file_name
    from held
    inner join {{ ref('stg_products') }} as products on held.product = products.product
    where products.contents = 'tec_maps'
    group by held.product
)

select
    product,
    if(
        count(*) over (partition by file_name) = 1,
        file_name,
        file_name || ' (' || left(product, 6) || ')'
    ) as map
from named
