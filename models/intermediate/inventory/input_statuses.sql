select
    facts.*,
    {{ input_reason('facts') }} as reason
from {{ ref('input_facts') }} as facts
