with others as (
    select
        resource,
        'contract' as feed,
        contract_type as kind,
        start,
        "end",
        contract_kw as kw,
        precedence,
        price_cap_yen_per_kwh as cap
    from {{ source('raw', 'contracts') }}

    union all

    select resource, 'call', 'call', start, "end", called_kw, precedence, null
    from {{ source('raw', 'prime_calls') }}

    union all

    select resource, 'trial', product, start, "end", trial_kw, precedence, null
    from {{ source('raw', 'trials') }}

    union all

    select resource, 'waiver', waiver, start, "end", null, precedence, null
    from {{ source('raw', 'waivers') }}
)

select
    resource,
    'award' as feed,
    product as kind,
    start,
    "end",
    awarded_kw as kw,
    bid_kw,
    price_yen_per_kw,
    pattern,
    award_id,
    -- The reader's own #2 and #3, and a user's 1 and 2, only tell alike awards apart.
    coalesce(not regexp_full_match(award_id, '#\d+|\d{1,2}'), false) as named,
    precedence,
    null::decimal(18, 6) as price_cap_yen_per_kwh,
    withdrawn_kw,
    [primary_kw, secondary1_kw, secondary2_kw, tertiary1_kw] as inner_kw
from {{ source('raw', 'awards') }}

union all

select
    resource, feed, kind, start, "end", kw, null, null, null, null, false, precedence, cap, null, null
from others
