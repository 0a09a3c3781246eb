with asked as (
    select *, floor(moved_kw + 0.5) as kw, row_number() over () as row_id
    from {{ source('raw', 'substitutions') }}
),

named as (
    select asked.row_id, count(*) as awards, any_value(award) as award
    from asked
    inner join {{ ref('stated_awards') }} as award using (resource, product, start)
    where asked.award_id is null or asked.award_id = award.award_id
    group by all
),

screened as (
    select
        asked.*,
        named.award,
        case
            when coalesce(awards, 0) <> 1 then 'assess-move-unnamed'
            when filed_at > start - interval 1 hour then 'assess-move-late'
            when giver.resource is null or taker.resource is null then 'assess-move-unlisted'
            when giver.member <> taker.member then 'assess-move-member'
            when giver.area <> taker.area then 'assess-move-area'
            when taker.offline and not giver.offline then 'assess-move-offline'
        end as fault
    from asked
    left join named using (row_id)
    left join {{ ref('resource_settings') }} as giver on asked.resource = giver.resource
    left join {{ ref('resource_settings') }} as taker on asked.substitute = taker.resource
),

-- An award's rows take their turns as they were filed. One that does not fit takes nothing.
in_turn as (
    select
        *,
        list_reduce(
            [award.kw - award.withdrawn_kw] || coalesce(list(kw) filter (fault is null) over earlier, []),
            lambda free_kw, taken_kw: if(taken_kw <= free_kw, free_kw - taken_kw, free_kw)
        ) as left_kw
    from screened
    window earlier as (
        partition by award
        order by filed_at nulls first, substitute, award_id
        rows between unbounded preceding and 1 preceding
    )
)

select
    resource,
    product,
    start,
    award."end" as "end",
    award.award_id as award_id,
    award.price_yen_per_kw as old_price_yen_per_kw,
    substitute,
    kw,
    least(award.price_yen_per_kw, new_price_yen_per_kw) as price_yen_per_kw,
    [floor(part * kw / award.kw + 0.5) for part in award.inner_kw] as inner_kw,
    award.sound as sound,
    coalesce(fault, case when kw > left_kw then 'assess-move-too-large' end) as fault
from in_turn
