select * from {{ source('parquet', 'walls') }}
