select * from {{ ref('ccdf') }}()
