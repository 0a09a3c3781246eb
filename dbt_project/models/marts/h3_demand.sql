with telemetry as (
    select area, slot_start, demand_mean_mw
    from {{ source("marts", "telemetry_slots") }}
    where step_s <= {{ var("coarsest_step_s") }} and {{ slot_is_complete() }}
),

measured_hours as (
    select
        coalesce(slot.area, telemetry.area) as area,
        date_trunc('hour', coalesce(slot.slot_start, telemetry.slot_start)) as hour_start,
        avg(coalesce(slot.demand_actual_mw, telemetry.demand_mean_mw)) as demand_mw
    from {{ ref("slot_inputs") }} as slot
    full join telemetry on slot.area = telemetry.area and slot.slot_start = telemetry.slot_start
    group by 1, 2
    having count(coalesce(slot.demand_actual_mw, telemetry.demand_mean_mw)) = 2
),

calendar as (
    select area, unnest(range(month, month + interval 1 month, interval 1 hour)) as hour_start
    from (select distinct area, date_trunc('month', hour_start) as month from measured_hours)
),

days as (
    select
        calendar.area,
        calendar.hour_start::date as day,
        max(measured.demand_mw) as peak_mw,
        count(measured.demand_mw) as measured_count,
        count(*) as hour_count
    from calendar
    left join measured_hours as measured
        on calendar.area = measured.area and calendar.hour_start = measured.hour_start
    anti join {{ ref("stg_exclusions") }} as exclusion
        on calendar.area = exclusion.area
        and calendar.hour_start < exclusion.end_time
        and calendar.hour_start + interval 1 hour > exclusion.start_time
        and exclusion.start_time < exclusion.end_time
    group by 1, 2
)

select
    area,
    date_trunc('month', day)::date as month,
    list_avg(max(peak_mw, 3)) as h3_mw,
    count(peak_mw) as day_count,
    sum(measured_count) / sum(hour_count) as coverage
from days
group by 1, 2
having count(peak_mw) >= 3
order by 1, 2
