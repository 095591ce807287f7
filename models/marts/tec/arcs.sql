select * exclude (code_overruled) from {{ ref('stg_arcs') }}
