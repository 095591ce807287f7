select * from {{ source('parquet', 'drifts') }}
