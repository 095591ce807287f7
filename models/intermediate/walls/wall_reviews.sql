select
    *,
    {{ review_state() }} as state
from {{ ref('wall_matches') }}
