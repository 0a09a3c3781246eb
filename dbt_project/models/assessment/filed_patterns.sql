with members as (
    select resource, quarter, pattern, list(customer order by customer) as customers
    from {{ source('raw', 'pattern_customers') }}
    where coalesce(member, true)
    group by all
)

select
    resource,
    quarter,
    pattern,
    product,
    tested_kw,
    filed_on,
    coalesce(customers, []) as customers
from {{ source('raw', 'patterns') }}
left join members using (resource, quarter, pattern)
