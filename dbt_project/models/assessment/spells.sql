with duties as (
    select * from {{ ref('duties') }} where on_slots
),

pieces as (
    select
        resource,
        case duty when 'call' then 'call' else 'run' end as spell,
        null::varchar as product,
        null::double as kw,
        start,
        "end"
    from duties
    where duties.kw > 0

    union all

    select resource, 'trial', product, kw, start, "end" from duties where duty = 'trial'

    union all

    select resource, 'incident', null, null, start, "end"
    from {{ ref('periods') }}
    where feed = 'waiver' and kind = 'incident'
),

marked as (
    select
        *,
        start > max("end") over (
            partition by resource, spell, product, kw
            order by start, "end"
            rows between unbounded preceding and 1 preceding
        ) as after_gap
    from pieces
),

numbered as (
    select
        *,
        count(*) filter (after_gap) over (
            partition by resource, spell, product, kw order by start, "end"
        ) as gaps
    from marked
)

select resource, spell, product, kw, min(start) as start, max("end") as "end"
from numbered
group by resource, spell, product, kw, gaps
