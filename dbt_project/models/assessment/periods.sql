with stated as materialized (
    select *, row_number() over () as row_id from {{ ref('stated_periods') }}
),

-- Awards are many, so only those that share a day are compared.
by_day as (
    select
        *,
        unnest(
            case
                when feed = 'award' then range(
                    date_trunc('day', start), least("end", start + interval 366 days), interval 1 day
                )
                else [timestamp '1970-01-01']
            end
        ) as day
    from stated
),

pairs as (
    select
        earlier.row_id,
        later.row_id as later_id,
        earlier.resource,
        earlier.award_id,
        earlier.precedence,
        earlier.day,
        earlier.named and earlier.award_id = later.award_id as same_name,
        later.precedence > earlier.precedence as other_file,
        later.kind = earlier.kind as same_kind,
        later.kw is not distinct from earlier.kw as same_kw,
        later.price_yen_per_kw is not distinct from earlier.price_yen_per_kw as same_price,
        later.award_id is not distinct from earlier.award_id as same_id,
        coalesce(earlier.award_id, '#') not like '#%'
        and coalesce(later.award_id, '#') not like '#%' as both_have_ids,
        later.start <= earlier.start and later."end" >= earlier."end" as covers,
        later."end" - later.start > earlier."end" - earlier.start as longer,
        earlier.feed
    from by_day as earlier
    inner join by_day as later
        on earlier.resource = later.resource
        and earlier.feed = later.feed
        and earlier.day = later.day
        and earlier.start < later."end"
        and later.start < earlier."end"
    where later.precedence > earlier.precedence
        or (later.precedence = earlier.precedence and later.start > earlier.start)
),

replaced as (
    select row_id
    from pairs
    where other_file and (
        same_name
        or (same_kind and same_id and both_have_ids)
        or (same_kind and same_id and same_price and covers and (same_kw or feed = 'call'))
    )

    union

    -- A named award that was cut into rows goes whole when it is given again in one.
    select by_day.row_id
    from by_day
    semi join (from pairs where other_file and same_name and covers and longer) as recut
        using (resource, award_id, precedence, day)
),

doubted as (
    select unnest([row_id, later_id]) as row_id
    from pairs
    where same_kind
        and row_id not in (from replaced)
        and later_id not in (from replaced)
        and case feed
            when 'award' then
                case when both_have_ids then same_id else other_file and (same_kw or same_price) end
            when 'waiver' then other_file
            else feed = 'contract'
        end
)

select * exclude (row_id), row_id in (from doubted) as doubtful
from stated
where row_id not in (from replaced)
