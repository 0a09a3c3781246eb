with impossible as (
    select area, timestamp as slot_start, list(quantity) as quantities
    from {{ source("marts", "flagged_values") }}
    where feed = 'slots'
    group by area, timestamp
)

select
    slot.area,
    slot.slot_start
    {%- for quantity in slot_quantities() %},
    case
        when list_contains(impossible.quantities, '{{ quantity }}') then null else slot.{{ quantity }}
    end as {{ quantity }}
    {%- endfor %},
    slot.hourly_columns
from {{ ref("stg_slots") }} as slot
left join impossible on slot.area = impossible.area and slot.slot_start = impossible.slot_start
order by slot.area, slot.slot_start
