with duties as (
    select * from {{ ref('duties') }}
),

customers as (
    select resource, customer from {{ source('raw', 'customers') }}
),

contracts as (
    select * from {{ source('raw', 'contracts') }}
)

select
    resource,
    duty || '_off_slots' as finding,
    start,
    greatest("end", start + interval 1 second) as "end",
    format(
        'the {} ending {} is left out: it must be whole slots, a year at most',
        duty, "end"::varchar
    ) as detail
from duties
where not on_slots

union all

select
    resource,
    'plan_off_slots',
    min(slot_start),
    max(slot_start) + interval 1 second,
    format('{} plans do not start on the hour or half hour and are left out', count(*))
from {{ source('raw', 'plans') }}
where epoch(slot_start) % 1800 <> 0
group by resource, date_trunc('month', slot_start)

union all

select
    later.resource,
    'contracts_overlap',
    later.start,
    least(later."end", earlier."end"),
    format('two {} contracts overlap and are added up', later.contract_type)
from contracts as later
inner join contracts as earlier
    on later.resource = earlier.resource
    and later.contract_type = earlier.contract_type
    and later.start > earlier.start
    and later.start < earlier."end"

union all

select
    resource,
    'customer_energy_overlaps',
    min(slot_start),
    max(slot_start) + interval 30 minutes,
    format(
        '{}: in {} slots the readings overlap or are off the 15-minute grid, and are left out',
        customer, count(*)
    )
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
    format('{} is also a customer of {}', own.customer, other.resource)
from customers as own
inner join customers as other
    on own.customer = other.customer and own.resource <> other.resource

union all

select
    resource,
    'baseline_ignored',
    null,
    null,
    format('a generator is measured from its plan, so baseline = {} is ignored', baseline)
from {{ ref('resource_settings') }}
where kind = 'generator' and baseline <> 'plan'
