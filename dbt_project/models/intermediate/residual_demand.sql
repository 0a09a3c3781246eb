with complete_telemetry as (
    select area, slot_start, step_s, mean_mw
    from {{ source("marts", "telemetry_slots") }}
    where
        step_s <= {{ var("coarsest_step_s") }} and {{ slot_is_complete() }}
),

candidates as (
    select
        coalesce(slot.area, telemetry.area) as area,
        coalesce(slot.slot_start, telemetry.slot_start) as slot_start,
        case when telemetry.step_s <= {{ var("fine_step_s") }} then telemetry.mean_mw end as fine_mw,
        slot.demand_actual_mw - slot.renewable_actual_mw as actuals_mw,
        telemetry.mean_mw as coarse_mw,
        slot.demand_plan_mw - slot.renewable_forecast_gc_mw as residual_plan_mw
    from {{ ref("slot_inputs") }} as slot
    full join complete_telemetry as telemetry
        on slot.area = telemetry.area and slot.slot_start = telemetry.slot_start
)

select
    area,
    slot_start,
    coalesce(fine_mw, actuals_mw, coarse_mw) as residual_actual_mw,
    case
        when fine_mw is not null then 'telemetry'
        when actuals_mw is not null then 'actuals'
        else 'coarse_telemetry'
    end as residual_source,
    residual_plan_mw
from candidates
where coalesce(fine_mw, actuals_mw, coarse_mw) is not null
