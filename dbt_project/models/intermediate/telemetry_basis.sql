-- Whether telemetry measures what the slots do. Thresholds are shares of demand.
with compared as (
    select
        telemetry.area,
        telemetry.slot_start,
        telemetry.slot_start::date as day,
        date_trunc('month', telemetry.slot_start) as month,
        coalesce(telemetry.lacks_wind, false) as lacks_wind,
        telemetry.wind_mean_mw,
        telemetry.mean_mw,
        slot.renewable_actual_mw,
        slot.demand_plan_mw - slot.renewable_forecast_gc_mw as plan_mw,
        abs(coalesce(slot.demand_actual_mw, telemetry.demand_mean_mw, telemetry.mean_mw)) as size_mw,
        case
            when {{ slot_is_complete() }} and exclusion.area is null
                and not {{ is_hourly(["demand_actual_mw", "renewable_actual_mw"]) }}
                then telemetry.mean_mw - (slot.demand_actual_mw - slot.renewable_actual_mw)
        end as gap_mw,
        slot.renewable_actual_mw - (telemetry.demand_mean_mw - telemetry.mean_mw) as unseen_mw,
        case
            when hour(telemetry.slot_start) not between 3 and 20 and slot.renewable_actual_mw is null
                then slot.renewable_forecast_gc_mw - (telemetry.demand_mean_mw - telemetry.mean_mw)
        end as unseen_forecast_mw,
        case
            when hour(telemetry.slot_start) not between 3 and 20 then slot.renewable_forecast_gc_mw
        end as night_forecast_mw
    from {{ source("marts", "telemetry_slots") }} as telemetry
    left join {{ ref("slot_inputs") }} as slot
        on telemetry.area = slot.area and telemetry.slot_start = slot.slot_start
    left join {{ ref("excluded_slots") }} as exclusion
        on telemetry.area = exclusion.area and telemetry.slot_start = exclusion.slot_start
    where telemetry.sample_count > 0
),

-- The upper quartile passes over a short event, and still sees solar missing by day.
days as (
    select
        area,
        day,
        quantile_disc(abs(gap_mw), 0.75) / avg(size_mw) as usual_gap,
        count(gap_mw) >= 6
        and (usual_gap > 0.02 or least(usual_gap, abs(avg(gap_mw)) / avg(size_mw)) > 0.005)
            as disagrees,
        bool_and(gap_mw between -0.005 * size_mw and renewable_actual_mw + 0.005 * size_mw)
        and stddev_pop(gap_mw) > 0.001 * avg(size_mw)
        and coalesce(max(wind_mean_mw), 0) = 0 as gap_is_like_output
    from compared
    group by area, day
),

months as (
    select
        area,
        month,
        sum(abs(mean_mw - plan_mw) - abs(mean_mw - gap_mw - plan_mw)) filter (disagrees) > 0
            as actuals_are_nearer,
        avg(unseen_mw) filter (lacks_wind) > 0.0005 * avg(size_mw)
        or avg(unseen_forecast_mw) filter (lacks_wind) > 0.002 * avg(size_mw) as slots_have_wind,
        max(avg(wind_mean_mw) / avg(size_mw)) over (
            partition by area order by month
            range between interval 2 month preceding and interval 2 month following
        ) > 0.0005 as wind_is_metered,
        avg(wind_mean_mw) > 0.002 * avg(size_mw)
        and max(night_forecast_mw) < 0.02 * avg(wind_mean_mw) as forecast_lacks_wind
    from compared
    inner join days using (area, day)
    group by area, month
)

select
    area,
    slot_start,
    coalesce(lacks_wind and slots_have_wind or wind_mean_mw is not null and forecast_lacks_wind, false)
        as differs_by_wind,
    coalesce(disagrees, false) as disagrees,
    coalesce(actuals_are_nearer, false) as actuals_are_nearer,
    case
        when lacks_wind and (slots_have_wind or wind_is_metered) then 'no_wind'
        when disagrees and gap_is_like_output then 'less_output'
    end as variation_fault
from compared
inner join days using (area, day)
inner join months using (area, month)
