with awards as (
    select
        * replace (
            floor(kw + 0.5) as kw,
            coalesce(bid_kw, periods.kw) as bid_kw,
            floor(least(coalesce(withdrawn_kw, 0), periods.kw) + 0.5) as withdrawn_kw,
            [floor(coalesce(part, 0) + 0.5) for part in inner_kw] as inner_kw
        )
    from {{ ref('periods') }} as periods
    where feed = 'award'
)

select
    resource,
    kind as product,
    start,
    "end",
    award_id,
    price_yen_per_kw,
    kw,
    bid_kw,
    pattern,
    withdrawn_kw,
    inner_kw,
    kind <> 'composite' or kw between list_max(inner_kw) and list_sum(inner_kw) as sound
from awards
