-- "not materialized" lets a filter on resource reach the feeds; without it each batch reads them all.
with duties as not materialized (
    select
        resource,
        slot_start,
        count(*) filter (duty = 'call') as calls,
        sum(kw) filter (duty = 'call') as called_kw
    from {{ ref('duty_slots') }}
    where kw > 0
    group by all
),

plans as not materialized (
    select resource, slot_start, plan_kw, upper_limit_kw, planned_reduction_kw
    from {{ source('raw', 'plans') }}
    where epoch(slot_start) % 1800 = 0
),

slots as not materialized (
    select resource, slot_start from duties
    union
    select resource, slot_start from plans
),

contracts as (
    select
        slots.resource,
        slots.slot_start,
        sum(kw) filter (kind <> 'i_prime') as contract_kw,
        sum(kw) filter (kind = 'i_prime') as prime_contract_kw,
        min(price_cap_yen_per_kwh) filter (kind = 'i_prime') as price_cap_yen_per_kwh
    from slots
    inner join {{ ref('periods') }} as held
        on held.feed = 'contract'
        and slots.resource = held.resource
        and slots.slot_start >= held.start
        and slots.slot_start < held."end"
    group by all
),

agreed as (
    select resource, kind as waiver, start, "end"
    from {{ ref('periods') }}
    where feed = 'waiver' and kind <> 'incident'

    union all

    select resource, spell, start, "end" from {{ ref('spells') }} where spell = 'incident'
),

waivers as (
    select
        slots.resource,
        slots.slot_start,
        bool_or(waiver = 'spare_capacity') as spare_capacity,
        bool_or(waiver = 'frequency_event') as frequency_event,
        bool_or(waiver = 'lfc') as lfc,
        bool_or(waiver = 'grid_curtailment') as grid_curtailment,
        min(agreed.start) filter (waiver = 'incident') as incident_start
    from slots
    inner join agreed
        on slots.resource = agreed.resource
        and slots.slot_start + interval 30 minutes > agreed.start
        and slots.slot_start < agreed."end"
    group by all
)

select
    resource,
    slot_start,
    plan_kw,
    upper_limit_kw,
    planned_reduction_kw,
    coalesce(contract_kw, 0) as contract_kw,
    coalesce(prime_contract_kw, 0) as prime_contract_kw,
    price_cap_yen_per_kwh,
    case when coalesce(calls, 0) <= 1 then coalesce(called_kw, 0) end as called_kw,
    coalesce(spare_capacity, false) as spare_capacity,
    coalesce(frequency_event, false) as frequency_event,
    coalesce(lfc, false) as lfc,
    coalesce(grid_curtailment, false) as grid_curtailment,
    incident_start
from slots
left join duties using (resource, slot_start)
left join plans using (resource, slot_start)
left join contracts using (resource, slot_start)
left join waivers using (resource, slot_start)
