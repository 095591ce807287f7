select
    path,
    sha256,
    kind,
    station,
    status,
    reason,
    loaded_at,
    version
from {{ ref('input_statuses') }}
where status != 'foreign'
