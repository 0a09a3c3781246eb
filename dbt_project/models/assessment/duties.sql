select
    resource,
    feed as duty,
    nullif(kind, 'call') as product,
    start,
    "end",
    floor(kw + 0.5) as kw,
    case when feed = 'award' then coalesce(bid_kw, periods.kw) end as bid_kw,
    price_yen_per_kw,
    pattern,
    epoch(start) % 1800 = 0
    and epoch("end") % 1800 = 0
    and "end" > start
    and "end" <= start + interval 366 days as on_slots
from {{ ref('periods') }} as periods
where feed in ('award', 'call', 'trial')
