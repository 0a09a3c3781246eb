select
    slot.area,
    slot.slot_start,
    date_trunc('month', slot.slot_start)::date as month,
    hour(slot.slot_start) // 3 + 1 as block,
    slot.renewable_actual_mw as actual_mw,
    slot.renewable_forecast_gc_mw as gate_closure_mw,
    coalesce(slot.renewable_forecast_ahead_mw, slot.renewable_plan_mw) as ahead_mw,
    slot.renewable_capacity_mw as capacity_mw,
    slot.renewable_curtailed_mw as curtailed_mw,
    slot.renewable_forecast_ahead_mw is null and slot.renewable_plan_mw is not null as ahead_is_plan,
    {{ is_hourly(["renewable_actual_mw", "renewable_forecast_gc_mw"]) }} as output_is_hourly,
    {{ is_hourly(["renewable_forecast_ahead_mw"]) }}
    or (ahead_is_plan and {{ is_hourly(["renewable_plan_mw"]) }}) as ahead_is_hourly,
    exclusion.area is not null as excluded
from {{ ref("slot_inputs") }} as slot
left join {{ ref("excluded_slots") }} as exclusion
    on slot.area = exclusion.area and slot.slot_start = exclusion.slot_start
order by slot.area, slot.slot_start
