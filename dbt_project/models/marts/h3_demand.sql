with telemetry as (
    select area, slot_start, demand_mean_mw
    from {{ source("marts", "telemetry_slots") }}
    where {{ slot_is_complete() }}
),

hours as (
    select
        coalesce(slot.area, telemetry.area) as area,
        date_trunc('hour', coalesce(slot.slot_start, telemetry.slot_start)) as hour_start,
        avg(coalesce(slot.demand_actual_mw, telemetry.demand_mean_mw)) as demand_mw
    from {{ ref("slot_inputs") }} as slot
    full join telemetry on slot.area = telemetry.area and slot.slot_start = telemetry.slot_start
    anti join {{ ref("excluded_slots") }} as exclusion
        on exclusion.area = coalesce(slot.area, telemetry.area)
        and exclusion.slot_start = coalesce(slot.slot_start, telemetry.slot_start)
    group by 1, 2
    having count(coalesce(slot.demand_actual_mw, telemetry.demand_mean_mw)) = 2
),

daily_peaks as (
    select area, hour_start::date as day, max(demand_mw) as peak_mw
    from hours
    group by 1, 2
)

select
    area,
    date_trunc('month', day)::date as month,
    list_avg(max(peak_mw, 3)) as h3_mw,
    count(*) as day_count
from daily_peaks
group by 1, 2
having count(*) >= 3
order by 1, 2
