with duties as (
    select
        resource,
        'award' as duty,
        product,
        start,
        "end",
        awarded_kw as kw,
        coalesce(bid_kw, awarded_kw) as bid_kw,
        price_yen_per_kw,
        pattern
    from {{ source('raw', 'awards') }}

    union all by name

    select resource, 'call' as duty, start, "end", called_kw as kw
    from {{ source('raw', 'prime_calls') }}

    union all by name

    select resource, 'trial' as duty, product, start, "end", trial_kw as kw
    from {{ source('raw', 'trials') }}
)

select
    * replace (floor(kw + 0.5) as kw),
    epoch(start) % 1800 = 0
    and epoch("end") % 1800 = 0
    and "end" > start
    and "end" <= start + interval 366 days as on_slots
from duties
