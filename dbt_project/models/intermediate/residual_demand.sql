with complete_telemetry as (
    select area, slot_start, step_s, mean_mw, wind_mean_mw
    from {{ source("marts", "telemetry_slots") }}
    where
        step_s <= {{ var("coarsest_step_s") }} and {{ slot_is_complete() }}
),

candidates as (
    select
        area,
        slot_start,
        {{ is_hourly(["demand_actual_mw", "renewable_actual_mw"]) }} as actuals_are_hourly,
        {{ is_hourly(["demand_plan_mw", "renewable_forecast_gc_mw"]) }} as plan_is_hourly,
        -- Any telemetry tells the two halves of an hour apart.
        case
            when not actuals_are_hourly or telemetry.mean_mw is null
                then slot.demand_actual_mw - slot.renewable_actual_mw
        end as actuals_mw,
        telemetry.mean_mw as telemetry_mw,
        telemetry.step_s <= {{ var("fine_step_s") }} as is_fine,
        telemetry.wind_mean_mw is null and actuals_mw is null as wind_is_unknown,
        slot.demand_plan_mw,
        slot.demand_plan_mw - slot.renewable_forecast_gc_mw as residual_plan_mw,
        coalesce(basis.differs_by_wind, false) as differs_by_wind,
        coalesce(basis.actuals_are_nearer, false) as actuals_are_nearer,
        -- Of the whole day, so as to reach the actuals that fill the telemetry's gaps.
        bool_or(basis.disagrees and not basis.differs_by_wind and is_fine)
            over (partition by area, slot_start::date) as disputed
    from {{ ref("slot_inputs") }} as slot
    full join complete_telemetry as telemetry using (area, slot_start)
    left join {{ ref("telemetry_basis") }} as basis using (area, slot_start)
),

chosen as (
    select
        *,
        case
            when is_fine and (actuals_mw is null or not (differs_by_wind or actuals_are_nearer))
                then 'telemetry'
            when actuals_mw is not null then 'actuals'
            else 'coarse_telemetry'
        end as residual_source,
        if(residual_source = 'actuals', actuals_mw, telemetry_mw) as residual_actual_mw,
        residual_actual_mw - residual_plan_mw as error_mw
    from candidates
    where coalesce(actuals_mw, telemetry_mw) is not null
)

select
    area,
    slot_start,
    residual_actual_mw,
    residual_source,
    residual_plan_mw,
    plan_is_hourly or (actuals_are_hourly and residual_source = 'actuals') as is_hourly,
    case
        when residual_source = 'actuals' and disputed then 'disputed'
        when residual_source <> 'actuals' and differs_by_wind then 'wind_in_forecast'
        when residual_source <> 'actuals' and actuals_are_nearer then 'far_from_plan'
        -- Telemetry with no actuals to confirm it is doubted sooner.
        when
            count(error_mw) over alike >= 30
            and abs(median(error_mw) over alike) > greatest(
                1.5 * mad(error_mw) over alike,
                if(actuals_mw is null, 0.03, 0.2) * avg(demand_plan_mw) over alike
            )
            then if(wind_is_unknown and median(error_mw) over alike > 0, 'above_plan', 'far_from_plan')
    end as basis_fault
from chosen
window alike as (
    partition by area, date_trunc('month', slot_start), hour(slot_start) // 3, actuals_mw is null
)
order by area, slot_start
