select
    resource,
    unnest(range(start, "end", interval 30 minutes)) as slot_start,
    duty,
    product,
    start,
    "end",
    kw,
    price_yen_per_kw
from {{ ref('duties') }}
where on_slots
