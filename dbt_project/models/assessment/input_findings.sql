with duties as (
    select * from {{ ref('duties') }}
),

customers as (
    select resource, customer from {{ source('raw', 'customers') }}
),

periods as (
    select * from {{ ref('periods') }}
),

named_awards as (
    select resource, award_id, precedence, min(start) as start, max("end") as "end"
    from periods
    where named
    group by resource, award_id, precedence
),

-- An id in just two files, for times that are apart: the award may have been moved.
moved_awards as (
    select *
    from named_awards
    window award as (partition by resource, award_id)
    qualify count(*) over award = 2
        and max("end" - start) over award <= interval 1 day
        and (
            max(start) over award > min("end") over award
            or (max(start) over award = min("end") over award and epoch(max(start) over award) % 10800 = 0)
        )
),

-- An award of which a later file leaves under half, at another volume: it may be a part's correction.
cut_awards as (
    select whole.resource, whole.product, whole.start, whole.longest."end" as "end"
    from (
        select *
        from {{ source('raw', 'awards') }} as given
        where longest."end" > "end" or (award_id is not null and not exists (
            from periods
            where (periods.resource, periods.start, periods.award_id, periods.precedence)
                = (given.resource, given.start, given.award_id, given.precedence)
        ))
    ) as whole
    inner join periods as part
        on (part.resource, part.feed, part.kind) = (whole.resource, 'award', whole.product)
        and part.award_id is not distinct from whole.award_id
        and part.start < whole.longest."end"
        and part."end" > whole.start
    group by all
    having 2 * sum(epoch(part."end" - part.start)) < epoch(any_value(whole.longest."end" - whole.start))
        and bool_and(part.kw <> whole.longest.kw)
),

{%- set spelt = "regexp_replace(lower(translate({}.resource, '" ~ 'ＡＢＣＤＥＦＧＨＩＪＫＬＭＮＯＰＱＲＳＴＵＶＷＸＹＺａｂｃｄｅｆｇｈｉｊｋｌｍｎｏｐｑｒｓｔｕｖｗｘｙｚ０１２３４５６７８９' ~ "', '" ~ 'abcdefghijklmnopqrstuvwxyz' * 2 ~ "0123456789')), '[-_ ＿－　]', '', 'g')" %}

-- Rows of no listed resource, whose name is a listed one's but for case, width and separators.
strays as (
    select listed.resource, stray.resource as name, stray.feed, stray.start, stray."end"
    from (
        select resource, 'commands' as feed, min("timestamp") as start, max("timestamp") + interval 3 hours as "end"
        from {{ ref('merged_commands') }}
        where resource not in (select resource from {{ ref('resource_settings') }})
        group by resource, date_trunc('month', "timestamp")

        union all

        select resource, feed || 's', start, "end" from periods where feed in ('waiver', 'contract')

        union all

        select resource, 'inspections', date_trunc('month', inspected_slot) as month, month + interval 1 month
        from {{ source('raw', 'inspections') }}
    ) as stray
    inner join {{ ref('resource_settings') }} as listed
        on {{ spelt.replace('{}', 'stray') }} = {{ spelt.replace('{}', 'listed') }}
    where stray.resource not in (select resource from {{ ref('resource_settings') }})
)

select
    resource,
    duty || '_off_slots' as finding,
    start,
    greatest("end", start + interval 1 second) as "end",
    'assess-off-slots' as message,
    map {'duty': duty, 'end': "end"::varchar} as message_values
from duties
where not on_slots

union all

select
    resource,
    'plan_off_slots',
    time_bucket(interval 30 minutes, min(slot_start)),
    max(slot_start) + interval 1 second,
    'assess-plans-off-slots',
    map {'count': count(*)::varchar}
from {{ source('raw', 'plans') }}
where epoch(slot_start) % 1800 <> 0
group by resource, date_trunc('month', slot_start)

union all

select
    resource,
    case feed when 'contract' then 'contracts_overlap' else feed || '_given_twice' end,
    start,
    "end",
    case feed
        when 'contract' then 'assess-contracts-overlap'
        when 'waiver' then 'assess-waivers-overlap'
        else 'assess-award-twice'
    end,
    map {'kind': kind, 'award': coalesce(award_id, strftime(start, '%Y-%m-%d %H:%M'))}
from periods
where doubtful

union all

select
    resource,
    'award_given_twice',
    start,
    "end",
    'assess-award-moved',
    map {'award': award_id}
from moved_awards

union all

select
    resource,
    'customer_energy_overlaps',
    min(slot_start),
    max(slot_start) + interval 30 minutes,
    'assess-readings-overlap',
    map {'customer': customer, 'count': count(*)::varchar}
from {{ ref('customer_slots') }}
inner join customers using (customer)
where overlapping
group by resource, customer, date_trunc('month', slot_start)

union all

select
    own.resource,
    'customer_in_two_resources',
    null,
    null,
    'assess-shared-customer',
    map {'customer': own.customer, 'other': other.resource}
from customers as own
inner join customers as other
    on own.customer = other.customer and own.resource <> other.resource

union all

select
    resource,
    'baseline_ignored',
    null,
    null,
    'assess-baseline-ignored',
    map {'baseline': baseline}
from {{ ref('resource_settings') }}
where kind <> 'demand' and baseline <> 'plan'

union all

select
    resource,
    'substitution_refused',
    start,
    coalesce("end", start + interval 1 second),
    fault,
    map {'substitute': substitute}
from {{ ref('moves') }}
where fault is not null

union all

select resource, 'award_cut_short', start, "end", 'assess-award-cut', map {'kind': product}
from cut_awards

union all

select
    resource,
    'resource_misspelt',
    time_bucket(interval 30 minutes, start),
    "end",
    'assess-misspelt',
    map {'feed': feed, 'name': name}
from strays
