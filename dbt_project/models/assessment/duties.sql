with made as (
    select * from {{ ref('moves') }} where fault is null
),

moved_away as (
    select
        resource,
        product,
        start,
        award_id,
        old_price_yen_per_kw,
        sum(kw) as kw,
        [sum(inner_kw[1]), sum(inner_kw[2]), sum(inner_kw[3]), sum(inner_kw[4])] as inner_kw
    from made
    group by all
),

held as (
    select
        award.* exclude (award_id) replace (
            award.kw - coalesce(gone.kw, 0) as kw,
            [
                greatest(award.inner_kw[n] - coalesce(gone.inner_kw[n], 0), 0) for n in [1, 2, 3, 4]
            ] as inner_kw
        ),
        'award' as duty
    from {{ ref('stated_awards') }} as award
    left join moved_away as gone
        on (award.resource, award.product, award.start, award.price_yen_per_kw)
        = (gone.resource, gone.product, gone.start, gone.old_price_yen_per_kw)
        and award.award_id is not distinct from gone.award_id
    where award.kw > coalesce(gone.kw, 0)

    union all by name

    select
        substitute as resource,
        'award' as duty,
        product,
        start,
        "end",
        kw,
        kw as bid_kw,
        price_yen_per_kw,
        0 as withdrawn_kw,
        inner_kw,
        sound
    from made

    union all by name

    select resource, feed as duty, nullif(kind, 'call') as product, start, "end", floor(kw + 0.5) as kw
    from {{ ref('periods') }}
    where feed in ('call', 'trial')
)

select
    resource,
    duty,
    product,
    start,
    "end",
    kw,
    bid_kw,
    price_yen_per_kw,
    pattern,
    withdrawn_kw,
    {%- for name in ['primary', 'secondary1', 'secondary2', 'tertiary1'] %}
    case product when 'composite' then inner_kw[{{ loop.index }}] when '{{ name }}' then kw else 0 end
        as {{ name }}_kw,
    {%- endfor %}
    sound,
    epoch(start) % 1800 = 0
    and epoch("end") % 1800 = 0
    and "end" > start
    and "end" <= start + interval 366 days as on_slots
from held
