select
    resource,
    unnest(range(start, "end", interval 30 minutes)) as slot_start,
    duty,
    product,
    start,
    "end",
    kw,
    price_yen_per_kw,
    withdrawn_kw,
    primary_kw,
    secondary1_kw,
    secondary2_kw,
    tertiary1_kw,
    sound
from {{ ref('duties') }}
where on_slots
