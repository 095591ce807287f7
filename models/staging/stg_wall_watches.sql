select * from {{ source('parquet', 'wall_watches') }}
